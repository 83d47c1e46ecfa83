"""The two-step estimator with each sign smoothed, as in Horowitz (1992)."""

from twosms.estimation.direction import best_direction
from twosms.estimation.gamma import best_gamma
from twosms.estimation.normalization import Normalization
from twosms.estimation.smoothed import smooth_direction, smooth_gamma
from twosms.inference.plan import Plan
from twosms.inference.score import score_intervals
from twosms.models.base import PanelModel
from twosms.models.score import PAIRS, TwoStepModel
from twosms.results.record import NORMAL_TOO_LATE
from twosms.results.results import Results
from twosms.search.options import Solver
from twosms.terms.matching import Matching
from twosms.terms.pairs import step_one_pairs, step_two_terms


class SmoothedTwoStepMaxScore(PanelModel, TwoStepModel):
    """The model and assumptions of `TwoStepMaxScore`, with 2Φ(·/h) − 1 in place of each sign.

    It is more precise in simulations, but no theorem covers it. Of the bootstraps it takes only
    the ordinary one.

    Examples:
        >>> import twosms
        >>> data = twosms.simulate.paper_design(1).sample(2500, rng=0)
        >>> model = twosms.SmoothedTwoStepMaxScore.from_formula(
        ...     "y ~ x1 + x2", data, entity="id", time="time"
        ... )
        >>> model.fit(normalize="x1", rng=0).params.round(1).to_dict()
        {'x1': 1.0, 'x2': 1.0, 'y.L1': -0.9}
    """

    _title = "Smoothed two-step maximum score"
    _why_no_covariance = NORMAL_TOO_LATE
    _smooth = True

    def _fit(
        self, rule: str, matching: Matching, scale: Normalization, solver: Solver, plan: Plan
    ) -> Results:
        panel, pairs = step_one_pairs(self._panel, rule, self._max_terms)
        terms = step_two_terms(panel, matching, self._max_terms)
        start = best_direction(pairs, scale, solver, plan.n_threads, plan.progress, (PAIRS[rule],))
        beta = smooth_direction(start)
        gamma = smooth_gamma(best_gamma(terms, beta, matching), beta)
        intervals = score_intervals(plan, panel, beta, gamma)
        return self._results(panel, intervals, beta, gamma)
