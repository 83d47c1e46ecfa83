"""The two-step maximum score estimator of Ouyang and Yang."""

from twosms.estimation.direction import best_direction
from twosms.estimation.gamma import best_gamma
from twosms.estimation.normalization import Normalization
from twosms.inference.plan import Plan
from twosms.inference.score import score_intervals
from twosms.models.base import PanelModel
from twosms.models.score import PAIRS, TwoStepModel
from twosms.results.results import Results
from twosms.search.options import Solver
from twosms.terms.matching import Matching
from twosms.terms.pairs import step_one_pairs, step_two_terms


class TwoStepMaxScore(PanelModel, TwoStepModel):
    """Estimates y_it = 1[x_it'β + γ y_i,t−1 + α_i − ε_it > 0], with α_i and ε's law unrestricted.

    Step 1 finds β from pairs of periods whose neighbours have equal outcomes, and step 2 finds γ
    given β. It needs a continuous regressor and five periods, or four with
    `fit(pairs="equal_lags")`. The regressors must be strictly exogenous, and i.i.d. or
    exchangeable over time: no trends, and no persistence.

    Examples:
        >>> import twosms
        >>> data = twosms.simulate.paper_design(1).sample(2500, rng=0)
        >>> model = twosms.TwoStepMaxScore.from_formula(
        ...     "y ~ x1 + x2", data, entity="id", time="time"
        ... )
        >>> model.fit(normalize="x1", rng=0).params.round(1).to_dict()
        {'x1': 1.0, 'x2': 0.8, 'y.L1': -0.8}
    """

    _title = "Two-step maximum score"

    def _fit(
        self, rule: str, matching: Matching, scale: Normalization, solver: Solver, plan: Plan
    ) -> Results:
        panel, pairs = step_one_pairs(self._panel, rule, self._max_terms)
        terms = step_two_terms(panel, matching, self._max_terms)
        beta = best_direction(pairs, scale, solver, plan.n_threads, plan.progress, (PAIRS[rule],))
        gamma = best_gamma(terms, beta, matching)
        intervals = score_intervals(plan, panel, beta, gamma)
        return self._results(panel, intervals, beta, gamma)
