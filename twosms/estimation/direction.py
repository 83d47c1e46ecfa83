"""The direction that maximises a weighted score: step 1, and the whole of a one-step estimator."""

from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from twosms import _core
from twosms._util.products import index_of, on_axes
from twosms._util.typing import FloatArray
from twosms.estimation.estimate import Fact, Maximum
from twosms.estimation.normalization import Normalization
from twosms.estimation.profiles import profiles
from twosms.search.options import DifferentialEvolution, Solver
from twosms.search.progress import SearchBar
from twosms.search.solution import Solution
from twosms.terms.rows import Rows


@dataclass(frozen=True, eq=False, kw_only=True)
class Direction(Maximum):
    solution: Solution
    """The maximum of the unsmoothed score."""
    smoothing: float | None = None
    """The bandwidth, on the whitened scale, with which each sign was then smoothed, if it was."""
    solver: Solver
    constraints: FloatArray
    """The bounds, as rows w with w · coef > 0, for the sign that the ±1 took."""
    held: tuple[int, ...]
    """The coefficients that would lie outside the bounds, if they were free."""

    @cached_property
    def index(self) -> FloatArray:
        return index_of(self.rows.values, self.coef)

    @cached_property
    def point(self) -> FloatArray:
        """The estimate as a unit vector on the whitened axes."""
        return self.rows.whiten(self.coef)

    @cached_property
    def whitened_scale(self) -> float:
        """The factor that turns an index on the reported scale into one on the whitened scale."""
        return float(self.normalization.size(self.rows.unwhiten(self.point)))

    @property
    def whitened_constraints(self) -> FloatArray:
        return on_axes(self.constraints, self.rows.axes)

    @cached_property
    def unbounded(self) -> dict[int, float]:
        """The coefficients that can grow for ever and change no row's sign, and which way."""
        scale, values = self.normalization, self.rows.values
        if len(self.coef) == 1:  # a lone coefficient is only a sign
            return {}
        agreement = np.sign(values) * np.sign(self.index)[:, None]
        ways = (agreement.min(axis=0) >= 0).astype(float) - (agreement.max(axis=0) <= 0)
        if scale.bounds is not None:  # a growing divisor would move all the others
            ways[scale.basis] = 0
        return {
            j: way for j, way in enumerate(ways.tolist()) if way and np.isinf(scale.limits[way > 0])
        }

    def profiles(self) -> FloatArray:
        if self.smoothing is None:
            return profiles(self.rows, self.coef)
        return profiles(
            self.rows, self.coef, _core.Link.smooth_sign, self.smoothing / self.whitened_scale
        )


def best_direction(
    rows: Rows,
    scale: Normalization,
    solver: Solver,
    n_threads: int,
    progress: bool,
    facts: tuple[Fact, ...] = (),
) -> Direction:
    """Maximises Σ w sgn(row · b). Bounds enter only if the free maximum breaks them."""

    def solve(constraints: FloatArray) -> Solution:
        with closing(SearchBar(1, n_threads)) as bar:
            problem = rows.values, constraints, rows.weights[None], solver._compiled(), n_threads
            return Solution(*_core.maximize(*problem, watcher=bar.show if progress else None)[0])

    k, scale = len(rows.names), scale.among(rows.names)
    solution, boxes = solve(np.empty((0, k))), scale.boxes(k)
    if held := scale.outside(solution.coef):
        found = [solve(constraints) for constraints in boxes]
        best = max(found, key=lambda each: each.score)
        bound = max(each.upper_bound for each in found)
        solution = replace(best, upper_bound=bound, certified=best.score == bound)
    unit = rows.weight_unit
    exact = "exact sweep" if k <= 2 else "branch and bound"
    return Direction(
        names=rows.names,
        coef=scale.estimate(solution.coef),
        normalization=scale,
        search="differential evolution" if isinstance(solver, DifferentialEvolution) else exact,
        rows=rows,
        solution=replace(
            solution, score=unit * solution.score, upper_bound=unit * solution.upper_bound
        ),
        facts=facts,
        warnings=rows.warnings,
        solver=solver,
        constraints=max(boxes, key=lambda box: int((index_of(box, solution.coef) > 0).sum())),
        held=held,
    )
