"""What the two-step estimator and its smoothed form share."""

from abc import ABC, abstractmethod

from twosms._core import TermKind
from twosms.inference.bootstrap import Bootstrap
from twosms.inference.runner import Runner
from twosms.models.base import PanelModel
from twosms.models.direction import Direction
from twosms.models.normalization import Normalization
from twosms.models.report import Report
from twosms.models.rows import Rows
from twosms.models.sample import Sample
from twosms.models.settings import Inference, Matching, Rng, choose_inference, make_runner
from twosms.models.terms import Terms, build_terms, informative_terms
from twosms.results import Results
from twosms.search.options import Solver, choose_solver


class TwoStepModel(PanelModel, ABC):
    _smooth: bool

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
        """Estimate β and then γ, with intervals.

        Args:
            inference: "auto" for the estimator's best method; "reshaped", "numerical",
                "m_out_of_n" or "ordinary"; an options object; or None for no intervals.
            solver: "auto" (a proof within a work budget), "exact", "de", or an options object.
            bandwidth: How far apart two periods' indices may be in step 2, on the reported scale.
            kernel: "epanechnikov", "uniform", "triangular", "biweight", "triweight" or "tricube".
            terms: "all" step-2 terms, or only those from "adjacent" periods.
            normalize: True for β of unit norm, or the regressor whose coefficient is ±1.
            bounds: (low, high) for γ and the other coefficients; needs a name in `normalize`.
            rng: A seed or Generator for the draws. The estimates never depend on it.
            n_threads: By default, all the cores that this process may use.
            n_jobs: Spread the draws over this many joblib workers, in place of threads.
            progress: Whether to show a bar when the draws take more than two seconds.
        """
        method = choose_inference(inference, smooth=self._smooth)
        search = choose_solver(solver)
        matching = Matching(bandwidth, kernel, terms)
        runner = make_runner(rng, n_threads, n_jobs, progress)

        panel, pairs = informative_terms(self._panel, TermKind.step_one, self._max_terms)
        scale = Normalization.of(normalize, bounds, panel.names, self._panel.names)
        second = build_terms(panel, TermKind.step_two, self._max_terms, matching.adjacent_only)
        sample = Sample(panel, Rows.of(pairs.rows, pairs.entity), matching, len(second.lag))
        direction = Direction.maximize(sample.rows, scale, search, runner.n_threads)
        return self._finish(sample, direction, second, matching, method, runner).results()

    @abstractmethod
    def _finish(
        self,
        sample: Sample,
        direction: Direction,
        terms: Terms,
        matching: Matching,
        method: Bootstrap | None,
        runner: Runner,
    ) -> Report:
        """Everything after the unsmoothed maximum of step 1."""
