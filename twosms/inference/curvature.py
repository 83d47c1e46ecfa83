"""The curvature of the expected score at its peak, which the reshaped bootstrap puts back."""

import math
import os
from dataclasses import dataclass

import numpy as np

from twosms._products import index_of, lengths, on_axes, second_moments, weighted_rms
from twosms._typing import FloatArray, IntArray


def T(name, value):
    return float(os.environ.get("T_" + name, value))


CLEAR = 2.0
"""Standard errors by which a curvature must exceed zero to be taken at face value."""


@dataclass(frozen=True, eq=False)
class Curvature:
    matrix: FloatArray
    """What the penalty uses. It shrinks to zero as the evidence for any curvature fades."""
    weak: bool
    """Whether the curvature is not clearly positive in every direction."""
    t: float = 0.0

    @property
    def flat(self) -> bool:
        return not self.matrix.any()


def direction_curvature(
    z: FloatArray, weights: FloatArray, unit: IntArray, point: FloatArray
) -> Curvature:
    """For whitened rows z at the unit estimate. Along the estimate it has its mean size."""
    index = index_of(z, point)
    if len(point) == 1:  # only a sign is estimated, so the score itself is the evidence
        trust = _trust(weights * np.sign(index), unit)
        return Curvature(np.full((1, 1), trust), trust < 1)

    tangents = np.linalg.svd(point[None])[2][1:]
    across = on_axes(z, tangents)
    psi = weights * _psi(index, T("H1", 1) * len(z) ** (-1 / 7))
    sizes, directions = np.linalg.eigh(second_moments(across, psi))
    trust = _trust(psi * lengths(across) ** 2, unit)

    # The smallest eigenvalues of a noisy matrix are too small, so they get a floor; but not one
    # that is clearly below the floor, for the score is then flat that way.
    floor = T("FLOOR", 0.25) * np.abs(sizes).mean()
    parts = psi[:, None] * on_axes(across, directions.T) ** 2
    errors = np.array([_standard_error(part, unit) for part in parts.T])
    below = sizes + CLEAR * errors < floor
    sizes = np.maximum(sizes, np.where(below, 0, floor))
    axes = np.vstack([directions.T @ tangents, point])
    matrix = trust * second_moments(axes, np.append(sizes, sizes.mean()))
    unclear = below & (sizes < CLEAR * errors)
    tt = psi * lengths(across) ** 2
    return Curvature(matrix, trust < 1 or bool(unclear.any()), tt.sum() / _standard_error(tt, unit))


def gamma_curvature(index: FloatArray, weights: FloatArray, unit: IntArray) -> Curvature:
    """For the matched terms' index u + c γ̂ and their kernel weights."""
    bandwidth = T("H2", 0.85) * weighted_rms(index, weights) * len(index) ** (-1 / 7)
    psi = weights * _psi(index, bandwidth) if bandwidth > 0 else np.zeros(len(index))
    trust = _trust(psi, unit)
    return Curvature(
        np.full((1, 1), trust * psi.sum()), trust < 1, psi.sum() / _standard_error(psi, unit)
    )


def _psi(index: FloatArray, bandwidth: float) -> FloatArray:
    """Minus the second derivative of 2Φ(index / bandwidth) − 1."""
    scaled = index / bandwidth
    return np.asarray(scaled * np.exp(-0.5 * scaled**2) * math.sqrt(2 / math.pi) / bandwidth**2)


def _standard_error(terms: FloatArray, unit: IntArray) -> float:
    """Of the sum of the terms, with those of one unit allowed to depend on each other."""
    return float(np.sqrt((np.bincount(unit, terms) ** 2).sum()))


def _trust(terms: FloatArray, unit: IntArray) -> float:
    """1 if the terms' sum is clearly positive, falling to 0 at one standard error less."""
    error = _standard_error(terms, unit)
    return float(np.clip(terms.sum() / error - (CLEAR - 1), 0, 1)) if error > 0 else 0.0
