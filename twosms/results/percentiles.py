"""Intervals, p-values and standard errors from bootstrap draws, some of which may be infinite.

Percentiles interpolate as `numpy.quantile` does. Next to an infinite draw nothing can be
interpolated, and the end of the interval moves outwards.
"""

import math

import numpy as np

from twosms._util.typing import FloatArray


def interval(draws: FloatArray, level: float) -> tuple[float, float]:
    """The central interval that holds this share of one coefficient's draws."""
    ordered, tail = np.sort(draws), (1 - level) / 2
    return _lower_end(ordered, tail), 0.0 - _lower_end(-ordered[::-1], tail)


def pvalue(draws: FloatArray) -> float:
    """The smallest α whose 1 − α interval excludes zero."""
    ordered = np.sort(draws)
    return min(1.0, 2 * _tail_above_zero(ordered), 2 * _tail_above_zero(-ordered[::-1]))


def std_error(draws: FloatArray) -> float:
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
