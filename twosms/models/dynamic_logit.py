"""The dynamic logit with fixed effects, from the moments of Honoré and Weidner."""

from contextlib import closing

from twosms._core import LONGEST_BLOCK
from twosms._util.checks import whole_number
from twosms._util.progress import Bar
from twosms._util.typing import Rng
from twosms.diagnostics.diagnose import Diagnosis
from twosms.estimation.dynamic_logit import best_root
from twosms.estimation.equations import Equations
from twosms.estimation.normalization import Normalization
from twosms.inference.logit import require_normal_limit, root_intervals
from twosms.inference.plan import Plan
from twosms.models.arguments import directs_arguments
from twosms.models.base import PanelModel
from twosms.results.results import Results
from twosms.terms.blocks import SHORTEST, informative_blocks


class DynamicLogit(PanelModel):
    """Estimates β and γ on their own scale, at the rate √n and with no bandwidth.

    It needs four consecutive periods, strictly exogenous regressors and logistic errors. The
    regressors may be discrete, persistent or trending, period dummies, or absent ("y ~ 1", or
    x=None). In a formula, `lag(y):w` lets state dependence differ with w.

    Examples:
        >>> import twosms
        >>> data = twosms.datasets.load_union()
        >>> formula = "union ~ married + C(year)"
        >>> result = twosms.DynamicLogit.from_formula(formula, data, entity="nr", time="year").fit()
        >>> result.params[["married", "union.L1"]].round(1).to_dict()
        {'married': 0.2, 'union.L1': 1.5}
    """

    _title = "Dynamic logit"
    _own_scale = "logit"
    _lag_terms = True
    _may_be_empty = True

    @directs_arguments
    def fit(
        self,
        inference: str | None = "auto",
        *,
        block_length: int = 8,
        normalize: bool | str = False,
        rng: Rng = None,
        n_threads: int | None = None,
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> Results:
        """Estimate β and γ, with intervals.

        Args:
            inference: "auto" for clustered standard errors, or None for no intervals.
            block_length: The most periods in a block after its first, from 3 to 12. Longer
                histories are cut. Each further period adds precision, and doubles the time.
            normalize: False for the logit's own scale, True for β of unit norm, or the regressor
                whose coefficient is ±1.
            rng: Has no effect, since nothing is drawn. Every model's fit takes it.
            n_threads: By default, this process's share of the cores.
            n_jobs: Has no effect, like rng.
            progress: Whether a long fit shows a progress bar.
        """
        require_normal_limit(inference)
        length = whole_number("block_length", block_length, SHORTEST, LONGEST_BLOCK)
        scale = Normalization.of(self._panel.names, normalize, own_scale=True)
        plan = Plan.of(inference, rng, n_threads, n_jobs, progress, smooth=True)

        panel, blocks = informative_blocks(self._panel, length)
        with closing(Bar(plan.progress, desc=self._title, unit=" passes")) as bar:
            equations = Equations(blocks, plan.n_threads, bar)
            root = best_root(panel, blocks, equations)
            intervals = root_intervals(panel, equations, root) if plan.auto else None
        diagnosis = Diagnosis(panel, root.coef)
        diagnosis.check_terms("informative blocks", blocks.entity, blocks.weights, len(root.coef))
        record = self._record(panel, root, intervals, diagnosis)
        return Results(record).renormalize(scale.among(panel.names).on)
