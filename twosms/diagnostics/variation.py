"""Whether a continuous regressor carries the identification."""

import math
from dataclasses import dataclass

import numpy as np

from twosms._util.typing import FloatArray

_ENOUGH_VALUES = 20


@dataclass(frozen=True)
class Variation:
    """How the regressors vary over the rows of the objective."""

    scales: FloatArray
    """The largest size in each column, or one if all are zero."""
    distinct: list[int]
    continuous: list[bool]
    index_shares: list[float]
    reach: float
    """Of the rows in which discrete regressors move the index, the share in which the continuous
    ones move it further. Only such rows bound the discrete coefficients from above."""


def measure_variation(rows: FloatArray, weights: FloatArray, slopes: FloatArray) -> Variation:
    scales, distinct, continuous, movement = np.ones(len(slopes)), [], [], []
    index = {True: np.zeros(len(rows)), False: np.zeros(len(rows))}
    for j, slope in enumerate(slopes.tolist()):
        column = rows[:, j]
        sizes = np.sort(np.abs(column[column != 0]))
        scales[j] = sizes[-1] if len(sizes) else 1.0
        distinct.append(_count_distinct(sizes / scales[j]))
        continuous.append(distinct[j] >= min(_ENOUGH_VALUES, 0.8 * len(rows)))
        movement.append(abs(slope) * float((weights * np.abs(column)).sum()))
        index[continuous[j]] += slope * column
    moved = index[False] != 0
    outweighed = np.abs(index[True][moved]) > np.abs(index[False][moved])
    total = sum(movement)
    shares = [part / total if total else math.nan for part in movement]
    reach = float(np.average(outweighed, weights=weights[moved])) if len(outweighed) else 1.0
    return Variation(scales, distinct, continuous, shares, reach)


def _count_distinct(ordered: FloatArray) -> int:
    """To about five digits, so that 3.4 − 3.3 and 4.4 − 4.3 are one value."""
    digits = np.rint(1e5 * np.log(ordered[ordered > 1e-12]))
    return int(np.count_nonzero(digits[1:] != digits[:-1])) + (len(digits) > 0)
