"""Manski's (1975) maximum score estimator for a cross-section."""

from typing import TypeVar

import numpy as np

from twosms._util.docstrings import shares_arguments
from twosms.data import caller_context, cross_section_from_arrays, cross_section_from_formula
from twosms.estimation.direction import best_direction
from twosms.estimation.normalization import Normalization
from twosms.inference.plan import Plan
from twosms.inference.score import score_intervals
from twosms.models.score import StaticScoreModel
from twosms.results.results import Results
from twosms.search.options import Solver
from twosms.terms.collinearity import drop_columns, redundant_columns
from twosms.terms.precision import refuse_extreme_units
from twosms.terms.rows import Rows

_Self = TypeVar("_Self", bound="MaxScore")


class MaxScore(StaticScoreModel):
    """Estimates y = 1[x'β − ε > 0], where ε has median zero given x. An intercept comes last.

    Examples:
        >>> import twosms
        >>> data = twosms.simulate.paper_design(1).sample(2500, rng=0).query("time == 0")
        >>> result = twosms.MaxScore.from_formula("y ~ x1 + x2", data).fit(rng=0)
        >>> list(result.params.index), result.solution.certified
        (['x1', 'x2', 'Intercept'], True)
    """

    _title = "Maximum score"

    def __init__(
        self, y: object, x: object, *, weights: object = None, cluster: object = None
    ) -> None:
        """A model from arrays, with one entry (or row of x) for each observation.

        Args:
            y: The binary outcome.
            x: The regressors, without a constant. An array's are named x1, x2, ...
            weights: Each row's sampling weight.
            cluster: Each row's group, for intervals that resample whole groups.
        """
        self._panel = cross_section_from_arrays(y, x, weights=weights, cluster=cluster)

    @classmethod
    @shares_arguments(__init__)
    def from_formula(
        cls: type[_Self],
        formula: str,
        data: object,
        *,
        weights: object = None,
        cluster: object = None,
    ) -> _Self:
        """A model from a formula and a frame, whose columns the other arguments may name.

        Args:
            formula: Such as "y ~ x1 + np.log(x2)". Add "- 1" for no intercept.
            data: A pandas, polars or Arrow frame.
        """
        model = cls.__new__(cls)
        model._panel = cross_section_from_formula(
            formula, data, weights=weights, cluster=cluster, context=caller_context()
        )
        return model

    def _fit(self, scale: Normalization, solver: Solver, plan: Plan) -> Results:
        panel = self._panel
        refuse_extreme_units(panel.names, panel.x)
        if redundant := redundant_columns(panel.x, last_first=panel.names[-1] == "Intercept"):
            panel = drop_columns(panel, redundant, panel.x, "rows")
        signed = (2.0 * panel.y - 1)[:, None] * panel.x
        rows = Rows.of(
            panel.names, signed, panel.individual_weights, np.arange(len(signed), dtype=np.int64)
        )
        beta = best_direction(rows, scale, solver, plan.n_threads, plan.progress)
        return self._results(panel, score_intervals(plan, panel, beta), beta)
