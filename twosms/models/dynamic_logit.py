"""The dynamic logit with fixed effects, from the moments of Honoré and Weidner."""

from contextlib import closing
from dataclasses import replace

from twosms._core import LONGEST_BLOCK
from twosms._util.checks import whole_number
from twosms._util.progress import Bar
from twosms._util.typing import Rng
from twosms.diagnostics.diagnose import Diagnosis
from twosms.estimation.dynamic_logit import best_root
from twosms.estimation.equations import Equations
from twosms.estimation.normalization import Normalization
from twosms.inference.logit import require_normal_limit, root_intervals
from twosms.inference.logit_effects import average_effects
from twosms.inference.logit_tests import assumption_tests
from twosms.inference.plan import Plan
from twosms.models.arguments import directs_arguments
from twosms.models.base import PanelModel
from twosms.results.results import Results
from twosms.terms.blocks import informative_blocks, shortest_block


class DynamicLogit(PanelModel):
    """Estimates β and γ on their own scale, at the rate √n and with no bandwidth.

    It needs four consecutive periods, strictly exogenous regressors and logistic errors. The
    regressors may be discrete, persistent or trending, period dummies, or absent ("y ~ 1", or
    x=None). In a formula, `lag(y):w` lets state dependence differ with w, and `lag(y, 2)` adds a
    second lag, which needs six periods.

    The result has `average_effects()`, and four tests of the assumptions in `diagnostics.tests`.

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
            block_length: The most periods in a block after its first, from 3 to 12; with a second
                lag, after its first two, and from 4. Longer histories are cut. Each further period
                adds precision, and doubles the time.
            normalize: False for the logit's own scale, True for β of unit norm, or the regressor
                whose coefficient is ±1.
            rng: Has no effect, since nothing is drawn. Every model's fit takes it.
            n_threads: By default one in a pool's task, and elsewhere all that the process may use.
            n_jobs: Has no effect, like rng.
            progress: Whether a long fit shows a progress bar.
        """
        require_normal_limit(inference)
        shortest = shortest_block(self._panel)
        length = whole_number("block_length", block_length, shortest, LONGEST_BLOCK)
        scale = Normalization.of(self._panel.names, normalize, own_scale=True)
        plan = Plan.of(inference, rng, n_threads, n_jobs, progress, smooth=True)

        panel, blocks = informative_blocks(self._panel, length)
        with closing(Bar(plan.progress, plan.n_threads, desc=self._title, unit=" passes")) as bar:
            equations = Equations(blocks, plan.n_threads, bar)
            root = best_root(panel, blocks, equations)
            intervals = root_intervals(panel, equations, root) if plan.auto else None
            tests = assumption_tests(panel, equations, root)
            effects = average_effects(self._panel, panel, length, root, intervals, plan.n_threads)
        diagnosis = Diagnosis(panel, root.coef)
        diagnosis.check_terms("informative blocks", blocks.entity, blocks.weights, len(root.coef))
        diagnosis.add_tests(tests)
        record = self._record(panel, root, intervals.covariance if intervals else None, diagnosis)
        return Results(replace(record, effects=effects)).renormalize(scale.among(panel.names).on)
