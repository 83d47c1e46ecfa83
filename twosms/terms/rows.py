"""The rows of an objective, in the user's units and whitened: uncorrelated, and of equal spread."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from twosms import _core
from twosms._util.outliers import clipped_rows
from twosms._util.products import lengths, on_axes
from twosms._util.typing import FloatArray, IntArray
from twosms.errors import DataError, TwosmsWarning
from twosms.terms.matching import Matches


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows that should each have a positive index. No row is all zeros or without weight."""

    names: tuple[str, ...]
    values: FloatArray
    weights: FloatArray
    entity: IntArray
    n_pairs: int
    """The number of rows before those of all zeros were left out."""
    matches: Matches | None = None
    """How the rows were matched on the regressors, if they were."""
    warnings: tuple[TwosmsWarning, ...] = ()
    weight_unit: float = 1.0
    """What a weight of one counts in the objective that is reported."""

    @classmethod
    def of(
        cls, names: tuple[str, ...], values: FloatArray, weights: FloatArray, entity: IntArray
    ) -> "Rows":
        """Leaves out the rows that no coefficients can give a score."""
        used = values.any(axis=1) & (weights > 0)
        if used.all():
            return cls(names, values, weights, entity, len(values))
        return cls(names, values[used], weights[used], entity[used], len(values))

    @cached_property
    def axes(self) -> FloatArray:
        """On these axes the clipped rows have the identity as their weighted second moments."""
        axes = _core.whitening_axes(
            clipped_rows(self.values) * np.sqrt(self.weights / self.weights.mean())[:, None]
        )
        if len(axes) < self.values.shape[1]:
            raise DataError("The regressors are collinear but for a few rows. Leave one out.")
        return axes

    @cached_property
    def z(self) -> FloatArray:
        """The whitened rows."""
        return on_axes(self.values, self.axes)

    def whiten(self, coef: FloatArray) -> FloatArray:
        """The unit vector that gives the whitened rows the same signs."""
        units = np.abs(self.axes).max(axis=0)
        point = np.linalg.solve((self.axes / units).T, coef / units)[None]
        point /= np.abs(point).max()
        return np.asarray(point[0] / lengths(point))

    def unwhiten(self, points: FloatArray) -> FloatArray:
        """Coefficients of the regressors, for one whitened point or for one a row."""
        return on_axes(np.atleast_2d(points), self.axes.T).reshape(points.shape)

    def share_right(self, coef: FloatArray) -> float:
        right = _core.score(self.values, self.weights, coef[None], True, 1)[0]
        return min(1.0, float(right / self.weights.sum()))
