"""What the estimators that maximise one score share. Each of them only has to build its rows."""

from abc import ABC, abstractmethod

from twosms.inference.runner import Runner
from twosms.models.base import Model
from twosms.models.direction import Direction
from twosms.models.intervals import score_intervals
from twosms.models.normalization import Normalization
from twosms.models.profiles import profiles
from twosms.models.report import Report
from twosms.models.sample import Sample
from twosms.models.settings import Inference, Rng, choose_inference, make_runner
from twosms.results import Results
from twosms.search.options import Solver, choose_solver


class OneStepModel(Model):
    def _maximize(
        self,
        sample: Sample,
        inference: Inference,
        solver: str | Solver,
        normalize: bool | str,
        bounds: tuple[float, float] | None,
        runner: Runner,
    ) -> Results:
        method, search = choose_inference(inference), choose_solver(solver)
        panel, rows = sample.panel, sample.rows
        scale = Normalization.of(normalize, bounds, panel.names, self._panel.names)
        direction = Direction.maximize(rows, scale, search, runner.n_threads)
        return Report(
            title=self._title,
            sample=sample,
            coef=direction.coef,
            direction=direction,
            search=direction.search,
            profiles=profiles(rows.values, rows.weights, direction.coef),
            intervals=score_intervals(method, runner, panel, direction) if method else None,
        ).results()


class StaticModel(OneStepModel, ABC):
    """A model without a lag, which therefore matches nothing."""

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
        """Estimate β, with intervals. The arguments are those of `TwoStepMaxScore.fit`."""
        runner = make_runner(rng, n_threads, n_jobs, progress)
        return self._maximize(self._sample(), inference, solver, normalize, bounds, runner)

    @abstractmethod
    def _sample(self) -> Sample: ...
