"""The direction that maximises a weighted score: step 1, and the whole of a one-step estimator."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from twosms import _core
from twosms._util.products import index_of, on_axes
from twosms._util.typing import FloatArray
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
    held: tuple[int, ...]
    """The coefficients that would lie outside the bounds, if they were free."""

    @classmethod
    def maximize(
        cls, rows: Rows, normalization: Normalization, solver: Solver, n_threads: int
    ) -> "Direction":
        def solve(walls: FloatArray) -> Solution:
            found = _core.maximize(
                rows.values, walls, rows.weights[None], solver._compiled(), n_threads
            )
            return Solution(*found[0])

        k = rows.values.shape[1]
        solution, boxes = solve(np.empty((0, k))), normalization.boxes(k)
        if held := normalization.outside(solution.coef):
            found = [solve(walls) for walls in boxes]
            best = max(found, key=lambda each: each.score)
            bound = max(each.upper_bound for each in found)
            solution = replace(best, upper_bound=bound, certified=best.score == bound)
        walls = max(boxes, key=lambda box: int((index_of(box, solution.coef) > 0).sum()))
        direction = cls(rows, solution.coef, normalization, walls, solver, solution, held)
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
