"""What every estimator finds."""

from dataclasses import dataclass

from twosms._util.typing import FloatArray
from twosms.errors import TwosmsWarning
from twosms.estimation.normalization import Normalization
from twosms.search.solution import Solution
from twosms.terms.blocks import Blocks
from twosms.terms.rows import Rows


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """All the coefficients of a one-step estimator, or those of step 1."""

    names: tuple[str, ...]
    coef: FloatArray
    """On the scale of the normalisation."""
    normalization: Normalization
    search: str
    """How they were found, such as "branch and bound"."""
    rows: Rows | None = None
    """Those of the objective, if it is a sum over signed rows."""
    blocks: Blocks | None = None
    """Those of the estimating equations, if there is no objective."""
    solution: Solution | None = None
    """The maximum of the unsmoothed score, if one was sought."""
    smoothing: float | None = None
    """If each sign was then smoothed: the bandwidth, on the whitened scale."""
    warnings: tuple[TwosmsWarning, ...] = ()

    def profiles(self) -> FloatArray | None:
        """The objective along each coefficient, if it can be plotted."""
        return None
