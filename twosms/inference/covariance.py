"""Intervals, p-values and standard errors of an estimate with a normal limit."""

from dataclasses import dataclass, replace

import numpy as np

from twosms._util.typing import FloatArray
from twosms.estimation.normalization import Normalization
from twosms.inference.ratios import ratio_ends


@dataclass(frozen=True, eq=False)
class Covariance:
    """Holds the estimate on its own scale, and reports on the normalisation's."""

    method: str
    """Its title, such as "clustered standard errors"."""
    estimate: FloatArray
    matrix: FloatArray
    df: FloatArray | float | None = None
    """The degrees of freedom of Student's t, if that takes the normal's place: for all the
    coefficients, or for each."""
    warnings: tuple[str, ...] = ()
    normalization: Normalization | None = None
    bias: FloatArray | float = 0.0
    """A bound on the size of each estimate's bias, which intervals and tests allow for."""

    def ends(self, level: float) -> FloatArray:
        """One row a coefficient: the lower end and the upper."""
        from scipy.special import stdtrit

        critical = -stdtrit(self.freedom, (1 - level) / 2)
        if self.normalization is None:
            reach = critical * self.std_errors() + self.bias
            return np.column_stack([self.estimate - reach, self.estimate + reach])
        shape = self.matrix * np.outer(critical, critical)
        return ratio_ends(self.estimate, shape, self.normalization.basis)

    def pvalues(self) -> FloatArray:
        """No normalisation changes whether a coefficient is zero."""
        from scipy.special import stdtr

        errors, sizes = _errors(self.matrix), np.maximum(np.abs(self.estimate) - self.bias, 0.0)
        statistics = sizes / np.where(errors > 0, errors, 1)
        return np.where(errors > 0, 2 * stdtr(self.freedom, -statistics), sizes == 0)

    def std_errors(self) -> FloatArray:
        return _errors(self.reported_matrix())

    @property
    def freedom(self) -> FloatArray:
        """For each coefficient; infinite for the normal."""
        return np.full(len(self.estimate), np.inf if self.df is None else self.df, np.float64)

    def scaled(self, scale: Normalization) -> "Covariance":
        return replace(self, normalization=scale)

    def reported_matrix(self) -> FloatArray:
        """Once normalised, it comes from the delta method for θ / size(θ). The intervals do not."""
        if (scale := self.normalization) is None:
            return self.matrix
        ratios, gradient = scale.apply(self.estimate), scale.gradient(self.estimate)
        jacobian = (np.eye(len(ratios)) - np.outer(ratios, gradient)) / scale.size(self.estimate)
        unknown = ~np.isfinite(self.matrix)
        matrix: FloatArray = jacobian @ np.where(unknown, 0.0, self.matrix) @ jacobian.T
        lost = np.flatnonzero(jacobian[:, unknown.diagonal()].any(axis=1))
        matrix[lost, lost] = np.inf
        return matrix


def _errors(matrix: FloatArray) -> FloatArray:
    return np.sqrt(np.maximum(np.diag(matrix), 0.0))
