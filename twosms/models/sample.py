"""The rows that an estimator has built, and how it built them."""

from dataclasses import dataclass

from twosms.data import Panel
from twosms.errors import TwosmsWarning
from twosms.models.rows import Rows
from twosms.models.settings import Matching


@dataclass(frozen=True, eq=False)
class Sample:
    panel: Panel
    """Without the regressors that were dropped."""
    rows: Rows
    """Those of the first, or only, objective."""
    matching: Matching | None = None
    """In a dynamic model."""
    n_terms: int | None = None
    """The terms that were there to be matched."""
    cautions: tuple[TwosmsWarning, ...] = ()
    cross_section: bool = False
