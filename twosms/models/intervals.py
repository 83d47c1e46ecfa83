"""Bootstrap draws of the maximum score estimates, on the reported scale."""

from dataclasses import dataclass

import numpy as np

from twosms._util.typing import FloatArray, IntArray
from twosms.data import Panel
from twosms.errors import DataError, InferenceWarning, TwosmsWarning
from twosms.inference.bootstrap import Bootstrap
from twosms.inference.curvature import cliffs, direction_curvature, gamma_curvature
from twosms.inference.ordinary import OrdinaryBootstrap
from twosms.inference.reshaped import ReshapedBootstrap, TemperedBootstrap
from twosms.inference.runner import Runner
from twosms.inference.steps import DirectionStep, GammaStep, Step
from twosms.inference.units import Units
from twosms.models.direction import Direction
from twosms.models.gamma import Gamma

FEW_CLUSTERS = 30

Curvature = FloatArray | None


@dataclass(frozen=True, eq=False)
class Intervals:
    method: str
    cautions: tuple[TwosmsWarning, ...]
    draws: FloatArray | None = None
    covariance: FloatArray | None = None


def independent_units(
    panel: Panel, *terms: tuple[IntArray, FloatArray]
) -> tuple[Units, list[TwosmsWarning]]:
    """The units that intervals treat as independent, and a caution if they are few clusters."""
    units = Units(panel, *terms)
    if units.active < 2:
        kind = "individual" if panel.cluster is None else "cluster"
        raise DataError(
            f"Only one {kind} is informative, and intervals need several. "
            "Fit with inference=None for the estimates alone."
        )
    if panel.cluster is None or units.active >= FEW_CLUSTERS:
        return units, []
    return units, [
        InferenceWarning(
            f"Only {units.active} clusters are informative, so the intervals may be too short. "
            "Cluster at a finer level if the design allows it."
        )
    ]


def score_intervals(
    method: Bootstrap,
    runner: Runner,
    panel: Panel,
    direction: Direction,
    gamma: Gamma | None = None,
) -> Intervals:
    """Step 2, if there is one, keeps the index and the kernel weights that the estimate gave it."""
    rows = direction.rows
    second = [] if gamma is None else [(gamma.entity, gamma.u)]
    units, cautions = independent_units(panel, (rows.entity, direction.index), *second)
    if isinstance(method, ReshapedBootstrap):
        bends = curvatures(units, direction, gamma)
        cautions += weak_curvature(bends)
        draws = reshaped_draws(method, runner, units, direction, gamma, bends)
    else:
        draws = _plain_draws(method, runner, units, direction, gamma)
    if isinstance(method, OrdinaryBootstrap):
        cautions.append(
            InferenceWarning(
                "The ordinary bootstrap is inconsistent for an unsmoothed score, so these "
                "intervals need not cover. Use the default, the reshaped bootstrap."
            )
        )
    return Intervals(method._title, tuple(cautions), open_unbounded(draws, direction, gamma))


def curvatures(units: Units, direction: Direction, gamma: Gamma | None) -> list[Curvature]:
    """One for each step."""
    rows = direction.rows
    bends = [direction_curvature(rows.z, rows.weights, units.of(rows.entity), direction.point)]
    if gamma is not None and gamma.unbounded:
        bends.append(None)
    elif gamma is not None:
        bends.append(gamma_curvature(gamma.index, gamma.weights, units.of(gamma.entity)))
    return bends


def weak_curvature(bends: list[Curvature]) -> list[TwosmsWarning]:
    subjects = ["the coefficients"] if len(bends) == 1 else ["β", "γ"]
    return [
        InferenceWarning(
            f"The score may be flat around the estimate of {subject}: its curvature is not "
            "clearly positive. Identification is weak, so the intervals are widened. Rely on them "
            "and not on the estimates. More individuals or fewer regressors would help."
        )
        for subject, bend in zip(subjects, bends, strict=True)
        if bend is None
    ]


def reshaped_draws(
    method: ReshapedBootstrap,
    runner: Runner,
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
        draws = runner.draw(methods[0], units, steps)
    else:  # the two runs have one seed, and so pick the same units
        draws = np.hstack([runner.draw(methods[n], units, [steps[n]]) for n in range(2)])
    draws[:, len(direction.coef) :] *= direction.stretch
    return on_reported_scale(draws, direction)


def on_reported_scale(draws: FloatArray, direction: Direction) -> FloatArray:
    """Divides each whitened draw, γ included, by the size of its own β."""
    k, scale = len(direction.coef), direction.normalization
    draws[:, :k] = direction.rows.unwhiten(draws[:, :k])
    with np.errstate(over="ignore"):
        draws /= np.maximum(scale.size(draws), 1e-308)[:, None]
    draws[:, k:] = np.clip(draws[:, k:], *scale.limits)
    return draws


def open_unbounded(draws: FloatArray, direction: Direction, gamma: Gamma | None) -> FloatArray:
    """Sends every other draw to the far end of any direction in which the estimate could move
    for ever. No resampling of these terms can show how far the truth lies that way."""
    scale = direction.normalization
    for turn, (j, way) in enumerate(direction.unbounded.items()):
        moved = draws[2 * turn :: 2 * len(direction.unbounded)]
        if scale.pinned is None and j < len(scale.names):
            moved[:] = way * np.eye(draws.shape[1])[j]
        else:
            moved[:, j] = way * np.inf
    if gamma is not None and gamma.unbounded:
        draws[::2, -1] = gamma.unbounded * np.inf
    return draws


def _plain_draws(
    method: Bootstrap, runner: Runner, units: Units, direction: Direction, gamma: Gamma | None
) -> FloatArray:
    steps: list[Step] = [_direction_step(units, direction, None)]
    estimate, k = direction.coef, len(direction.coef)
    if gamma is not None:
        steps.append(_gamma_step(units, direction, gamma, None))
        estimate = np.append(estimate, gamma.value)
    draws = runner.draw(method, units, steps)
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
        weights=gamma.weights * gamma.lag,
        unit=units.of(gamma.entity),
        limits=direction.normalization.limits,
        centre=gamma.value,
        curvature=0.0 if bend is None else float(bend[0, 0]),
    )
