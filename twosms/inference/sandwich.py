"""A floor under the spread of the smoothed estimator's draws.

In some samples the smoothed score has a peak that chance has made too sharp. The draws then crowd
around it, just when it is most likely to be misplaced. The sandwich formula does not share that
fault, if its curvature comes from the wider bandwidth of the reshaped bootstrap.
"""

import math

import numpy as np

from twosms._util.products import index_of, lengths, on_axes
from twosms._util.typing import FloatArray
from twosms.inference.steps import SmoothStep

SHARE = 0.91
"""Of the sandwich's spread. A wide bandwidth understates the curvature, and so overstates that."""


def widen_to_sandwich(draws: FloatArray, step: SmoothStep, curvature: FloatArray) -> FloatArray:
    """Unit draws, moved away from the estimate by one factor if they lie too near it."""
    index = index_of(step.z, step.start)
    bell = np.exp(-0.5 * (index / step.bandwidth) ** 2) * math.sqrt(2 / math.pi) / step.bandwidth
    slopes = (step.weights * bell)[:, None] * (step.z - index[:, None] * step.start)
    by_unit: FloatArray = np.column_stack([np.bincount(step.unit, column) for column in slopes.T])
    bread = np.asarray(np.linalg.inv(curvature), dtype=np.float64)
    least = SHARE * math.sqrt((on_axes(by_unit, bread) ** 2).sum())

    moves = draws - step.start
    spread = math.sqrt((moves**2).sum() / len(moves))
    if not 0 < spread < least:
        return draws
    wider = step.start + moves * (least / spread)
    inside = (on_axes(wider, step.walls) > 0).all(axis=1, keepdims=True)
    return np.where(inside, wider / lengths(wider)[:, None], draws)
