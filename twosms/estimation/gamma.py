"""Step 2: state dependence, from terms whose next periods have nearly the same index."""

import math
from dataclasses import dataclass

import numpy as np

from twosms import _core
from twosms._util.outliers import clipped
from twosms._util.products import index_of
from twosms._util.typing import FloatArray
from twosms._util.weights import effective_size, weighted_std
from twosms.errors import DataError
from twosms.estimation.direction import Direction
from twosms.estimation.normalization import NO_LIMITS
from twosms.estimation.profiles import profiles
from twosms.terms.matching import Matches, Matching
from twosms.terms.pairs import Terms
from twosms.terms.rows import Rows

PATH = np.exp2(np.linspace(-2, 2, 9))
"""The multiples of the bandwidth at which γ is shown."""
CHOSEN = len(PATH) // 2


@dataclass(frozen=True, eq=False, kw_only=True)
class Gamma:
    """Step 2's estimate. Everything is on the reported scale."""

    value: float
    unbounded: float
    """1 or −1 if the objective is as high at that infinity, and else 0."""
    held: bool
    """Whether it would lie outside the bounds, if it were free."""
    terms: Terms
    """All of step 2's terms, matched or not."""
    matching: Matching
    matches: Matches
    rows: Rows
    """The matched terms as (u, c), whose index is u + c γ. Their weights include the kernel's."""
    smoothing: float | None = None
    """The bandwidth with which each sign was smoothed, if it was."""

    @property
    def u(self) -> FloatArray:
        return self.rows.values[:, 0]

    @property
    def lag(self) -> FloatArray:
        return self.rows.values[:, 1]

    def profiles(self) -> FloatArray:
        link = None if self.smoothing is None else _core.Link.smooth_sign
        return profiles(
            self.rows, np.array([1.0, self.value]), link, self.smoothing or 1.0, first=1
        )


def default_bandwidth(gaps: FloatArray, weights: FloatArray) -> float:
    """Shrinks faster than m**-0.25, so that matching bias vanishes from the limit."""
    return 7.0 * weighted_std(clipped(gaps), weights) * math.pow(effective_size(weights), -0.3)


def best_gamma(terms: Terms, beta: Direction, matching: Matching) -> Gamma:
    """Maximises Σ w K(gap / h) sgn(u + c r) over r, where u and the gaps are indices at β."""
    u, gaps, lag = index_of(terms.rows, beta.coef), index_of(terms.gaps, beta.coef), terms.lag
    typical = float(np.average(np.abs(clipped(beta.index)), weights=beta.rows.weights))
    bandwidth = matching.bandwidth or default_bandwidth(gaps, terms.weights)
    if matching.bandwidth is None and bandwidth < 1e-9 * typical:  # all gaps are equal
        bandwidth = typical + 2 * abs(gaps[0])

    bandwidths = bandwidth * PATH
    weights = np.array(
        [_core.kernel_weights(matching.shape, gaps[:, None], h[None]) for h in bandwidths]
    )
    weights *= terms.weights
    matched = weights[CHOSEN] > 0
    if not matched.any():
        raise DataError(
            f"None of the {len(gaps):,} step-2 terms matches within the bandwidth "
            f"{bandwidth:.3g}: the smallest gap in the index is {np.abs(gaps).min():.3g}. "
            "Give a larger bandwidth. If a regressor trends, fit DynamicLogit."
        )
    values = np.column_stack([u[matched], lag[matched]])
    rows = Rows(("u", "c"), values, weights[CHOSEN, matched], terms.entity[matched], len(values))

    weights *= lag
    knots, limits = -u * lag, beta.normalization.limits
    best = _core.sweep(knots, weights, *limits)
    gammas = [_inside(low, high, 1e-3 * typical) for low, high in best.tolist()]
    path = np.array([bandwidths, np.where(weights.any(axis=1), gammas, np.nan)])
    low, high = best[CHOSEN]
    return Gamma(
        value=gammas[CHOSEN],
        unbounded=1.0 if high == math.inf else -1.0 if low == -math.inf else 0.0,
        held=limits != NO_LIMITS and _breaks(limits, knots, weights[CHOSEN]),
        terms=terms,
        matching=matching,
        matches=Matches(
            bandwidth, matching.kernel, matching.terms, len(u), len(values), True, path
        ),
        rows=rows,
    )


def _breaks(limits: tuple[float, float], knots: FloatArray, weights: FloatArray) -> bool:
    """Whether the best interval without limits reaches outside them."""
    low, high = _core.sweep(knots, weights[None], *NO_LIMITS)[0]
    return not limits[0] < low < high < limits[1]


def _inside(low: float, high: float, inset: float) -> float:
    """The middle of an interval, or a point just inside its only finite end."""
    if math.isinf(low):
        return 0.0 if math.isinf(high) else high - inset
    return low + inset if math.isinf(high) else (low + high) / 2
