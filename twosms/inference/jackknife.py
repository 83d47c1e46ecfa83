"""The covariance of an estimate that solves smooth equations, from leaving out each unit."""

from collections.abc import Iterable, Iterator

import numpy as np

from twosms._util.products import on_axes, second_moments
from twosms._util.typing import FloatArray, IntArray
from twosms.estimation.estimate import Estimate
from twosms.inference.covariance import Covariance
from twosms.inference.units import Units
from twosms.tables.parts import listing

MOST_SLOPES = 2**20
"""Entries of the units' own slopes that are held at once."""
FEW_UNITS = 10
LONE_UNIT = 1.05
"""Below this effective number, one unit is all that there is to compare it with."""


def jackknife(
    estimate: Estimate,
    units: Units,
    axes: FloatArray,
    total: FloatArray,
    by_unit: Iterable[tuple[FloatArray, FloatArray]],
) -> Covariance:
    """A sandwich in which each unit's moments meet the slopes of all the others.

    That is one Newton step towards the estimate without the unit. It undoes the shrinking of the
    moments of a unit that has much influence, such as a long history with a rare dummy.

    Args:
        axes: The coefficients are this matrix times the point on which the equations work.
        total: The slopes of the equations, summed over all units.
        by_unit: The moments and slopes of each unit, some units at a time.
    """
    size = len(estimate.coef)
    bread = axes @ np.linalg.inv(total)
    matrix, sums, squares = np.zeros((size, size)), np.zeros((2, size)), np.zeros((2, size))
    weights = units.typical_weights()
    for moments, slopes in by_unit:
        matrix += second_moments(on_axes(moves_without(total, moments, slopes), axes))
        # Each unit's part of the information on each coefficient, as the model expects it.
        parts = np.abs(np.einsum("jl,ujl->uj", bread, np.einsum("jk,ukl->ujl", bread, slopes)))
        parts /= np.abs(np.einsum("jl,jl->j", bread, axes))
        # A sampling weight enters the information once, but the variance twice.
        own, weights = weights[: len(parts), None], weights[len(parts) :]
        for j, part in enumerate((parts, parts * own)):
            sums[j] += part.sum(axis=0)
            squares[j] += (part**2).sum(axis=0)
    # The numbers of equal units that would spread the information, and the variance, as evenly.
    effective, effective_in_variance = sums**2 / squares
    matrix *= 1 - 1 / units.active
    lone = np.flatnonzero(effective < LONE_UNIT)
    matrix[lone, lone] = np.inf
    warnings = (*units.warnings, *_scarcity(estimate.names, effective, units.kind))
    df = np.maximum(effective_in_variance - 1, 1.0)
    return Covariance("clustered standard errors", estimate.coef, matrix, df, warnings)


def moves_without(total: FloatArray, moments: FloatArray, slopes: FloatArray) -> FloatArray:
    """How far the point would move back without each unit, by one Newton step."""
    others = total - (1 - 1e-9) * slopes  # stays regular if a unit alone has a coefficient
    return np.asarray(np.linalg.solve(others, moments[:, :, None])[:, :, 0], np.float64)


def batches(unit: IntArray, units: Units, size: int) -> Iterator[tuple[IntArray, IntArray]]:
    """The terms of a few units at a time, unit by unit, and where each unit's start and end."""
    order = np.argsort(unit, kind="stable")
    bounds = np.searchsorted(unit[order], np.arange(units.active + 1))
    count = max(1, MOST_SLOPES // size**2)
    for first in range(0, units.active, count):
        groups = bounds[first : first + count + 1]
        yield order[groups[0] : groups[-1]], groups - groups[0]


def _scarcity(names: tuple[str, ...], effective: FloatArray, unit: str) -> Iterator[str]:
    counts = dict(zip(names, effective.tolist(), strict=True))
    if lone := [name for name, count in counts.items() if count < LONE_UNIT]:
        yield (
            f"One {unit} decides the coefficient of {listing(lone)}, so its standard error is "
            "infinite. Leave the term out, or merge rare categories."
        )
    if few := [f"{name} ({n:.0f})" for name, n in counts.items() if LONE_UNIT <= n < FEW_UNITS]:
        yield (
            f"Some coefficients rest on a few {unit}s, so their estimates and intervals are "
            f"rough. The effective numbers are: {listing(few)}."
        )
