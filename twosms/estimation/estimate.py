"""What every estimator finds, and the facts that it hands to its results."""

from dataclasses import dataclass

from twosms._util.typing import FloatArray
from twosms.errors import TwosmsWarning
from twosms.estimation.normalization import Normalization
from twosms.terms.rows import Rows


@dataclass(frozen=True)
class Fact:
    """A line of the summary, which is also a row of a comparison and a maketables statistic."""

    key: str
    """Its name in maketables, such as "n_blocks"."""
    label: str
    value: int | float | str
    detail: str = ""
    """What the summary adds in brackets."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """All the coefficients of a one-step estimator, or those of step 1."""

    names: tuple[str, ...]
    coef: FloatArray
    """On the scale of the normalisation."""
    normalization: Normalization
    search: str
    """How they were found, such as "branch and bound"."""
    facts: tuple[Fact, ...] = ()
    remarks: tuple[str, ...] = ()
    """Sentences for the summary, which follow the table of coefficients."""
    warnings: tuple[TwosmsWarning, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Maximum(Estimate):
    """An estimate that maximises a sum over signed rows."""

    rows: Rows

    def profiles(self) -> FloatArray:
        """The objective along each coefficient, for the plot."""
        raise NotImplementedError
