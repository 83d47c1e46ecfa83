"""Intervals, p-values and standard errors from bootstrap draws, some of which may be infinite.

Percentiles interpolate as `numpy.quantile` does. Next to an infinite draw nothing can be
interpolated, and the end of the interval moves outwards.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from twosms._util.typing import FloatArray
from twosms.estimation.normalization import Normalization

VANISHING = 1e-6
"""Of a coefficient's usual size in the draws."""


@dataclass(frozen=True, eq=False)
class Draws:
    method: str
    """Its title, such as "reshaped bootstrap"."""
    values: FloatArray
    """One draw a row, whose percentiles are the intervals. None is NaN."""
    seed: int | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """Where the draws depart from the plain method."""

    def ends(self, level: float) -> FloatArray:
        """One row a coefficient: the central interval that holds this share of its draws."""
        tail = (1 - level) / 2
        return np.array(
            [(_lower_end(c, tail), 0.0 - _lower_end(-c[::-1], tail)) for c in self._ordered()]
        )

    def pvalues(self) -> FloatArray:
        """The smallest α whose 1 − α interval excludes zero."""
        tails = [min(_tail_above_zero(c), _tail_above_zero(-c[::-1])) for c in self._ordered()]
        return np.array([min(1.0, 2 * tail) for tail in tails])

    def std_errors(self) -> FloatArray:
        return np.array([_std_error(column) for column in self.values.T])

    def scaled(self, scale: Normalization) -> "Draws":
        """A draw on the edge of its cell can have a divisor that is zero but for its sign. Over
        that, whatever does not vanish with it is infinite."""
        sizes = np.where(np.isinf(self.values), 0.0, np.abs(self.values))
        vanishing = np.abs(self.values) < VANISHING * np.quantile(sizes, 0.9, axis=0)
        endless = vanishing[:, scale.basis].all(axis=1, keepdims=True) & ~vanishing
        values = scale.apply(self.values)
        endless &= values != 0
        return replace(self, values=np.where(endless, np.copysign(np.inf, values), values))

    def _ordered(self) -> FloatArray:
        return np.sort(self.values.T)


def _std_error(draws: FloatArray) -> float:
    """The standard deviation; infinite if a draw is, or if there is only one."""
    size = float(np.abs(draws).max())
    if len(draws) < 2 or math.isinf(size):
        return math.inf
    return size * float((draws / size).std(ddof=1)) if size else 0.0


def _lower_end(ordered: FloatArray, tail: float) -> float:
    position = round(tail * (len(ordered) - 1), 9)  # 1 − level is inexact
    below, above = float(ordered[math.floor(position)]), float(ordered[math.ceil(position)])
    if math.isinf(below) or math.isinf(above):
        return below
    return below + (position % 1) * (above - below)


def _tail_above_zero(ordered: FloatArray) -> float:
    """The tail beyond which the lower end is positive: the inverse of `_lower_end` at zero."""
    first = int(np.searchsorted(ordered, 0.0, side="right"))
    if first in (0, len(ordered)):
        return first / len(ordered)
    below, above = float(ordered[first - 1]), float(ordered[first])
    fraction = 1.0 if math.isinf(below) or math.isinf(above) else below / (below - above)
    return (first - 1 + fraction) / (len(ordered) - 1)
