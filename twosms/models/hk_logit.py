"""The conditional logit estimator of Honoré and Kyriazidou (2000)."""

from twosms._core import TermKind
from twosms._util.docstrings import shares_arguments
from twosms._util.typing import Rng
from twosms.diagnostics.signed_rows import diagnose_one_step
from twosms.estimation.logit import best_logit
from twosms.estimation.normalization import Normalization
from twosms.inference.logit import logit_intervals
from twosms.inference.plan import Inference, Plan
from twosms.models.arguments import directs_arguments
from twosms.models.hk import HKModel
from twosms.models.score import DynamicScoreModel
from twosms.results.results import Results
from twosms.terms.hk_pairs import matched_pairs
from twosms.terms.matching import Matching


class HKLogit(HKModel):
    """Estimates β and γ on their own scale, from pairs followed by nearly equal regressors.

    It needs four periods, strictly exogenous regressors and logistic errors. It allows persistent
    regressors. With none ("y ~ 1", or x=None) it is Chamberlain's (1985) estimator of γ.

    Examples:
        >>> import twosms
        >>> data = twosms.datasets.load_union()
        >>> model = twosms.HKLogit.from_formula("union ~ married", data, entity="nr", time="year")
        >>> model.fit().params.round(1).to_dict()
        {'married': 0.2, 'union.L1': 1.3}
    """

    _title = "Honoré–Kyriazidou logit"
    _own_scale = "logit"
    _may_be_empty = True

    @directs_arguments
    @shares_arguments(DynamicScoreModel.fit)
    def fit(
        self,
        inference: Inference = "auto",
        *,
        bandwidth: float | None = None,
        kernel: str = "epanechnikov",
        terms: str = "all",
        normalize: bool | str = False,
        rng: Rng = None,
        n_threads: int | None = None,
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> Results:
        """Estimate β and γ, with intervals.

        Args:
            inference: "auto" for clustered standard errors, "ordinary" or an `OrdinaryBootstrap`
                for draws, or None for no intervals.
            bandwidth: How far apart matched regressors may be, in their standard deviations.
            normalize: False for the logit's own scale, True for β of unit norm, or the regressor
                whose coefficient is ±1.
        """
        matching = Matching(bandwidth, kernel, terms)
        scale = Normalization.of(self._panel.names, normalize, own_scale=True)
        plan = Plan.of(inference, rng, n_threads, n_jobs, progress, smooth=True)

        panel, pairs = matched_pairs(
            self._panel, TermKind.hk_logit, matching, self._discrete, self._max_terms
        )
        logit = best_logit(pairs, panel)
        intervals = logit_intervals(plan, panel, logit)
        diagnosis = diagnose_one_step(panel, logit.coef, pairs, needs_continuous=False)
        record = self._record_maximum(panel, logit, intervals, diagnosis)
        return Results(record).renormalize(scale.among(panel.names).on)
