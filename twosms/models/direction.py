"""The direction that maximises a weighted score: step 1, and the whole of a one-step estimator."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from twosms import _core
from twosms._products import index_of, on_axes
from twosms._typing import FloatArray
from twosms.errors import DataError
from twosms.models.normalization import Normalization
from twosms.models.rows import Rows
from twosms.search.options import DifferentialEvolution, Solver
from twosms.search.solution import Solution


@dataclass(frozen=True, eq=False)
class Direction:
    rows: Rows
    coef: FloatArray
    """On the reported scale."""
    normalization: Normalization
    walls: FloatArray
    """The bounds, with the sign that the ±1 took."""
    solver: Solver
    solution: Solution

    @classmethod
    def maximize(
        cls, rows: Rows, normalization: Normalization, solver: Solver, n_threads: int
    ) -> "Direction":
        boxes = normalization.boxes(rows.values.shape[1])
        compiled, weights = solver._compiled(), rows.weights[None]
        found = [
            Solution(*_core.maximize(rows.values, walls, weights, compiled, n_threads)[0])
            for walls in boxes
        ]
        best = int(np.argmax([solution.score for solution in found]))
        bound = max(solution.upper_bound for solution in found)
        solution = replace(found[best], upper_bound=bound, certified=found[best].score == bound)
        direction = cls(rows, solution.coef, normalization, boxes[best], solver, solution)
        return direction.moved_to(solution.coef)

    def moved_to(self, coef: FloatArray) -> "Direction":
        """The same fit at other coefficients, given on any scale."""
        size = self.normalization.size(coef)
        if size < 1e-300:
            raise DataError(
                "The coefficient that sets the scale is estimated as zero. Normalise on a "
                "regressor that matters for the outcome."
            )
        return replace(self, coef=coef / size)

    @cached_property
    def index(self) -> FloatArray:
        return index_of(self.rows.values, self.coef)

    @cached_property
    def point(self) -> FloatArray:
        """The estimate as a unit vector on the whitened axes."""
        return self.rows.whiten(self.coef)

    @cached_property
    def stretch(self) -> float:
        """The whitened index over the reported one."""
        return float(self.normalization.size(self.rows.unwhiten(self.point)))

    @property
    def whitened_walls(self) -> FloatArray:
        return on_axes(self.walls, self.rows.axes)

    @cached_property
    def unbounded(self) -> dict[int, float]:
        """The coefficients that can grow for ever and change no row's sign, and which way."""
        scale, values = self.normalization, self.rows.values
        agreement = np.sign(values) * np.sign(self.index)[:, None]
        ways = (agreement.min(axis=0) >= 0).astype(float) - (agreement.max(axis=0) <= 0)
        fixed = 0 if len(scale.names) == 1 else scale.pinned
        return {
            j: way
            for j, way in enumerate(ways.tolist())
            if way and j != fixed and np.isinf(scale.limits[way > 0])
        }

    @property
    def search(self) -> str:
        if isinstance(self.solver, DifferentialEvolution):
            return "differential evolution"
        return "exact sweep" if len(self.coef) <= 2 else "branch and bound"
