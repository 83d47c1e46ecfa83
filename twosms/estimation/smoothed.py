"""Each step again, with 2Φ(·/h) − 1 in place of the sign, as in Horowitz (1992)."""

import math
from dataclasses import replace

import numpy as np

from twosms import _core
from twosms._util.outliers import clipped
from twosms._util.products import index_of, weighted_rms
from twosms._util.typing import FloatArray
from twosms._util.weights import effective_size
from twosms.estimation.direction import Direction
from twosms.estimation.gamma import Gamma

SCATTER = 16
"""Further starts of each search for the estimate, so that it does not stall on a local peak."""


def smooth_direction(start: Direction) -> Direction:
    """Beyond 400 rows h shrinks faster than m**-0.2, so that bias fades beside the noise."""
    rows, m = start.rows, effective_size(start.rows.weights)
    h = 0.64 * math.pow(m, -0.2) * min(1.0, math.pow(m / 400, -0.1))
    point, _ = _core.peak(
        _core.Link.smooth_sign,
        rows.z,
        rows.weights,
        start.whitened_constraints,
        start.point,
        h,
        SCATTER,
    )
    coef = start.normalization.estimate(rows.unwhiten(point))
    return replace(start, coef=coef, smoothing=h, search=f"{start.search}, then Newton")


def smooth_gamma(start: Gamma, beta: Direction) -> Gamma:
    """Where the smoothed γ is infinite, the unsmoothed one stands in as a bound."""
    terms, matches = start.terms, start.matches
    unit = 1 / beta.whitened_scale  # the search works on an index of about unit size
    rows = np.column_stack([index_of(terms.rows, beta.coef) / unit, terms.lag])
    gaps = index_of(terms.gaps, beta.coef)[:, None]
    low, high = (limit / unit for limit in beta.normalization.limits)

    def kernel(bandwidth: float) -> FloatArray:
        return _core.kernel_weights(start.matching.shape, gaps, np.array([bandwidth]))

    matched = kernel(matches.bandwidth) > 0
    spread = weighted_rms(clipped(start.u), start.rows.weights) or unit
    h = 0.58 * spread * math.pow(effective_size(terms.weights[matched]), -1 / 5)

    def peak(bandwidth: float, near: float, scatter: int) -> float:
        weights = terms.weights * kernel(bandwidth)
        return unit * _core.gamma_peak(rows, weights, h / unit, near / unit, low, high, scatter)

    value = peak(matches.bandwidth, start.value, SCATTER)
    if math.isinf(value):
        return replace(start, smoothing=h, unbounded=math.copysign(1, value))
    assert matches.path is not None
    bandwidths, unsmoothed = matches.path
    gammas = np.array([peak(bandwidth, value, 1) for bandwidth in bandwidths])
    path = np.array([bandwidths, np.where(np.isinf(gammas), unsmoothed, gammas)])
    return replace(
        start, smoothing=h, value=value, unbounded=0.0, matches=replace(matches, path=path)
    )
