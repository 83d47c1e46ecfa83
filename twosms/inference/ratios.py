"""Intervals for normalised coefficients, from an estimate with a normal limit on its own scale.

A ratio is far from normal unless its divisor is precise. Fieller's interval needs no such thing: it
is the range of the ratio over the ellipsoid of coefficients within one critical value of the
estimate. The same range serves where the divisor is a norm.
"""

import math

import numpy as np

from twosms._util.products import lengths, on_axes
from twosms._util.typing import FloatArray

ROUNDS = 80


def ratio_ends(estimate: FloatArray, shape: FloatArray, basis: list[int]) -> FloatArray:
    """The range of each θ_j / ‖θ[basis]‖ where (θ − estimate)' shape⁻¹ (θ − estimate) ≤ 1."""
    ends = np.empty((len(estimate), 2))
    in_basis = np.zeros(len(estimate), dtype=np.bool_)
    in_basis[basis] = True
    for j in range(len(estimate)):
        used = np.r_[j, np.flatnonzero(in_basis & (np.arange(len(estimate)) != j))]
        part = shape[np.ix_(used, used)]
        for side, way in enumerate((-1.0, 1.0)):
            turn = np.r_[way, np.ones(len(used) - 1)]
            ratio = _largest_ratio(turn * estimate[used], part * np.outer(turn, turn))
            # Within the basis, θ_j is part of its own divisor.
            ends[j, side] = way * (math.sin(math.atan(ratio)) if in_basis[j] else ratio)
    return ends


def _root(shape: FloatArray) -> FloatArray:
    """R with R R' = shape, in any units."""
    sizes = np.sqrt(np.maximum(shape.diagonal(), 1e-300))
    values, axes = np.linalg.eigh(shape / sizes / sizes[:, None])
    return np.asarray(sizes[:, None] * axes * np.sqrt(np.maximum(values, 1e-14)))


def _largest_ratio(centre: FloatArray, shape: FloatArray) -> float:
    """Of θ_0 / ‖θ[1:]‖, over the ellipsoid θ = centre + root · z with ‖z‖ ≤ 1."""
    if not np.isfinite(shape).all():
        return math.inf
    root = _root(shape)
    if _top_at_zero_divisor(centre, root) > 0:
        return math.inf
    if len(centre) == 1:
        return -math.inf

    def ratios(z: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The ratio at each point, and the direction in which it rises."""
        theta = centre + on_axes(z, root)
        size = np.maximum(lengths(theta[:, 1:]), 1e-150)
        slope = np.column_stack([size, -(theta[:, :1] / size[:, None]) * theta[:, 1:]])
        return theta[:, 0] / size, _unit(on_axes(slope, root.T))

    # An ascent on the sphere from each point at which one coefficient is largest or smallest.
    z = _unit(np.vstack([root, -root]))
    (values, uphill), steps = ratios(z), np.ones((len(z), 1))
    for _ in range(ROUNDS):
        trial = _unit(z + steps * uphill)
        new_values, new_uphill = ratios(trial)
        better = (new_values > values)[:, None]
        z, uphill = np.where(better, trial, z), np.where(better, new_uphill, uphill)
        values, steps = np.maximum(values, new_values), steps * np.where(better, 1.5, 0.25)
        if steps.max() < 1e-7:
            break
    return float(values.max())


def _top_at_zero_divisor(centre: FloatArray, root: FloatArray) -> float:
    """The largest θ_0 among the points whose other entries are all zero; −∞ if there is none."""
    sizes = lengths(root[1:])
    axes, upper = np.linalg.qr((root[1:] / sizes[:, None]).T, mode="complete")
    nearest = np.linalg.solve(upper[:-1].T, -centre[1:] / sizes)
    room = 1 - float((nearest**2).sum())
    if room < 0:
        return -math.inf
    slopes = (root[0] * axes.T).sum(axis=1)
    return float(centre[0] + (slopes[:-1] * nearest).sum() + abs(slopes[-1]) * math.sqrt(room))


def _unit(rows: FloatArray) -> FloatArray:
    return np.asarray(rows / np.maximum(lengths(rows), 1e-300)[:, None])
