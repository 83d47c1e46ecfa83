"""Which intervals a fit was asked for, and where their draws are computed."""

import numbers
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from twosms import _core
from twosms._util.checks import generator, one_of
from twosms._util.progress import Bar
from twosms._util.threads import thread_count
from twosms._util.typing import FloatArray
from twosms._util.workers import run_on_workers
from twosms.errors import OptionError
from twosms.inference.bootstrap import Bootstrap, Weighting
from twosms.inference.m_out_of_n import MOutOfNBootstrap
from twosms.inference.numerical import NumericalBootstrap
from twosms.inference.ordinary import OrdinaryBootstrap
from twosms.inference.reshaped import ReshapedBootstrap
from twosms.inference.steps import Step
from twosms.inference.units import Units

Inference = str | Bootstrap | None

METHODS: dict[str, Bootstrap] = {
    "reshaped": ReshapedBootstrap(),
    "numerical": NumericalBootstrap(),
    "m_out_of_n": MOutOfNBootstrap(),
    "ordinary": OrdinaryBootstrap(),
}
CHUNK_TERMS = 2_000_000
"""Draws times terms in one chunk: enough to keep threads busy, few enough to show progress."""
KEY_SEEDS = range(8 * 10**19, 8 * 10**19 + 2**63)
"""Seeds that stand for the core's keys, in order. They let a number repeat a Generator's draws."""


@dataclass(frozen=True)
class Plan:
    """Only the method and the seed affect the values of the draws."""

    method: Bootstrap | None
    """It is None if no intervals were asked for."""
    auto: bool
    """Whether the user left the method to the estimator."""
    seed: int
    """Passing this as `rng=` repeats the draws."""
    n_threads: int
    n_jobs: int | None
    progress: bool

    @classmethod
    def of(
        cls,
        inference: object,
        rng: object,
        n_threads: object,
        n_jobs: Any,
        progress: object,
        *,
        smooth: bool = False,
    ) -> "Plan":
        """From the arguments of a fit, whose objective is smooth or else a count of signs."""
        method = _choose_method(inference, smooth)
        if not isinstance(progress, bool | np.bool_):
            raise OptionError(f"progress must be True or False, not {progress!r}.")
        if n_jobs is not None and (not isinstance(n_jobs, numbers.Integral) or n_jobs == 0):
            raise OptionError(f"n_jobs must be None, a number of processes or -1, not {n_jobs!r}.")
        jobs = None if n_jobs is None else int(n_jobs)
        auto = inference == "auto"
        return cls(method, auto, _seed(rng), thread_count(n_threads), jobs, bool(progress))

    def draw(
        self, method: Bootstrap, weighting: Weighting, units: Units, steps: Sequence[Step]
    ) -> FloatArray:
        """One draw a row, with the estimates of the steps side by side."""
        key = KEY_SEEDS.index(self.seed) if self.seed in KEY_SEEDS else _key(self.seed)
        job = _Job(steps, key, units.count, units.active, weighting)
        if self.n_jobs is None:
            n_terms = sum(len(step.unit) for step in steps)
            size = max(20 * self.n_threads, CHUNK_TERMS // n_terms)
            chunks = job.run(_split(method.draws, size), self.n_threads)
        else:
            chunks = _through_joblib(job, method.draws, self.n_jobs)
        threads = self.n_threads if self.n_jobs is None else None
        bar = Bar(self.progress, threads, desc=method._title, total=method.draws, unit="draw")
        done = []
        with closing(bar):
            for chunk in chunks:
                done.append(chunk)
                bar.advance(len(chunk))
        return np.vstack(done)


def _choose_method(inference: object, smooth: bool) -> Bootstrap | None:
    if inference is None:
        return None
    if isinstance(inference, Bootstrap):
        method = inference
    elif not isinstance(inference, str):
        raise OptionError(
            "inference must be a method's name, None, or an options object such as "
            f"OrdinaryBootstrap(draws=999), not {inference!r}."
        )
    elif (name := one_of("inference", inference, ["auto", *METHODS])) == "auto":
        method = METHODS["ordinary"]
    else:
        method = METHODS[name]
    if smooth and not isinstance(method, OrdinaryBootstrap):
        raise OptionError(
            f"The {method._title} is built for unsmoothed scores. For this estimator, inference "
            "must be 'auto', 'ordinary', None or an OrdinaryBootstrap."
        )
    return method


def _seed(rng: object) -> int:
    if rng is None:
        return secrets.randbelow(10**12)
    key = _key(rng)
    return int(rng) if isinstance(rng, numbers.Integral) else KEY_SEEDS[key]


def _key(rng: object) -> int:
    """The seed of the core's own generator."""
    return int(generator(rng).integers(2**63))


@dataclass(frozen=True, eq=False)
class _Job:
    steps: Sequence[Step]
    key: int
    n_units: int
    n_active: int
    weighting: Weighting

    def run(self, chunks: Iterable[range], n_threads: int) -> Iterator[FloatArray]:
        resampling = _core.Resampling(self.key, self.n_units, self.n_active, *self.weighting)
        steps = [step.compile(resampling, n_threads) for step in self.steps]
        for chunk in chunks:
            yield _core.run_draws(steps, resampling, chunk.start, len(chunk), n_threads)

    def run_alone(self, chunk: range) -> FloatArray:
        return next(self.run([chunk], n_threads=1))


def _split(count: int, size: int) -> list[range]:
    return [range(first, min(first + size, count)) for first in range(0, count, size)]


def _through_joblib(job: _Job, count: int, n_jobs: int) -> Iterator[FloatArray]:
    import joblib

    chunks = _split(count, 1 + count // (4 * max(1, joblib.effective_n_jobs(n_jobs))))
    return run_on_workers((partial(job.run_alone, chunk) for chunk in chunks), n_jobs)
