"""Intervals, p-values and standard errors of an estimate with a normal limit."""

from dataclasses import dataclass, replace

import numpy as np

from twosms._util.typing import FloatArray
from twosms.estimation.normalization import Normalization
from twosms.inference.ratios import ratio_ends


@dataclass(frozen=True, eq=False)
class Covariance:
    method: str
    """Its title, such as "clustered standard errors"."""
    estimate: FloatArray
    matrix: FloatArray
    df: FloatArray | float | None = None
    """The degrees of freedom of Student's t, if that takes the normal's place: for all the
    coefficients, or for each."""
    warnings: tuple[str, ...] = ()
    unscaled: "Covariance | None" = None
    """If the estimate has been normalised: the same on its own scale."""
    scale: Normalization | None = None
    """And that normalisation."""

    def ends(self, level: float) -> FloatArray:
        """One row a coefficient: the lower end and the upper."""
        from scipy.special import stdtrit

        critical = -stdtrit(self.freedom, (1 - level) / 2)
        if self.unscaled is None or self.scale is None:
            reach = critical * self.std_errors()
            return np.column_stack([self.estimate - reach, self.estimate + reach])
        shape = self.unscaled.matrix * np.outer(critical, critical)
        return ratio_ends(self.unscaled.estimate, shape, self.scale.basis)

    def pvalues(self) -> FloatArray:
        """No normalisation changes whether a coefficient is zero."""
        from scipy.special import stdtr

        own = self.unscaled or self
        errors = own.std_errors()
        statistics = np.abs(own.estimate) / np.where(errors > 0, errors, 1)
        return np.where(errors > 0, 2 * stdtr(self.freedom, -statistics), own.estimate == 0)

    def std_errors(self) -> FloatArray:
        return np.sqrt(np.maximum(np.diag(self.matrix), 0.0))

    @property
    def freedom(self) -> FloatArray:
        """For each coefficient; infinite for the normal."""
        return np.full(len(self.estimate), np.inf if self.df is None else self.df, np.float64)

    def scaled(self, scale: Normalization) -> "Covariance":
        """The matrix comes from the delta method for θ / size(θ). The intervals do not."""
        own = self.unscaled or self
        ratios = scale.apply(own.estimate)
        gradient = np.zeros_like(ratios)
        gradient[scale.basis] = ratios[scale.basis]
        jacobian = (np.eye(len(ratios)) - np.outer(ratios, gradient)) / scale.size(own.estimate)
        unknown = ~np.isfinite(own.matrix)
        matrix = jacobian @ np.where(unknown, 0.0, own.matrix) @ jacobian.T
        lost = np.flatnonzero(jacobian[:, unknown.diagonal()].any(axis=1))
        matrix[lost, lost] = np.inf
        return replace(self, estimate=ratios, matrix=matrix, unscaled=own, scale=scale)
