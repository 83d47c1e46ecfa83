"""Manski's (1987) maximum score estimator for static panels."""

from twosms._core import TermKind
from twosms.estimation.direction import best_direction
from twosms.estimation.normalization import Normalization
from twosms.inference.plan import Plan
from twosms.inference.score import score_intervals
from twosms.models.base import PanelModel
from twosms.models.score import StaticScoreModel
from twosms.results.results import Results
from twosms.search.options import Solver
from twosms.terms.pairs import signed_pairs


class StaticPanelMaxScore(PanelModel, StaticScoreModel):
    """Estimates y_it = 1[x_it'β + α_i − ε_it > 0] from every two periods whose outcomes differ.

    It needs two periods, strictly exogenous regressors of which one is continuous, and errors
    whose law is the same in every period.

    Examples:
        >>> import twosms
        >>> data = twosms.simulate.Design(beta=(1, -2)).sample(1000, rng=0)
        >>> model = twosms.StaticPanelMaxScore.from_formula(
        ...     "y ~ x1 + x2", data, entity="id", time="time"
        ... )
        >>> model.fit(normalize="x1", rng=0).params.round(1).to_dict()
        {'x1': 1.0, 'x2': -2.2}
    """

    _title = "Static panel maximum score"
    _static = True

    def _fit(self, scale: Normalization, solver: Solver, plan: Plan) -> Results:
        panel, pairs = signed_pairs(self._panel, TermKind.static_pair, self._max_terms)
        beta = best_direction(pairs, scale, solver, plan.n_threads, plan.progress)
        return self._results(panel, score_intervals(plan, panel, beta), beta)
