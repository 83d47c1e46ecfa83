"""Spreading replications over workers."""

import math
import numbers
from collections.abc import Callable, Mapping
from contextlib import closing
from functools import partial
from typing import Any

import joblib
import pandas as pd

from twosms._util.checks import generator, whole_number
from twosms._util.docstrings import shares_arguments
from twosms._util.progress import Bar
from twosms._util.typing import Rng
from twosms._util.workers import run_on_workers
from twosms.errors import OptionError, TwosmsWarning, _warn
from twosms.results.record import checked_level
from twosms.simulate.design import Design
from twosms.simulate.estimator import Estimator, model_name
from twosms.simulate.replication import Row, Study
from twosms.simulate.statistics import summarize

_Entry = Estimator | Callable[..., Any]

_TASKS_PER_WORKER = 8  # enough for the workers to finish together
_LONGEST_TASK = 25  # replications; bounds the work that a lost worker takes with it


def run_replications(
    design: Design,
    estimators: _Entry | Mapping[str, _Entry],
    n: int,
    replications: int | range = 1000,
    *,
    normalize: bool | str = True,
    level: float = 0.95,
    rng: Rng = None,
    n_jobs: int = -1,
    progress: bool = True,
) -> pd.DataFrame:
    """Fit every estimator to each of many samples, and return every estimate.

    The answer has one row for each replication, estimator and parameter, with the columns
    replication, estimator, parameter, truth, estimate, lower, upper, seconds and failure. A fit
    that fails keeps its rows, with the reason in `failure`, and the run ends with a warning. The
    fits' own warnings are silenced.

    Args:
        design: Where the samples come from.
        estimators: A model class or an `Estimator`, or a mapping from names to these.
        n: The individuals in each sample.
        replications: How many samples, or which: with the same `rng`, `range(100, 200)` continues
            a run of 100.
        normalize: The scale of the estimates and the truth, unless an estimator names its own.
        level: Of the intervals.
        rng: Governs the samples and the bootstrap draws. A replication's numbers depend on this
            and on its own number, never on the workers or on the other estimators.
        n_jobs: joblib's count of workers, where -1 means all. They are local processes, unless
            `joblib.parallel_config` chooses another back end. Each fit runs on one thread.
        progress: Whether to show a progress bar on long work.

    Examples:
        >>> import twosms
        >>> design = twosms.simulate.paper_design(1)
        >>> len(twosms.simulate.run_replications(design, twosms.HKLogit, 1000, 5, rng=0, n_jobs=1))
        15
    """
    if not isinstance(design, Design):
        raise OptionError(f"design must be a Design, such as paper_design(1), not {design!r}.")
    named = _with_defaults(estimators, normalize=normalize, n_threads=1, progress=False)
    study = Study(
        design=design,
        n=whole_number("n", n),
        estimators=named,
        truths={name: _truth(design, estimator) for name, estimator in named.items()},
        level=checked_level(level),
        seed=int(generator(rng).integers(2**63)),
    )
    rows = _distribute(study, _numbered(replications), _job_count(n_jobs), progress)
    _report_failures(rows)
    return pd.DataFrame(rows)


@shares_arguments(run_replications)
def monte_carlo(
    design: Design,
    estimators: _Entry | Mapping[str, _Entry],
    n: int,
    replications: int | range = 1000,
    *,
    normalize: bool | str = True,
    level: float = 0.95,
    rng: Rng = None,
    n_jobs: int = -1,
    progress: bool = True,
) -> pd.DataFrame:
    """Bias, error, coverage, length and time of estimators on the same simulated samples.

    This is `summarize(run_replications(...))`: see `summarize` for the columns.

    Examples:
        >>> import twosms
        >>> design = twosms.simulate.paper_design(1)
        >>> table = twosms.simulate.monte_carlo(design, twosms.HKLogit, 1000, 5, rng=0, n_jobs=1)
        >>> table.query("statistic == 'rmse'")["parameter"].tolist()
        ['x1', 'x2', 'y.L1']
    """
    return summarize(
        run_replications(
            design,
            estimators,
            n,
            replications,
            normalize=normalize,
            level=level,
            rng=rng,
            n_jobs=n_jobs,
            progress=progress,
        )
    )


def _with_defaults(
    estimators: _Entry | Mapping[str, _Entry], **defaults: object
) -> dict[str, Estimator]:
    def complete(entry: _Entry) -> Estimator:
        given = entry if isinstance(entry, Estimator) else Estimator(entry)
        return Estimator(given.model, **{**defaults, **given.options})

    if not isinstance(estimators, Mapping):
        only = complete(estimators)
        return {model_name(only.model): only}
    if not estimators:
        raise OptionError("estimators is empty. Give at least one.")
    return {name: complete(entry) for name, entry in estimators.items()}


def _truth(design: Design, estimator: Estimator) -> dict[str, float]:
    normalize: Any = estimator.options["normalize"]
    return {str(name): value for name, value in design.truth(normalize).items()}


def _numbered(replications: int | range) -> range:
    if not isinstance(replications, range):
        return range(whole_number("replications", replications))
    if not replications or min(replications[0], replications[-1]) < 0:
        raise OptionError(f"replications must hold numbers from 0 upwards, not {replications!r}.")
    return replications


def _job_count(n_jobs: object) -> int:
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, numbers.Integral) or n_jobs == 0:
        raise OptionError(f"n_jobs must be a count of workers, or -1 for all, not {n_jobs!r}.")
    return int(n_jobs)


def _distribute(study: Study, replications: range, n_jobs: int, progress: bool) -> list[Row]:
    workers = max(joblib.effective_n_jobs(n_jobs), 1)
    size = min(math.ceil(len(replications) / (_TASKS_PER_WORKER * workers)), _LONGEST_TASK)
    tasks = [replications[start : start + size] for start in range(0, len(replications), size)]
    answers = run_on_workers((partial(study.run, task) for task in tasks), n_jobs)

    rows: list[Row] = []
    with closing(Bar(progress, total=len(replications), unit="sample")) as bar:
        for answer, task in zip(answers, tasks, strict=True):
            rows += answer
            bar.advance(len(task))
    return rows


def _report_failures(rows: list[Row]) -> None:
    total = len({row.replication for row in rows})
    failures: dict[str, dict[int, str]] = {}
    for row in rows:
        if row.failure:
            failures.setdefault(row.estimator, {})[row.replication] = row.failure
    for name, reasons in failures.items():
        first, reason = next(iter(reasons.items()))
        _warn(
            TwosmsWarning(
                f"{name} failed in {len(reasons)} of {total} replications, which the statistics "
                f"leave out. The first was replication {first}: {reason}"
            )
        )
