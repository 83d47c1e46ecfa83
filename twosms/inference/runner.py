"""Plans the draws in chunks, and hands those to the core or to other processes."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from twosms import _core
from twosms._util.typing import FloatArray
from twosms.inference.bootstrap import Bootstrap, Weighting
from twosms.inference.steps import Step
from twosms.inference.units import Units

CHUNK_TERMS = 2_000_000
"""Draws times terms in one chunk: enough to keep threads busy, few enough to show progress."""
QUIET_SECONDS = 2.0


@dataclass(frozen=True)
class Runner:
    """Where draws are computed. Only the seed affects their values."""

    seed: int
    n_threads: int
    n_jobs: int | None
    progress: bool

    def draw(self, method: Bootstrap, units: Units, steps: Sequence[Step]) -> FloatArray:
        """One draw a row, with the estimates of the steps side by side."""
        job = _Job(steps, self.seed, units.count, units.active, method._weighting(units.count))
        if self.n_jobs is None:
            n_terms = sum(len(step.unit) for step in steps)
            size = max(8 * self.n_threads, CHUNK_TERMS // n_terms)
            chunks = job.run(_split(method.draws, size), self.n_threads)
        else:
            chunks = _through_joblib(job, method.draws, self.n_jobs)
        return np.vstack(list(_with_bar(chunks, method) if self.progress else chunks))


@dataclass(frozen=True, eq=False)
class _Job:
    steps: Sequence[Step]
    seed: int
    n_units: int
    n_active: int
    weighting: Weighting

    def run(self, chunks: Iterable[range], n_threads: int) -> Iterator[FloatArray]:
        steps = [step.compile() for step in self.steps]
        plan = _core.Resampling(self.seed, self.n_units, self.n_active, *self.weighting)
        for chunk in chunks:
            yield _core.run_draws(steps, plan, chunk.start, len(chunk), n_threads)

    def run_alone(self, chunk: range) -> FloatArray:
        return next(self.run([chunk], n_threads=1))


def _split(count: int, size: int) -> list[range]:
    return [range(first, min(first + size, count)) for first in range(0, count, size)]


def _through_joblib(job: _Job, count: int, n_jobs: int) -> Iterator[FloatArray]:
    import joblib

    chunks = _split(count, 1 + count // (4 * max(1, joblib.effective_n_jobs(n_jobs))))
    try:
        parallel = joblib.Parallel(n_jobs, return_as="generator")
    except ValueError:  # a back end that hands back nothing until all is done
        parallel = joblib.Parallel(n_jobs)
    yield from parallel(joblib.delayed(job.run_alone)(chunk) for chunk in chunks)


def _with_bar(chunks: Iterator[FloatArray], method: Bootstrap) -> Iterator[FloatArray]:
    """Passes the chunks on, and shows a bar once the work has proved to be long."""
    start, done = time.monotonic(), 0
    for chunk in chunks:
        yield chunk
        done += len(chunk)
        if done < method.draws and time.monotonic() - start > QUIET_SECONDS:
            break
    else:
        return
    from tqdm import tqdm

    with tqdm(
        desc=method._title, total=method.draws, initial=done, unit="draw", leave=False
    ) as bar:
        for chunk in chunks:
            yield chunk
            bar.update(len(chunk))
