"""What an estimator hands to the diagnostics."""

from dataclasses import dataclass

from twosms._util.typing import FloatArray, IntArray
from twosms.data.panel import Panel


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """The data of a fit and the terms built from it. None of it is kept in the result."""

    panel: Panel
    """With only the regressors that were kept."""
    rows: FloatArray
    """The signed rows of the first objective. The first columns match `panel.names`."""
    entity: IntArray
    """The individual of each row."""
    slopes: FloatArray
    """The estimate of β."""
    weights: FloatArray | None = None
    """The weight of each row."""
    n_terms: int | None = None
    """Terms before matching, in the estimators that match."""
    n_matched: int | None = None
    matched_entity: IntArray | None = None
    matched_weights: FloatArray | None = None
    needs_exchangeable: bool = False
    """Whether trends and serial dependence in the regressors break the estimator."""
    needs_continuous: bool = True
    """Whether identification rests on a continuous regressor."""
    cross_section: bool = False
    warnings: tuple[str, ...] = ()
    """The estimator's own sentences, which come first in the diagnostics."""

    @property
    def matches_regressors(self) -> bool:
        """Whether the first objective itself is matched on x, as in Honoré and Kyriazidou."""
        return self.n_terms is not None and not self.needs_exchangeable
