"""Sampling weights, of which only the ratios matter."""

import math
from fractions import Fraction

import numpy as np

from twosms._util.products import weighted_rms
from twosms._util.typing import FloatArray

LARGEST_WHOLE = 10**7


def relative_weights(weights: FloatArray) -> FloatArray:
    """Weights in the same ratios, near one on average, and the same for any multiple of the input.

    Scores are full of ties, such as 1 + 2 against 3, which rounding would break one way for w and
    another for w / 10. So whole-number ratios are restored, and others lose their last bits.
    """
    ratios, whole = weights / weights.max(), 1
    while (off := np.abs(ratios * whole - np.rint(ratios * whole)) > 1e-14 * ratios * whole).any():
        nearest = Fraction(ratios[off].max() * whole).limit_denominator(LARGEST_WHOLE // whole)
        if nearest.denominator == 1:
            break
        whole *= nearest.denominator
    digits, exponents = np.frexp(ratios if off.any() else np.rint(ratios * whole))
    rounded = np.ldexp(np.rint(np.ldexp(digits, 40)), exponents)
    return np.asarray(np.ldexp(rounded, -round(math.log2(rounded.mean()))))


def effective_size(weights: FloatArray) -> float:
    """Kish's (Σ w)² / Σ w²: the number of equal weights that would be as informative."""
    relative = weights / weights.max()
    return float(relative.sum() ** 2 / (relative**2).sum())


def weighted_std(values: FloatArray, weights: FloatArray) -> float:
    """Missing values are left out."""
    known = ~np.isnan(values)
    values, weights = np.where(known, values, 0.0), weights * known
    return weighted_rms(values - (weights * values).sum() / weights.sum(), weights)
