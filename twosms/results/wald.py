"""Wald tests of linear restrictions, for estimates with a normal limit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from twosms._util.typing import FloatArray
from twosms.errors import OptionError
from twosms.inference.covariance import Covariance
from twosms.results.restrictions import parse_restrictions

_ZERO = 1e-10
"""An eigenvalue of a correlation matrix that is zero but for rounding."""
_SINGULAR = (
    "The covariance of these restrictions is singular, so they have no Wald test. Either the "
    "normalisation fixes a combination of them, or they match or outnumber the clusters."
)


@dataclass(frozen=True)
class WaldTest:
    """What `Results.wald_test` returns."""

    statistic: float
    """(Rb − q)' (R cov R')⁻¹ (Rb − q), on the model's own scale. It is χ² in large samples."""
    df: int
    """The number of independent restrictions."""
    pvalue: float
    """From Hotelling's T², which allows for few individuals or clusters as Student's t does."""

    def __str__(self) -> str:
        return f"Wald test: statistic = {self.statistic:.4g}, df = {self.df}, p = {self.pvalue:.3g}"


def wald_test(
    covariance: Covariance, matrix: FloatArray, values: FloatArray, n_clusters: int | None = None
) -> WaldTest:
    """Of matrix @ coefficients = values. The rows of the matrix are independent."""
    from scipy.special import fdtrc

    if n_clusters is not None and len(matrix) >= n_clusters:
        raise OptionError(_SINGULAR)
    if (scale := covariance.normalization) is not None:
        # R θ / size(θ) = q is tested as R θ − q size(θ) = 0, like Fieller's intervals.
        covariance, gradient = (
            replace(covariance, normalization=None),
            scale.gradient(covariance.estimate),
        )
        rows = _standardized(np.vstack([matrix, gradient]), covariance)[0]
        if np.linalg.matrix_rank(rows) < len(rows):
            raise OptionError(_SINGULAR)
        matrix, values = matrix - np.outer(values, gradient), np.zeros(len(values))
    involved = matrix.any(axis=0)
    matrix, errors = matrix[:, involved], covariance.std_errors()[involved]
    gap = matrix @ covariance.estimate[involved] - values
    variance = matrix @ covariance.matrix[np.ix_(involved, involved)] @ matrix.T
    sizes = np.abs(matrix) @ errors
    if not (np.isfinite(sizes).all() and sizes.all()) or (
        np.linalg.eigvalsh(variance / np.outer(sizes, sizes))[0] < _ZERO
    ):
        raise OptionError(_SINGULAR)
    if (bias := np.broadcast_to(covariance.bias, involved.shape)[involved]).any():
        gap = _least_gap(gap, matrix * bias, variance)
    statistic = float(gap / sizes @ np.linalg.solve(variance / np.outer(sizes, sizes), gap / sizes))
    count = len(matrix)
    freedom = 1 / max(float(np.mean(1 / covariance.freedom[involved])), 1e-9)
    left = max(freedom - count + 1, 1.0)
    ratio = statistic / count * left / (left + count - 1)
    return WaldTest(statistic, count, float(fdtrc(count, left, ratio)))


def _least_gap(gap: FloatArray, moves: FloatArray, variance: FloatArray) -> FloatArray:
    """The gap under the most favourable biases. A column of `moves` is one at its bound."""
    from scipy.optimize import lsq_linear

    whiten = np.linalg.inv(np.linalg.cholesky(variance))
    shares = lsq_linear(whiten @ moves, whiten @ gap, (-1, 1), method="bvls").x
    return np.asarray(gap - moves @ shares)


def read(
    text: object, names: Sequence[str], covariance: Covariance
) -> tuple[FloatArray, FloatArray]:
    """R and q of "a = b, c = 0", less the restrictions that the others imply."""
    if isinstance(text, list | tuple | pd.Index) and all(isinstance(part, str) for part in text):
        text = ", ".join(text)
    if not isinstance(text, str) or not text.strip():
        raise OptionError(
            f"Write the restrictions as text, such as '{names[-1]} = 0', and not as {text!r}."
        )
    matrix, values = parse_restrictions(text, names)
    if not matrix.any(axis=1).all():
        raise OptionError(
            f"Each restriction must involve a coefficient, and one in {text!r} does not."
        )
    rows, sizes = _standardized(matrix, covariance)
    kept: list[int] = []
    for i in range(len(rows)):
        if np.linalg.matrix_rank(rows[[*kept, i]]) > len(kept):
            kept.append(i)
    solution = np.linalg.lstsq(rows[kept], (values / sizes)[kept], rcond=None)[0]
    if not np.allclose(rows @ solution, values / sizes):
        raise OptionError(f"The restrictions in {text!r} contradict each other.")
    return matrix[kept], values[kept]


def _standardized(matrix: FloatArray, covariance: Covariance) -> tuple[FloatArray, FloatArray]:
    """The rows in standard errors, so that no units decide their rank; and their divisors."""
    errors = covariance.std_errors()
    rows = matrix * np.where(errors > 0, errors, 1)
    sizes = np.abs(rows).max(axis=1)
    return rows / sizes[:, None], sizes
