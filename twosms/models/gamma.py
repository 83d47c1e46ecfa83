"""Step 2: state dependence, from terms whose next periods have nearly the same index."""

import math
from dataclasses import dataclass

import numpy as np

from twosms import _core
from twosms._util.outliers import tamed
from twosms._util.products import index_of
from twosms._util.typing import FloatArray, IntArray
from twosms.errors import DataError
from twosms.models.direction import Direction
from twosms.models.normalization import NO_LIMITS
from twosms.models.settings import Matching
from twosms.models.terms import Terms

PATH = np.exp2(np.linspace(-2, 2, 9))
"""The multiples of the bandwidth at which γ is shown."""
CHOSEN = len(PATH) // 2


def default_bandwidth(gaps: FloatArray) -> float:
    """Shrinks faster than m**-0.25, so that matching bias vanishes from the limit."""
    return 7.0 * float(tamed(gaps).std()) * math.pow(gaps.size, -0.3)


@dataclass(frozen=True, eq=False)
class Gamma:
    """The estimate and its matched terms, whose index is u + lag · γ, on the reported scale."""

    value: float
    unbounded: float
    """1 or −1 if the objective is as high at that infinity, and else 0."""
    held: bool
    """Whether it would lie outside the bounds, if it were free."""
    bandwidth: float
    u: FloatArray
    lag: FloatArray
    weights: FloatArray
    entity: IntArray
    path: FloatArray
    """Other bandwidths, and γ at each."""

    @classmethod
    def maximize(cls, terms: Terms, direction: Direction, matching: Matching) -> "Gamma":
        u, gaps = index_of(terms.rows, direction.coef), index_of(terms.gaps, direction.coef)
        typical = float(np.abs(tamed(direction.index)).mean())
        bandwidth = matching.bandwidth or default_bandwidth(gaps)
        if matching.bandwidth is None and bandwidth < 1e-9 * typical:  # all gaps are equal
            bandwidth = typical + 2 * abs(gaps[0])

        bandwidths = bandwidth * PATH
        weights = np.array(
            [_core.kernel_weights(matching.shape, gaps[:, None], h[None]) for h in bandwidths]
        )
        chosen = weights[CHOSEN]
        matched = chosen > 0
        if not matched.any():
            raise DataError(
                f"None of the {len(gaps):,} step-2 terms matches within the bandwidth "
                f"{bandwidth:.3g}: the smallest gap in the index is {np.abs(gaps).min():.3g}. "
                "Give a larger bandwidth, and difference or detrend any regressor that trends."
            )
        lag, chosen, used = terms.lag, chosen[matched], weights.any(axis=1)
        weights *= lag
        limits = direction.normalization.limits
        intervals = _core.sweep(-u * lag, weights, *limits)
        values = np.array([_inside(low, high, 1e-3 * typical) for low, high in intervals.tolist()])
        low, high = intervals[CHOSEN]
        return cls(
            value=float(values[CHOSEN]),
            unbounded=1.0 if high == math.inf else -1.0 if low == -math.inf else 0.0,
            held=limits != NO_LIMITS and _breaks(limits, -u * lag, weights[CHOSEN]),
            bandwidth=bandwidth,
            u=u[matched],
            lag=lag[matched],
            weights=chosen,
            entity=terms.entity[matched],
            path=np.array([bandwidths, np.where(used, values, np.nan)]),
        )

    @property
    def index(self) -> FloatArray:
        return self.u + self.lag * self.value


def _breaks(limits: tuple[float, float], knots: FloatArray, weights: FloatArray) -> bool:
    low, high = _core.sweep(knots, weights[None], *NO_LIMITS)[0]
    return not limits[0] < low < high < limits[1]


def _inside(low: float, high: float, inset: float) -> float:
    """The middle of an interval, or a point just inside its only finite end."""
    if math.isinf(low):
        return 0.0 if math.isinf(high) else high - inset
    return low + inset if math.isinf(high) else (low + high) / 2
