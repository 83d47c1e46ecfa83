"""The maximum score estimator of Honoré and Kyriazidou (2000)."""

from twosms._core import TermKind
from twosms.estimation.direction import best_direction
from twosms.estimation.normalization import Normalization
from twosms.inference.plan import Plan
from twosms.inference.score import score_intervals
from twosms.models.hk import HKModel
from twosms.models.score import DynamicScoreModel
from twosms.results.results import Results
from twosms.search.options import Solver
from twosms.terms.hk_pairs import matched_pairs
from twosms.terms.matching import Matching


class HKMaxScore(HKModel, DynamicScoreModel):
    """Estimates β and γ together, from pairs of periods followed by nearly equal regressors.

    It needs four periods, strictly exogenous regressors and no law for the errors. It allows
    persistent regressors, but its precision falls with each continuous one.

    Examples:
        >>> import twosms
        >>> data = twosms.simulate.paper_design(1).sample(2500, rng=0)
        >>> model = twosms.HKMaxScore.from_formula("y ~ x1 + x2", data, entity="id", time="time")
        >>> model.fit(normalize="x1", rng=0).params.round(1).to_dict()
        {'x1': 1.0, 'x2': 1.5, 'y.L1': -1.6}
    """

    _title = "Honoré–Kyriazidou maximum score"

    def _fit(self, matching: Matching, scale: Normalization, solver: Solver, plan: Plan) -> Results:
        panel, pairs = matched_pairs(
            self._panel, TermKind.hk_score, matching, self._discrete, self._max_terms
        )
        estimate = best_direction(pairs, scale, solver, plan.n_threads, plan.progress)
        return self._results(panel, score_intervals(plan, panel, estimate), estimate)
