"""The dynamic probit with correlated random effects, as Wooldridge (2005) conditions it."""

from contextlib import closing
from dataclasses import replace

from twosms._util.checks import one_of
from twosms._util.progress import Bar
from twosms._util.typing import Rng
from twosms.diagnostics.diagnose import Diagnosis
from twosms.estimation.estimate import Fact
from twosms.estimation.normalization import Normalization
from twosms.estimation.probit import best_probit
from twosms.inference.logit import require_normal_limit
from twosms.inference.plan import Plan
from twosms.inference.probit import intervals_and_effects
from twosms.models.arguments import directs_arguments
from twosms.models.base import PanelModel
from twosms.results.results import Results
from twosms.terms.probit import CONDITIONINGS, longest_runs


class RandomEffectsProbit(PanelModel):
    """The usual benchmark: a dynamic probit in which the individual effect α is normal.

    The mean of α depends on the first outcome and on the history of the regressors. Those terms
    and α's standard deviation, "sigma", come in `params` between the regressors and the lag.
    Individuals who never switch count, and regressors may be constant over time, or absent
    ("y ~ 1", or x=None). Of a history with gaps, the longest run of consecutive periods is used.

    Examples:
        >>> import twosms
        >>> data = twosms.datasets.load_union()
        >>> model = twosms.RandomEffectsProbit.from_formula(
        ...     "union ~ married + C(year)", data, entity="nr", time="year"
        ... )
        >>> result = model.fit()
        >>> result.params[["sigma", "union.L1"]].round(2).to_dict()
        {'sigma': 1.11, 'union.L1': 0.89}
        >>> result.average_effects().params.round(2).to_dict()
        {'married': 0.03, 'union.L1': 0.17}
    """

    _title = "Random-effects probit"
    _own_scale = "probit"
    _may_be_empty = True
    _fixed_effects = False

    @directs_arguments
    def fit(
        self,
        inference: str | None = "auto",
        *,
        conditioning: str = "means",
        normalize: bool | str = False,
        rng: Rng = None,
        n_threads: int | None = None,
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> Results:
        """Estimate β, γ and σ by maximum likelihood, with intervals and average effects.

        Args:
            inference: "auto" for clustered standard errors, or None for no intervals.
            conditioning: What α's mean uses of each regressor that changes. "means" is its first
                value and its mean over the later periods. "history" is each of its later values,
                which needs a balanced panel.
            normalize: False for the probit's own scale, True for β of unit norm, or the regressor
                whose coefficient is ±1.
            rng: Has no effect, since nothing is drawn. Every model's fit takes it.
            n_threads: By default one in a pool's task, and elsewhere all that the process may use.
            n_jobs: Has no effect, like rng.
            progress: Whether a long fit shows a progress bar.
        """
        require_normal_limit(inference)
        conditioning = one_of("conditioning", conditioning, CONDITIONINGS)
        scale = Normalization.of(self._panel.names, normalize, own_scale=True)
        plan = Plan.of(inference, rng, n_threads, n_jobs, progress, smooth=True)

        panel, runs = longest_runs(self._panel, conditioning)
        with closing(Bar(plan.progress, plan.n_threads, desc=self._title, unit=" passes")) as bar:
            probit = best_probit(panel, runs, plan.n_threads, bar)
            intervals, effects = intervals_and_effects(self._panel, probit, plan.auto)

        diagnosis, rows = Diagnosis(panel, probit.coef), probit.likelihood.rows
        diagnosis.check_terms("modelled outcomes", rows.entity, rows.weights, len(probit.coef))
        loglik = self._weight_unit * probit.loglik
        facts = (
            Fact("n_modelled", "Outcomes modelled", len(runs.x), f"of {len(runs):,} individuals"),
            Fact("conditioning", "Conditioning", conditioning),
            Fact("ll", "Log-likelihood", loglik),
        )
        record = self._record(panel, replace(probit, facts=facts), intervals, diagnosis)
        result = Results(replace(record, effects=effects, loglik=loglik))
        return result.renormalize(scale.among(panel.names).on)
