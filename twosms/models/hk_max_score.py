"""The maximum score estimator of Honoré and Kyriazidou (2000)."""

from twosms._core import TermKind
from twosms.models.hk_base import HKModel
from twosms.models.one_step import OneStepModel
from twosms.models.settings import Inference, Matching, Rng, make_runner
from twosms.results import Results
from twosms.search.options import Solver


class HKMaxScore(HKModel, OneStepModel):
    """Estimates β and γ together, from pairs of periods followed by nearly equal regressors.

    It needs four periods and no law for the errors, and allows serially dependent regressors.
    Its precision falls with each continuous regressor.
    """

    _title = "Honoré–Kyriazidou maximum score"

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
        """As `TwoStepMaxScore.fit`, but `bandwidth` is in standard deviations of each regressor."""
        runner = make_runner(rng, n_threads, n_jobs, progress)
        sample = self._matched_sample(TermKind.hk_score, Matching(bandwidth, kernel, terms))
        return self._maximize(sample, inference, solver, normalize, bounds, runner)
