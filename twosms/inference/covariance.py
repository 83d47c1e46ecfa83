"""Intervals, p-values and standard errors of an estimate with a normal limit."""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from twosms._util.typing import FloatArray
from twosms.estimation.normalization import Normalization


@dataclass(frozen=True, eq=False)
class Covariance:
    method: str
    """Its title, such as "clustered standard errors"."""
    estimate: FloatArray
    matrix: FloatArray
    df: float | None = None
    """The degrees of freedom of Student's t, if that takes the normal's place."""
    warnings: tuple[str, ...] = ()

    def ends(self, level: float) -> FloatArray:
        """One row a coefficient: the lower end and the upper."""
        reach = -_quantile((1 - level) / 2, self.df) * self.std_errors()
        return np.column_stack([self.estimate - reach, self.estimate + reach])

    def pvalues(self) -> FloatArray:
        pairs = zip(self.estimate.tolist(), self.std_errors().tolist(), strict=True)
        return np.array([_tails(b / se, self.df) if se else float(b == 0) for b, se in pairs])

    def std_errors(self) -> FloatArray:
        return np.sqrt(np.maximum(np.diag(self.matrix), 0.0))

    def scaled(self, scale: Normalization) -> "Covariance":
        """The delta method for θ / size(θ)."""
        ratios = scale.apply(self.estimate)
        gradient = np.zeros_like(ratios)
        gradient[scale.basis] = ratios[scale.basis]
        jacobian = (np.eye(len(ratios)) - np.outer(ratios, gradient)) / scale.size(self.estimate)
        if np.isfinite(self.matrix).all():
            matrix = jacobian @ self.matrix @ jacobian.T
        else:
            matrix = np.diag(np.where(jacobian.any(axis=1), np.inf, 0.0))
        return replace(self, estimate=ratios, matrix=matrix)


def _quantile(share: float, df: float | None) -> float:
    if df is None:
        return NormalDist().inv_cdf(share)
    from scipy.special import stdtrit

    return float(stdtrit(df, share))


def _tails(statistic: float, df: float | None) -> float:
    if df is None:
        return math.erfc(abs(statistic) / math.sqrt(2))
    from scipy.special import stdtr

    return float(2 * stdtr(df, -abs(statistic)))
