"""The curvature of the expected score at its peak, which the reshaped bootstrap puts back."""

import math
from dataclasses import dataclass

import numpy as np

from twosms._products import index_of, lengths, on_axes, second_moments, weighted_rms
from twosms._typing import FloatArray, IntArray

BEYOND_DOUBT = 4.0
"""Standard errors by which parallel rows must favour one sign to count as a cliff."""
MOST_CLIFFS = 14


@dataclass(frozen=True, eq=False)
class Curvature:
    matrix: FloatArray
    """What the penalty uses. It shrinks to zero as the evidence for any curvature fades."""
    weak: bool
    """Whether the curvature is not clearly positive in every direction."""

    @property
    def flat(self) -> bool:
        return not self.matrix.any()


def direction_curvature(
    z: FloatArray, weights: FloatArray, unit: IntArray, point: FloatArray
) -> Curvature:
    """For whitened rows z at the unit estimate. Along the estimate it has its mean size."""
    index = index_of(z, point)
    if len(point) == 1:  # only a sign is estimated, so the score itself is the evidence
        trust = _trust(weights * np.sign(index), unit, free=1)
        return Curvature(np.full((1, 1), float(trust == 1)), trust < 1)

    tangents = np.linalg.svd(point[None])[2][1:]
    across = on_axes(z, tangents)
    psi = weights * _psi(index, 0.93 * len(z) ** (-1 / 7))
    sizes, directions = np.linalg.eigh(second_moments(across, psi))
    trust = _trust(psi * lengths(across) ** 2, unit, free=len(tangents))

    # The smallest eigenvalues of a noisy matrix are too small, so they get a floor; but not one
    # that is clearly below the floor, for the score is then flat that way.
    floor = np.abs(sizes).mean() / 4
    parts = on_axes(across, directions.T).T ** 2
    margins = np.array([2 * _standard_error(psi * part, unit) for part in parts])
    below = sizes + margins < floor
    sizes = np.maximum(sizes, np.where(below, 0, floor))
    axes = np.vstack([directions.T @ tangents, point])
    matrix = trust * second_moments(axes, np.append(sizes, sizes.mean()))
    return Curvature(matrix, trust < 1 or bool((below & (sizes < margins)).any()))


def gamma_curvature(index: FloatArray, weights: FloatArray, unit: IntArray) -> Curvature:
    """For the matched terms' index u + c γ̂ and their kernel weights."""
    bandwidth = 0.85 * weighted_rms(index, weights) * len(index) ** (-1 / 7)
    psi = weights * _psi(index, bandwidth) if bandwidth > 1e-150 else np.zeros(len(index))
    trust = _trust(psi, unit, free=1)
    return Curvature(np.full((1, 1), trust * psi.sum()), trust < 1)


def cliffs(z: FloatArray, weights: FloatArray, point: FloatArray) -> FloatArray:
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
    surest = np.argsort(-evidence, kind="stable")[:MOST_CLIFFS]
    return facing[first[surest[evidence[surest] > BEYOND_DOUBT]]]


def _psi(index: FloatArray, bandwidth: float) -> FloatArray:
    """Minus the second derivative of 2Φ(index / bandwidth) − 1."""
    scaled = index / bandwidth
    return np.asarray(scaled * np.exp(-0.5 * scaled**2) * math.sqrt(2 / math.pi) / bandwidth**2)


def _standard_error(terms: FloatArray, unit: IntArray) -> float:
    """Of the sum of the terms, with those of one unit allowed to depend on each other."""
    size = float(np.abs(terms).max()) or 1.0
    return size * float(np.sqrt((np.bincount(unit, terms / size) ** 2).sum()))


def _trust(terms: FloatArray, unit: IntArray, free: int) -> float:
    """1 if the terms' sum is clearly positive, falling to 0 at half a standard error less.

    Even pure noise curves at its own maximum, the more so the more coefficients are free. It
    passes this threshold in about one sample in twenty.
    """
    error = _standard_error(terms, unit)
    threshold = 1.1 + 1.4 * math.sqrt(free)
    return float(np.clip(1 + 2 * (terms.sum() / error - threshold), 0, 1)) if error > 0 else 0.0
