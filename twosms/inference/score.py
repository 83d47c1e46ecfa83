"""Bootstrap draws of the maximum score estimates, on the reported scale."""

import numpy as np

from twosms._util.typing import FloatArray
from twosms.data import Panel
from twosms.estimation.direction import Direction
from twosms.estimation.gamma import Gamma
from twosms.inference.bootstrap import Bootstrap
from twosms.inference.curvature import cliffs, direction_curvature, gamma_curvature
from twosms.inference.draws import Draws
from twosms.inference.ordinary import OrdinaryBootstrap
from twosms.inference.plan import Plan
from twosms.inference.reshaped import ReshapedBootstrap, TemperedBootstrap
from twosms.inference.steps import DirectionStep, GammaStep, Step
from twosms.inference.units import Units

Curvature = FloatArray | None


def score_intervals(
    plan: Plan, panel: Panel, direction: Direction, gamma: Gamma | None = None
) -> Draws | None:
    """Step 2, if there is one, keeps the index and the kernel weights that the estimate gave it."""
    if (method := plan.method) is None:
        return None
    second = [] if gamma is None else [(gamma.rows.entity, gamma.u)]
    units = Units(panel, (direction.rows.entity, direction.index), *second)
    warnings = units.warnings
    if isinstance(method, ReshapedBootstrap):
        bends = curvatures(units, direction, gamma)
        warnings += weak_curvature(bends)
        draws = reshaped_draws(method, plan, units, direction, gamma, bends)
    else:
        draws = _plain_draws(method, plan, units, direction, gamma)
    if isinstance(method, OrdinaryBootstrap):
        warnings.append(
            "The ordinary bootstrap is inconsistent for an unsmoothed score, so these "
            "intervals need not cover. Use the default, the reshaped bootstrap."
        )
    return Draws(method._title, open_unbounded(draws, direction, gamma), plan.seed, tuple(warnings))


def curvatures(units: Units, direction: Direction, gamma: Gamma | None) -> list[Curvature]:
    """One for each step."""
    rows = direction.rows
    bends = [direction_curvature(rows.z, rows.weights, units.of(rows.entity), direction.point)]
    if gamma is not None and gamma.unbounded:
        bends.append(None)
    elif gamma is not None:
        index = gamma.u + gamma.lag * gamma.value
        bends.append(gamma_curvature(index, gamma.rows.weights, units.of(gamma.rows.entity)))
    return bends


def weak_curvature(bends: list[Curvature]) -> list[str]:
    subjects = ["the coefficients"] if len(bends) == 1 else ["β", "γ"]
    return [
        f"The score may be flat around the estimate of {subject}: its curvature is not "
        "clearly positive. Identification is weak, so the intervals are widened. Rely on them "
        "and not on the estimates. More individuals or fewer regressors would help."
        for subject, bend in zip(subjects, bends, strict=True)
        if bend is None
    ]


def reshaped_draws(
    method: ReshapedBootstrap,
    plan: Plan,
    units: Units,
    direction: Direction,
    gamma: Gamma | None,
    bends: list[Curvature],
) -> FloatArray:
    steps: list[Step] = [_direction_step(units, direction, bends[0])]
    if gamma is not None:
        steps.append(_gamma_step(units, direction, gamma, bends[1]))
    methods = [TemperedBootstrap(method.draws) if bend is None else method for bend in bends]
    if methods[0] == methods[-1]:
        draws = plan.draw(methods[0], units, steps)
    else:  # the two runs have one seed, and so pick the same units
        draws = np.hstack([plan.draw(methods[n], units, [steps[n]]) for n in range(2)])
    draws[:, len(direction.coef) :] *= direction.stretch
    return on_reported_scale(draws, direction)


def on_reported_scale(draws: FloatArray, direction: Direction) -> FloatArray:
    """Divides each whitened draw, γ included, by the size of its own β."""
    k, scale = len(direction.coef), direction.normalization
    draws[:, :k] = direction.rows.unwhiten(draws[:, :k])
    draws = scale.apply(draws)
    draws[:, k:] = np.clip(draws[:, k:], *scale.limits)
    return draws


def open_unbounded(draws: FloatArray, direction: Direction, gamma: Gamma | None) -> FloatArray:
    """Sends every other draw to the far end of any direction in which the estimate could move
    for ever. No resampling of these terms can show how far the truth lies that way."""
    scale = direction.normalization
    for turn, (j, way) in enumerate(direction.unbounded.items()):
        moved = draws[2 * turn :: 2 * len(direction.unbounded)]
        if scale.pinned is None and j < len(scale.regressors):
            moved[:] = way * np.eye(draws.shape[1])[j]
        else:
            moved[:, j] = way * np.inf
    if gamma is not None and gamma.unbounded:
        draws[::2, -1] = gamma.unbounded * np.inf
    return draws


def _plain_draws(
    method: Bootstrap, plan: Plan, units: Units, direction: Direction, gamma: Gamma | None
) -> FloatArray:
    steps: list[Step] = [_direction_step(units, direction, None)]
    estimate, k = direction.coef, len(direction.coef)
    if gamma is not None:
        steps.append(_gamma_step(units, direction, gamma, None))
        estimate = np.append(estimate, gamma.value)
    draws = plan.draw(method, units, steps)
    draws[:, :k] = on_reported_scale(draws[:, :k], direction)
    return method._rescale(draws, estimate, units.count)


def _direction_step(units: Units, direction: Direction, bend: Curvature) -> DirectionStep:
    rows, walls = direction.rows, direction.whitened_walls
    if bend is not None:  # the quadratic describes only the estimate's half of the sphere
        walls = np.vstack([walls, direction.point, cliffs(rows.z, rows.weights, direction.point)])
    return DirectionStep(
        z=rows.z,
        weights=rows.weights,
        unit=units.of(rows.entity),
        walls=walls,
        start=direction.point,
        curvature=bend,
        solver=direction.solver,
    )


def _gamma_step(units: Units, direction: Direction, gamma: Gamma, bend: Curvature) -> GammaStep:
    return GammaStep(
        knots=-gamma.u * gamma.lag,
        weights=gamma.rows.weights * gamma.lag,
        unit=units.of(gamma.rows.entity),
        limits=direction.normalization.limits,
        centre=gamma.value,
        curvature=0.0 if bend is None else float(bend[0, 0]),
    )
