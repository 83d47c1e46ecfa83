"""The arguments of a maximum score fit, which are checked before any work starts."""

from abc import ABC, abstractmethod

from twosms._util.checks import one_of
from twosms._util.docstrings import shares_arguments
from twosms._util.typing import Rng
from twosms.estimation.estimate import Fact
from twosms.estimation.normalization import Normalization
from twosms.inference.plan import Inference, Plan
from twosms.models.arguments import directs_arguments
from twosms.models.score_results import ScoreModel
from twosms.results.results import Results
from twosms.search.options import Solver, choose_solver
from twosms.terms.matching import Matching

PAIRS = {
    "paper": Fact("pairs", "Pairs used", "the paper's", "equal lags and leads, not adjacent"),
    "equal_lags": Fact("pairs", "Pairs used", "equal lags", "weighted by 1 / periods with a lag"),
}
"""The choices of step 1's pairs, and what the summary says of each."""


class DynamicScoreModel(ScoreModel, ABC):
    """A score with the lagged outcome in it, whose terms are matched."""

    @directs_arguments
    def fit(
        self,
        inference: Inference = "auto",
        *,
        solver: str | Solver = "auto",
        bandwidth: float | None = None,
        kernel: str = "epanechnikov",
        terms: str = "all",
        normalize: bool | str = True,
        bounds: tuple[float, float] | None = None,
        rng: Rng = None,
        n_threads: int | None = None,
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> Results:
        """Estimate β and γ, with intervals.

        Args:
            inference: "auto" for the estimator's best method; "ordinary", "reshaped", "numerical"
                or "m_out_of_n"; an options object; or None for no intervals.
            solver: "auto" (certifies within a work budget), "exact", "de", or an options object.
            bandwidth: How far apart matched periods may be: on the reported index, or for
                `HKMaxScore` in standard deviations of each regressor.
            kernel: "epanechnikov", "uniform", "triangular", "biweight", "triweight" or "tricube".
            terms: Match "all" pairs of periods, or only "adjacent" ones.
            normalize: True for β of unit norm, or the regressor whose coefficient is ±1.
            bounds: (low, high) for all the other coefficients; needs a name in `normalize`.
            rng: A seed or Generator for the draws. The estimates never depend on it.
            n_threads: By default one in a pool's task, and elsewhere all that the process may use.
            n_jobs: Spread the draws over this many joblib workers, in place of threads.
            progress: Whether to show a bar when the search or the draws take over two seconds.
        """
        return self._fit(
            Matching(bandwidth, kernel, terms),
            Normalization.of(self._panel.names, normalize, bounds),
            choose_solver(solver),
            Plan.of(inference, rng, n_threads, n_jobs, progress),
        )

    @abstractmethod
    def _fit(
        self, matching: Matching, scale: Normalization, solver: Solver, plan: Plan
    ) -> Results: ...


class TwoStepModel(ScoreModel, ABC):
    """A dynamic score that is maximised in two steps, of which the first has a choice of pairs."""

    _smooth = False

    @directs_arguments
    @shares_arguments(DynamicScoreModel.fit)
    def fit(
        self,
        inference: Inference = "auto",
        *,
        pairs: str = "paper",
        solver: str | Solver = "auto",
        bandwidth: float | None = None,
        kernel: str = "epanechnikov",
        terms: str = "all",
        normalize: bool | str = True,
        bounds: tuple[float, float] | None = None,
        rng: Rng = None,
        n_threads: int | None = None,
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> Results:
        """Estimate β and γ, with intervals.

        Args:
            pairs: The pairs of periods in step 1: those of the "paper", or all with "equal_lags".
                The second choice halves β's error and needs only four periods. It assumes that
                the regressors are exchangeable given the first outcome too, and is unrefereed.
        """
        return self._fit(
            one_of("pairs", pairs, PAIRS),
            Matching(bandwidth, kernel, terms),
            Normalization.of(self._panel.names, normalize, bounds),
            choose_solver(solver),
            Plan.of(inference, rng, n_threads, n_jobs, progress, smooth=self._smooth),
        )

    @abstractmethod
    def _fit(
        self, rule: str, matching: Matching, scale: Normalization, solver: Solver, plan: Plan
    ) -> Results: ...


class StaticScoreModel(ScoreModel, ABC):
    """A score without a lag, which therefore matches nothing."""

    @directs_arguments
    @shares_arguments(DynamicScoreModel.fit)
    def fit(
        self,
        inference: Inference = "auto",
        *,
        solver: str | Solver = "auto",
        normalize: bool | str = True,
        bounds: tuple[float, float] | None = None,
        rng: Rng = None,
        n_threads: int | None = None,
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> Results:
        """Estimate β, with intervals."""
        return self._fit(
            Normalization.of(self._panel.names, normalize, bounds),
            choose_solver(solver),
            Plan.of(inference, rng, n_threads, n_jobs, progress),
        )

    @abstractmethod
    def _fit(self, scale: Normalization, solver: Solver, plan: Plan) -> Results: ...
