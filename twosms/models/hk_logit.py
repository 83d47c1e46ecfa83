"""The conditional logit estimator of Honoré and Kyriazidou (2000)."""

from dataclasses import replace

import numpy as np

from twosms import _core
from twosms._util.outliers import tamed
from twosms._util.products import index_of, lengths, on_axes, second_moments
from twosms._util.typing import FloatArray
from twosms.errors import DataError, DataWarning
from twosms.inference.bootstrap import Bootstrap
from twosms.inference.runner import Runner
from twosms.inference.steps import SmoothStep
from twosms.models.hk_base import HKModel
from twosms.models.intervals import Intervals, independent_units
from twosms.models.normalization import Normalization
from twosms.models.profiles import profiles
from twosms.models.report import Report
from twosms.models.sample import Sample
from twosms.models.settings import Inference, Matching, Rng, choose_inference, make_runner
from twosms.results import Results

LINK = _core.Link.logit
FIRST_STEP = 10.0
"""The longest step that Newton's method starts with, on the whitened scale."""


class HKLogit(HKModel):
    """Estimates β and γ on their own scale, from pairs followed by nearly equal regressors.

    It needs four periods and logistic errors, and allows serially dependent regressors.
    """

    _title = "Honoré–Kyriazidou logit"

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
        """As `HKMaxScore.fit`, but "auto" gives normal intervals from clustered standard errors."""
        method = choose_inference(inference, smooth=True)
        runner = make_runner(rng, n_threads, n_jobs, progress)
        sample = self._matched_sample(_core.TermKind.hk_logit, Matching(bandwidth, kernel, terms))
        own_scale = isinstance(normalize, bool | np.bool_) and not normalize
        names = sample.panel.names
        scale = None if own_scale else Normalization.of(normalize, None, names, self._panel.names)

        point = _maximize(sample)
        coef = sample.rows.unwhiten(point)
        if method is None:
            intervals = None
        elif inference == "auto":
            intervals = _sandwich(sample, point)
        else:
            intervals = _bootstrap(sample, point, method, runner)
        results = Report(
            title=self._title,
            sample=replace(sample, cautions=(*sample.cautions, *_extreme_values(sample))),
            coef=coef,
            search="Newton",
            profiles=profiles(sample.rows.values, sample.rows.weights, coef, LINK),
            intervals=intervals,
        ).results()
        return results if scale is None else results.renormalize(scale.label)


def _maximize(sample: Sample) -> FloatArray:
    """The maximum of the likelihood, on the whitened axes."""
    rows = sample.rows
    k = rows.values.shape[1]
    # The sum of the rows has a part in the cone where none is wrong only if that cone has a point.
    unit_rows = rows.z / lengths(rows.z)[:, None]
    total = unit_rows.sum(axis=0)
    escape = _core.project_on_cone(unit_rows, total / max(float(lengths(total[None])[0]), 1e-300))
    if np.abs(escape).max() > 1e-9:
        raise DataError(_describe_separation(sample, escape))
    point, converged = _core.peak(
        LINK, rows.z, rows.weights, np.empty((0, k)), np.zeros(k), FIRST_STEP, 0
    )
    if not converged:
        raise DataError(_describe_separation(sample, point))
    return point


def _extreme_values(sample: Sample) -> list[DataWarning]:
    columns = zip(sample.panel.names, sample.rows.values.T, strict=False)
    return [
        DataWarning(
            f"{name} changes by an extreme amount in {count:,} of the matched pairs. One such pair "
            "can decide a logit's estimates. Set any code for unknown to NaN, take logarithms, or "
            "use HKMaxScore."
        )
        for name, column in columns
        if (count := int((tamed(column) != column).sum()))
    ]


def _describe_separation(sample: Sample, escape: FloatArray) -> str:
    names = (*sample.panel.names, f"{sample.panel.outcome}.L1")
    parts = np.abs(sample.rows.unwhiten(escape)) * np.abs(sample.rows.values).mean(axis=0)
    culprits = [name for name, part in zip(names, parts, strict=True) if part > 1e-6 * parts.max()]
    return (
        f"Separation: {', '.join(culprits)} can predict the {sample.rows.n_pairs:,} matched pairs "
        "without an error, so the logit's estimate is infinite. Give a larger bandwidth, leave "
        "out a regressor, or use HKMaxScore."
    )


def _sandwich(sample: Sample, point: FloatArray) -> Intervals:
    """Clustered by individual, or by the model's clusters, with no small-sample factor."""
    rows = sample.rows
    index = index_of(rows.z, point)
    units, cautions = independent_units(sample.panel, (rows.entity, index))
    residuals = rows.weights * np.exp(-np.logaddexp(0, index))
    unit = units.of(rows.entity)
    scores: FloatArray = np.column_stack(
        [np.bincount(unit, residuals * column) for column in rows.z.T]
    )
    hessian = _core.derivatives(LINK, rows.z, rows.weights, point[None], 1.0)[2][0]
    covariance = second_moments(rows.unwhiten(on_axes(scores, np.linalg.inv(hessian))))
    return Intervals("clustered standard errors", tuple(cautions), covariance=covariance)


def _bootstrap(sample: Sample, point: FloatArray, method: Bootstrap, runner: Runner) -> Intervals:
    rows = sample.rows
    units, cautions = independent_units(sample.panel, (rows.entity, index_of(rows.z, point)))
    no_walls = np.empty((0, len(point)))
    step = SmoothStep(
        LINK, rows.z, rows.weights, units.of(rows.entity), no_walls, point, FIRST_STEP
    )
    draws = rows.unwhiten(runner.draw(method, units, [step]))
    return Intervals(method._title, tuple(cautions), draws)
