"""How each regressor moves over time, within individuals.

Every measure has mean zero if the regressor is exchangeable over an individual's periods. Each is
judged against its own terms' sum of squares, so heavy tails and rare dummies raise no false alarm.
The panel is read in batches of whole individuals, which keeps the extra memory small.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from twosms._util.typing import FloatArray, IntArray
from twosms.data import Panel

_BATCH_ROWS = 16_384
_PERIOD_BINS = 512  # a power of two; periods this far apart share a bin, which costs only power
_CLEAR_Z = 4.5


@dataclass(frozen=True)
class Measure:
    value: float = math.nan
    clear: bool = False
    """Whether chance can be ruled out as the reason that it differs from zero."""

    def exceeds(self, limit: float) -> bool:
        return self.clear and abs(self.value) > limit


@dataclass(frozen=True)
class Dynamics:
    trend: Measure = Measure()
    """The correlation with time."""
    common: Measure = Measure()
    """The share of the squared one-period changes that the periods' mean changes explain."""
    persistence: Measure = Measure()
    """E(x[t] − x[t−2])² / E(x[t] − x[t−1])² − 1: the ρ of an AR(1), whatever the fixed effect."""


def measure_dynamics(panel: Panel, scales: FloatArray) -> list[Dynamics]:
    """One entry a regressor. The scales are rough sizes, which keep fourth powers in range."""
    sums = [_Sums() for _ in panel.names]
    weights = panel.individual_weights
    with np.errstate(all="ignore"):
        for rows, members, owner in _batches(panel.starts):
            period, own = panel.period[rows], weights[members]
            complete = _Calendar(period, owner, own)
            for j, total in enumerate(sums):
                x = panel.x[rows, j] * (1 / scales[j])
                missing = np.isnan(x)
                if not missing.any():
                    total.add(x, complete)
                elif len(kept := np.flatnonzero(~missing)):
                    total.add(x[kept], _Calendar(period[kept], owner[kept], own))
        return [Dynamics(total.trend(), total.common(), total.persistence()) for total in sums]


def _batches(starts: IntArray) -> Iterator[tuple[slice, slice, IntArray]]:
    """The rows and the individuals of each batch, and whose each row is, counted from zero."""
    cuts = starts.searchsorted(np.arange(0, starts[-1], _BATCH_ROWS)).tolist()
    for first, last in pairwise([*cuts, len(starts) - 1]):
        if last > first:
            lengths = starts[first + 1 : last + 1] - starts[first:last]
            yield (
                slice(starts[first], starts[last]),
                slice(first, last),
                np.arange(last - first).repeat(lengths),
            )


class _Calendar:
    """When the rows of a batch were observed: the part of the work that regressors share."""

    def __init__(self, period: IntArray, owner: IntArray, weights: FloatArray) -> None:
        self._owner, self._shares = owner, 1 / np.bincount(owner)
        self.roots = np.sqrt(weights).take(owner)
        """A product of two values that each carry this has its individual's sampling weight."""
        self.time = self.demeaned(self.roots * period)
        self.time_squares = _dot(self.time, self.time)
        follows = (period[1:] - period[:-1] == 1) & (owner[1:] == owner[:-1])
        self.steps = follows.astype(np.float64)
        """One where the next row is the same individual's next period, else zero."""
        self.double_steps = self.steps[1:] * self.steps[:-1]
        self._bins = period[1:] & (_PERIOD_BINS - 1)
        self.weights = self.steps * self.roots[1:] ** 2
        self.weights_by_period = self.by_period(self.weights), self.by_period(self.weights**2)

    def demeaned(self, values: FloatArray) -> FloatArray:
        means: FloatArray = np.bincount(self._owner, values) * self._shares
        spread = means.take(self._owner)
        return np.subtract(values, spread, out=spread)

    def by_period(self, changes: FloatArray) -> FloatArray:
        return np.bincount(self._bins, changes, _PERIOD_BINS).astype(np.float64, copy=False)


class _Sums:
    """Running sums for one regressor."""

    def __init__(self) -> None:
        self._trend = np.zeros(4)
        self._changes = np.zeros((5, _PERIOD_BINS))
        self._persistence = np.zeros(3)

    def add(self, x: FloatArray, calendar: _Calendar) -> None:
        x *= calendar.roots
        self._add_levels(calendar.demeaned(x), calendar)
        self._add_changes(x[1:] - x[:-1], calendar)

    # Both work in place: fresh memory costs more here than the arithmetic.

    def _add_levels(self, level: FloatArray, calendar: _Calendar) -> None:
        squares = _dot(level, level)
        product = np.multiply(level, calendar.time, out=level)
        self._trend += product.sum(), _dot(product, product), squares, calendar.time_squares

    def _add_changes(self, change: FloatArray, calendar: _Calendar) -> None:
        change *= calendar.steps
        self._changes[:2] += calendar.weights_by_period
        self._changes[2] += calendar.by_period(change * calendar.roots[1:])
        excess = change[1:] * change[:-1]
        square = np.square(change, out=change)
        self._changes[3] += calendar.by_period(square)
        self._changes[4] += calendar.by_period(square * calendar.weights)

        short = square[1:] + square[:-1]
        short *= calendar.double_steps
        excess *= 4
        excess += short  # now 2 (two-period change)² − short
        self._persistence += excess.sum(), _dot(excess, excess), short.sum()

    def trend(self) -> Measure:
        total, spread, x_squares, time_squares = self._trend.tolist()
        return _ratio(total, spread, math.sqrt(x_squares * time_squares))

    def persistence(self) -> Measure:
        return _ratio(*self._persistence.tolist())

    def common(self) -> Measure:
        # For each period, with c for a change: Σ w, Σ w², Σ w c, Σ w c² and Σ w² c².
        mass, own_mass, total, squares, own_squares = self._changes[:, self._changes[4] > 0]
        if not 0 < (scale := squares.sum()) < math.inf:
            return Measure()
        # Products of two different individuals' changes: a period with one individual adds nothing.
        others = mass - own_mass / mass
        shared = ((total**2 - own_squares) / others)[others > 1e-9 * mass].sum()
        # The chi-squared tail bound of Laurent and Massart at exp(−10), widened because
        # neighbouring changes are correlated.
        chance = len(total) + math.sqrt(60 * len(total)) + 40
        clear = (total**2 / own_squares).sum() > chance
        return Measure(float(np.clip(shared / scale, 0.0, 1.0)), bool(clear))


def _ratio(total: float, sum_of_squares: float, scale: float) -> Measure:
    """A sum over its scale, within ±1."""
    if not 0 < scale < math.inf:
        return Measure()
    return Measure(min(max(total / scale, -1.0), 1.0), abs(total) > _CLEAR_Z * sum_of_squares**0.5)


def _dot(left: FloatArray, right: FloatArray) -> float:
    """Not through BLAS, whose threads are slow to wake and would change the rounding."""
    return float(np.einsum("i,i", left, right))
