"""Bootstrap draws of the smoothed estimator, which redo both steps at fixed bandwidths."""

import math

import numpy as np

from twosms import _core
from twosms._util.products import index_of, lengths, on_axes
from twosms._util.typing import FloatArray
from twosms.data import Panel
from twosms.estimation.direction import Direction
from twosms.estimation.gamma import Gamma
from twosms.inference import score
from twosms.inference.draws import Draws
from twosms.inference.plan import Plan
from twosms.inference.reshaped import ReshapedBootstrap
from twosms.inference.steps import SmoothGammaStep, SmoothStep
from twosms.inference.units import Units

SHARE = 0.91
"""Of the sandwich's spread. A wide bandwidth understates the curvature, and so overstates that."""


def smoothed_intervals(plan: Plan, panel: Panel, beta: Direction, gamma: Gamma) -> Draws | None:
    if (method := plan.method) is None:
        return None
    assert beta.smoothing is not None
    assert gamma.smoothing is not None
    rows, terms, stretch = beta.rows, gamma.terms, beta.stretch
    units = Units(panel, (rows.entity, beta.index), (terms.entity, index_of(terms.rows, beta.coef)))
    low, high = beta.normalization.limits
    first = SmoothStep(
        _core.Link.smooth_sign, rows.z, rows.weights, units.of(rows.entity), beta.whitened_walls,
        beta.point, beta.smoothing,
    )  # fmt: skip
    second = SmoothGammaStep(
        z=on_axes(terms.rows, rows.axes),
        lag=terms.lag,
        gaps=on_axes(terms.gaps, rows.axes),
        kernel=gamma.matching.shape,
        matching=gamma.matches.bandwidth * stretch,
        smoothing=gamma.smoothing * stretch,
        weights=terms.weights,
        unit=units.of(terms.entity),
        start=gamma.value * stretch,
        limits=(low * stretch, high * stretch),
    )
    draws = plan.draw(method, units, [first, second])
    bends = score.curvatures(units, beta, gamma)
    if bends[0] is not None:
        draws[:, :-1] = _widen_to_sandwich(draws[:, :-1], first, bends[0])
    draws = score.on_reported_scale(draws, beta)

    # On a flat objective, draws that start at the estimate stay too near it. The reshaped
    # bootstrap's draws then range over all that the data allow.
    if any(bend is None for bend in bends):
        wide = score.reshaped_draws(
            ReshapedBootstrap(method.draws), plan, units, beta, gamma, bends
        )
        columns = slice(None) if bends[0] is None else slice(-1, None)
        draws[:, columns] = wide[:, columns]
    warnings = (*units.warnings, *score.weak_curvature(bends))
    return Draws(method._title, score.open_unbounded(draws, beta, gamma), plan.seed, warnings)


def _widen_to_sandwich(draws: FloatArray, step: SmoothStep, curvature: FloatArray) -> FloatArray:
    """Unit draws, moved away from the estimate by one factor if they lie too near it.

    Chance can make a peak too sharp, and the draws then crowd around it just when it is most likely
    to be misplaced. The sandwich formula, at a wider bandwidth, does not share that fault.
    """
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
