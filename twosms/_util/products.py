"""Matrix products that avoid BLAS, whose last bits depend on how many threads it is given."""

import numpy as np

from twosms._util.typing import FloatArray


def index_of(rows: FloatArray, coef: FloatArray) -> FloatArray:
    """rows @ coef"""
    return np.asarray(np.einsum("ij,j->i", rows, coef))


def on_axes(rows: FloatArray, axes: FloatArray) -> FloatArray:
    """rows @ axes.T"""
    return np.asarray(np.einsum("ij,lj->il", rows, axes, order="C"))


def second_moments(rows: FloatArray, weights: FloatArray | float = 1.0) -> FloatArray:
    """Σ weight · row row'"""
    columns = np.ascontiguousarray(rows.T)
    return np.asarray(np.einsum("ji,li->jl", columns * weights, columns))


def lengths(rows: FloatArray) -> FloatArray:
    """The Euclidean length of each row."""
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", rows, rows)))


def weighted_rms(values: FloatArray, weights: FloatArray) -> float:
    return float(np.sqrt((weights * values**2).sum() / weights.sum()))
