"""The bootstraps that have a theorem for cube-root estimators. They disturb each step's objective
on its own: step 2 keeps the index and the kernel weights that the estimate gave it."""

from dataclasses import replace

import numpy as np

from twosms._util.typing import FloatArray
from twosms.estimation.direction import Direction
from twosms.estimation.gamma import Gamma
from twosms.inference.bootstrap import Bootstrap, Weighting
from twosms.inference.curvature import certain_rows, direction_curvature, gamma_curvature
from twosms.inference.draws import Draws
from twosms.inference.plan import Plan
from twosms.inference.scaling import normalized, open_unbounded, unnormalized
from twosms.inference.steps import Step
from twosms.inference.units import Units

Curvature = FloatArray | None

TEMPERED = -2 / 3
"""The offset of the weights where there is no curvature: a third of the score replaces the
quadratic. Such draws range widely, but stay out of the regions that the data clearly reject."""


def reshaped_draws(
    plan: Plan, method: Bootstrap, units: Units, beta: Direction, gamma: Gamma | None
) -> Draws:
    rows = beta.rows
    curvatures = [direction_curvature(rows.z, rows.weights, units.of(rows.entity), beta.point)]
    steps = [_direction_step(units, beta, curvatures[0])]
    if gamma is not None:
        index, unit = gamma.u + gamma.lag * gamma.value, units.of(gamma.rows.entity)
        curvatures.append(
            None if gamma.unbounded else gamma_curvature(index, gamma.rows.weights, unit)
        )
        steps.append(_gamma_step(units, beta, gamma, curvatures[1]))

    tempered, reshaped = Weighting(units.count, offset=TEMPERED), method._weighting(units.count)
    values = np.hstack(  # the runs have one seed, and so pick the same units
        [
            plan.draw(method, tempered if curvature is None else reshaped, units, [step])
            for curvature, step in zip(curvatures, steps, strict=True)
        ]
    )
    k = len(beta.coef)
    values[:, :k] = rows.unwhiten(values[:, :k])
    values[:, k:] *= beta.whitened_scale
    draws = normalized(method._title, open_unbounded(values, beta, gamma), beta)

    subjects = ["the coefficients"] if gamma is None else ["beta", "gamma"]
    flat = [
        subject
        for subject, curvature in zip(subjects, curvatures, strict=True)
        if curvature is None
    ]
    if not flat:
        return draws
    which = " and ".join(flat)
    warning = (
        f"The score may be flat around the estimate of {which}, and the reshaped bootstrap needs "
        "a curvature. Tempered draws stand in for it there. They range widely, and no theorem "
        'covers them. inference="auto" needs no curvature.'
    )
    return replace(draws, method=f"{method._title}, tempered for {which}", warnings=(warning,))


def reflected_draws(
    plan: Plan, method: Bootstrap, units: Units, beta: Direction, gamma: Gamma | None
) -> Draws:
    """The draws of the numerical and m-out-of-n bootstraps, which reflect about the estimate."""
    steps = [_direction_step(units, beta, None)]
    estimate, k = beta.coef, len(beta.coef)
    if gamma is not None:
        steps.append(_gamma_step(units, beta, gamma, None))
        estimate = np.append(estimate, gamma.value)
    values = plan.draw(method, method._weighting(units.count), units, steps)
    values[:, :k] = beta.normalization.apply(beta.rows.unwhiten(values[:, :k]))
    values = open_unbounded(method._rescale(values, estimate, units.count), beta, gamma)
    # Reflected draws leave the unit sphere and the bounds. Only an infinite norm is divided out.
    draws = unnormalized(method._title, values * beta.whitened_scale, beta)
    infinite = np.isinf(values[:, beta.normalization.basis]).any(axis=1, keepdims=True)
    draws = replace(
        draws, values=np.where(infinite, draws.scaled(beta.normalization).values, values)
    )
    if (j := beta.normalization.fixed) is not None:  # reflection cannot change the sign of a ±1
        note = (
            f"The {method._title} takes the sign of the coefficient on {beta.names[j]} as known. "
            'Check it with inference="auto".'
        )
        return replace(draws, notes=(note,))
    warning = (
        f"With coefficients of unit norm, the 95% intervals of the {method._title} miss the truth "
        'in about a quarter of simulated samples. Use inference="auto", or name a regressor in '
        "normalize."
    )
    return replace(draws, warnings=(warning,))


def _direction_step(units: Units, beta: Direction, curvature: Curvature) -> Step:
    rows, constraints = beta.rows, beta.whitened_constraints
    if curvature is not None:  # the quadratic describes only the estimate's half of the sphere
        certain = certain_rows(rows.z, rows.weights, beta.point)
        constraints = np.vstack([constraints, beta.point, certain])
    return Step(
        "direction",
        rows=rows.z,
        weights=rows.weights,
        unit=units.of(rows.entity),
        constraints=constraints,
        start=beta.point,
        curvature=curvature,
        solver=beta.solver,
    )


def _gamma_step(units: Units, beta: Direction, gamma: Gamma, curvature: Curvature) -> Step:
    return Step(
        "gamma",
        rows=(-gamma.u * gamma.lag)[:, None],
        weights=gamma.rows.weights * gamma.lag,
        unit=units.of(gamma.rows.entity),
        limits=beta.normalization.limits,
        centre=gamma.value,
        curvature=0.0 if curvature is None else float(curvature[0, 0]),
    )
