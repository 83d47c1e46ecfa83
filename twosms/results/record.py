"""What a fit leaves behind: plain values only, and none of the raw data."""

from dataclasses import dataclass, field

from twosms._util.typing import FloatArray
from twosms.results.diagnostics import Diagnostics
from twosms.search.solution import Solution


@dataclass(frozen=True, eq=False)
class Record:
    """Estimates on the reported scale, and the facts that the summary and the plots show."""

    estimator: str
    """The title, such as "Two-step maximum score"."""
    outcome: str
    names: tuple[str, ...]
    """The regressors, then "<outcome>.L1" if the model is dynamic."""
    n_slopes: int
    """How many leading coefficients make up β."""
    estimate: FloatArray
    normalize: bool | str
    """True for unit-norm β, a regressor's name for ±1 on it, False for the logit's own scale."""
    nobs: int
    n_entities: int
    n_pairs: int
    """Rows of the (first) objective: pairs of periods, or observations in a cross-section."""
    share_right: float
    """The weighted share of the nonzero rows that the estimate signs rightly."""
    search: str
    """How the maximum was sought, such as "branch and bound"."""
    diagnostics: Diagnostics
    solution: Solution | None = None
    """The unsmoothed maximum of the (first) objective; the logit has none."""
    panel: bool = True
    """False for a cross-section."""
    bounds: tuple[float, float] | None = None
    n_terms: int | None = None
    """Step-2 terms, in the two-step estimators."""
    n_matched: int | None = None
    """Terms with a positive kernel weight, in the estimators that match."""
    kernel: str | None = None
    terms: str | None = None
    bandwidth: float | None = None
    bandwidth_on_index: bool = True
    """Whether the bandwidth is on the scale of the index, or in standard deviations of x."""
    inference: str | None = None
    """The interval method, such as "reshaped bootstrap"."""
    n_clusters: int | None = None
    draws: FloatArray | None = None
    """One draw a row, rescaled and reflected. An unbounded draw is ±inf; none is NaN."""
    covariance: FloatArray | None = None
    """Of an estimator with a normal limit, when there are no draws."""
    profiles: FloatArray | None = None
    """Shape (coefficients, 2, points): values of one coefficient, and the objective at each."""
    bandwidth_path: FloatArray | None = None
    """Shape (2, points): bandwidths, and γ at each; NaN where nothing matches."""
    notes: tuple[str, ...] = field(default=())
    """What was done to the data. Warnings are in the diagnostics."""
