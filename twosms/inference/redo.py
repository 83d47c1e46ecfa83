"""The ordinary bootstrap of a maximum score estimator: each draw redoes every step."""

import math
from dataclasses import replace

import numpy as np

from twosms._util.outliers import row_shrinkage
from twosms._util.products import index_of, lengths, on_axes, second_moments
from twosms._util.typing import FloatArray
from twosms._util.weights import effective_size
from twosms.estimation.direction import Direction
from twosms.estimation.gamma import Gamma
from twosms.inference.bootstrap import Bootstrap, Weighting
from twosms.inference.draws import Draws
from twosms.inference.plan import Plan
from twosms.inference.scaling import normalized, open_unbounded
from twosms.inference.steps import Step
from twosms.inference.units import Units

SMOOTHED_SHARE = 0.8
"""The share of the units that a smoothed draw picks. With all, its intervals are too short."""
FEW_TO_RESAMPLE = 12
"""If the effective number of units behind a coefficient is below this, draws pick fewer units."""


def redone_draws(
    plan: Plan, method: Bootstrap, units: Units, beta: Direction, gamma: Gamma | None
) -> Draws:
    rows, k, smoothed = beta.rows, len(beta.coef), beta.smoothing is not None
    terms = rows.z, rows.weights, units.of(rows.entity)
    cone = beta.whitened_constraints
    steps = [
        Step("redone_direction", *terms, constraints=cone, start=beta.point, solver=beta.solver)
    ]
    if beta.smoothing is not None and k > 1:
        steps.append(Step("smoothing", *terms, constraints=cone, bandwidth=beta.smoothing))
    if gamma is not None:
        steps.append(_second_step(units, beta, gamma))

    size, notes = _picks(units, beta, gamma)
    values = plan.draw(method, Weighting(size), units, steps)
    values[:, :k] = rows.unwhiten(values[:, :k])
    if smoothed:  # Newton's method stops somewhere along a direction without an end
        values = open_unbounded(values, beta, None)
    return replace(normalized(method._title, values, beta), notes=notes)


def _second_step(units: Units, beta: Direction, gamma: Gamma) -> Step:
    """Step 2 on the whitened axes. `csrc/draws/second_step.hpp` describes its settings."""
    terms, axes = gamma.terms, beta.rows.axes
    size = np.ascontiguousarray(axes.T[beta.normalization.basis])
    gaps = on_axes(terms.gaps, axes)
    spread = size
    if gamma.matching.bandwidth is None:
        spread = _spread_of_gaps(gaps * row_shrinkage(terms.gaps), terms.weights, beta)
    return Step(
        "redone_gamma",
        rows=on_axes(terms.rows, axes),
        weights=terms.weights,
        unit=units.of(terms.entity),
        lag=terms.lag,
        gaps=gaps,
        start=beta.point,
        kernel=gamma.matching.shape,
        bandwidth=gamma.matches.bandwidth * spread,
        size=size,
        limits=beta.normalization.limits,
        smoothing=(gamma.smoothing or 0.0) * beta.whitened_scale,
    )


def _spread_of_gaps(gaps: FloatArray, weights: FloatArray, beta: Direction) -> FloatArray:
    """A matrix F for which the length of F b grows as the default bandwidth does at the whitened
    direction b. It is one at the estimate, on the reported scale."""
    shares = weights / weights.sum()
    variances, axes = np.linalg.eigh(second_moments(gaps - index_of(gaps.T, shares), shares))
    factor = (axes * np.sqrt(np.maximum(variances, 0))).T
    spread = float(lengths(index_of(factor, beta.point)[None])[0])
    if spread < 1e-7:  # all gaps are equal, and the bandwidth did not come from their spread
        return np.eye(len(factor)) * beta.whitened_scale
    return np.ascontiguousarray(factor * (beta.whitened_scale / spread))


def _picks(units: Units, beta: Direction, gamma: Gamma | None) -> tuple[int, tuple[str, ...]]:
    """How many units a draw picks, and a note if that is not all. Fewer give wider intervals.

    Resampling understates the noise of a few dominant units, as a standard error does without t.
    """
    rows = beta.rows
    unit = units.of(rows.entity)
    supplied = [np.bincount(unit, rows.weights * (column != 0)) for column in rows.values.T]
    if gamma is not None:
        supplied.append(np.bincount(units.of(gamma.rows.entity), gamma.rows.weights))
    effective = min(effective_size(np.asarray(each, np.float64)) for each in supplied)

    share, reasons = 1.0, []
    if beta.smoothing is not None:
        share *= SMOOTHED_SHARE
        reasons.append("the smoothed estimator's would otherwise be too short")
    if effective < FEW_TO_RESAMPLE:
        share *= max(0.5, math.sqrt(effective / FEW_TO_RESAMPLE))
        reasons.append(f"a coefficient rests in effect on only {effective:.0f} of them")
    if (size := math.ceil(share * units.count)) == units.count:
        return size, ()
    return size, (
        f"Each draw picks {size:,} {units.kind}s, not {units.count:,}. That widens the intervals, "
        f"since {', and '.join(reasons)}.",
    )
