"""The two-step maximum score estimator of Ouyang and Yang."""

from twosms.inference.bootstrap import Bootstrap
from twosms.inference.runner import Runner
from twosms.models.direction import Direction
from twosms.models.gamma import Gamma
from twosms.models.intervals import score_intervals
from twosms.models.profiles import two_step_profiles
from twosms.models.report import Report
from twosms.models.sample import Sample
from twosms.models.settings import Matching
from twosms.models.terms import Terms
from twosms.models.two_step_base import TwoStepModel


class TwoStepMaxScore(TwoStepModel):
    """Estimates y_it = 1[x_it'β + γ y_i,t−1 + α_i − ε_it > 0], with α_i and ε's law unrestricted.

    It needs five periods, a continuous regressor, and regressors without trends. Step 1 finds β
    from pairs of periods whose neighbours have equal outcomes, and step 2 finds γ given β.
    """

    _title = "Two-step maximum score"
    _smooth = False

    def _finish(
        self,
        sample: Sample,
        direction: Direction,
        terms: Terms,
        matching: Matching,
        method: Bootstrap | None,
        runner: Runner,
    ) -> Report:
        gamma = Gamma.maximize(terms, direction, matching)
        return Report(
            title=self._title,
            sample=sample,
            coef=direction.coef,
            direction=direction,
            gamma=gamma,
            search=direction.search,
            profiles=two_step_profiles(direction.rows, direction.coef, gamma),
            intervals=score_intervals(method, runner, sample.panel, direction, gamma)
            if method
            else None,
        )
