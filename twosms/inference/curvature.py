"""The curvature of the expected score at its peak, which the reshaped bootstrap puts back.

The functions return None where the curvature is not clearly positive.
"""

import math

import numpy as np

from twosms._util.outliers import clipped
from twosms._util.products import index_of, lengths, on_axes, second_moments, weighted_rms
from twosms._util.typing import FloatArray, IntArray

BEYOND_DOUBT = 4.0
"""Standard errors by which parallel rows must favour one sign for that sign to count as certain."""
MOST_CERTAIN_ROWS = 14


def direction_curvature(
    z: FloatArray, weights: FloatArray, unit: IntArray, point: FloatArray
) -> FloatArray | None:
    """The curvature matrix for whitened rows z at the unit estimate `point`.

    The score is flat along the estimate itself, so that direction gets the mean of the others.
    """
    index = index_of(z, point)
    if len(point) == 1:  # only a sign is estimated, so the score itself is the evidence
        return np.ones((1, 1)) if _clearly_positive(weights * np.sign(index), unit, 1) else None

    tangents = np.linalg.svd(point[None])[2][1:]
    across = on_axes(z, tangents)
    psi = weights * _psi(index, 0.93 * len(z) ** (-1 / 7))
    if not _clearly_positive(psi * lengths(across) ** 2, unit, free=len(tangents)):
        return None
    sizes, directions = np.linalg.eigh(second_moments(across, psi))

    # The smallest eigenvalues of a noisy matrix are too small, so they get a floor; but not one
    # that is clearly below the floor, for the score is then flat that way.
    floor = np.abs(sizes).mean() / 4
    parts = on_axes(across, directions.T).T ** 2
    margins = np.array([2 * _standard_error(psi * part, unit) for part in parts])
    below = sizes + margins < floor
    if (below & (sizes <= margins)).any():
        return None
    sizes = np.where(below, sizes, np.maximum(sizes, floor))
    axes = np.vstack([directions.T @ tangents, point])
    return second_moments(axes, np.append(sizes, sizes.mean()))


def gamma_curvature(index: FloatArray, weights: FloatArray, unit: IntArray) -> FloatArray | None:
    """For the matched terms' index u + c γ̂ and their kernel weights."""
    bandwidth = 0.85 * weighted_rms(clipped(index), weights) * len(index) ** (-1 / 7)
    psi = weights * _psi(index, bandwidth) if bandwidth > 1e-150 else np.zeros(len(index))
    return np.full((1, 1), psi.sum()) if _clearly_positive(psi, unit, free=1) else None


def certain_rows(z: FloatArray, weights: FloatArray, point: FloatArray) -> FloatArray:
    """Rows that many others are parallel to, and whose sign those put beyond doubt.

    Gridded regressors give such rows. The score falls there all at once, which no quadratic
    describes, so draws must stay on the estimate's side of them.
    """
    facing = z * (np.sign(index_of(z, point)) / lengths(z))[:, None]
    generic = np.sqrt(np.arange(2.0, len(point) + 2) + np.pi)
    _, first, group = np.unique(index_of(facing, generic).round(10), True, True)
    if len(first) == len(z):
        return facing[:0]
    net = np.bincount(group, weights * np.sign(index_of(z, point)))
    evidence = net / np.maximum(np.sqrt(np.bincount(group, weights**2)), 1e-300)
    surest = np.argsort(-evidence, kind="stable")[:MOST_CERTAIN_ROWS]
    return facing[first[surest[evidence[surest] > BEYOND_DOUBT]]]


def _psi(index: FloatArray, bandwidth: float) -> FloatArray:
    """Minus the second derivative of 2Φ(index / bandwidth) − 1."""
    scaled = index / bandwidth
    return np.asarray(scaled * np.exp(-0.5 * scaled**2) * math.sqrt(2 / math.pi) / bandwidth**2)


def _standard_error(terms: FloatArray, unit: IntArray) -> float:
    """Of the sum of the terms, with those of one unit allowed to depend on each other."""
    size = float(np.abs(terms).max()) or 1.0
    return size * float(np.sqrt((np.bincount(unit, terms / size) ** 2).sum()))


def _clearly_positive(terms: FloatArray, unit: IntArray, free: int) -> bool:
    """Even pure noise curves at its own maximum, the more so the more coefficients are free.

    It passes this threshold in about one sample in fifteen.
    """
    return bool(terms.sum() > (1.1 + 1.4 * math.sqrt(free)) * _standard_error(terms, unit))
