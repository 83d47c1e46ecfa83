"""One replication: a sample, and every estimator's fit to it. This is what the workers run."""

import math
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from twosms.errors import TwosmsWarning
from twosms.simulate.design import Design, Sample, as_frame, draw
from twosms.simulate.estimator import Estimator

_SAMPLE, _DRAWS = 0, 1  # a replication's two random streams


class Row(NamedTuple):
    """One estimate of one parameter. Whatever is absent is NaN."""

    replication: int
    estimator: str
    parameter: str
    truth: float
    estimate: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    seconds: float = math.nan
    failure: str = ""


@dataclass(frozen=True)
class Study:
    """All that a worker needs. A replication's numbers depend on this and its number alone."""

    design: Design
    n: int
    estimators: dict[str, Estimator]
    truths: dict[str, dict[str, float]]
    """For each estimator, the true parameters on its own normalisation."""
    level: float
    seed: int

    def run(self, replications: Sequence[int]) -> list[Row]:
        own_filters = getattr(sys.flags, "context_aware_warnings", False)
        with (_Silence() if own_filters else _silence).twosms_warnings():
            return [row for replication in replications for row in self._replicate(replication)]

    def _replicate(self, replication: int) -> Iterator[Row]:
        sample = draw(self.design, self.n, self._stream(replication, _SAMPLE))
        models = _Models(self.design, sample)
        for name, estimator in self.estimators.items():
            rows = [Row(replication, name, *item) for item in self.truths[name].items()]
            try:
                found, seconds = self._fit(estimator, models, replication)
            except Exception as error:
                yield from (
                    row._replace(failure=f"{type(error).__name__}: {error}") for row in rows
                )
            else:
                yield from (_filled(row, found.get(row.parameter), seconds) for row in rows)

    def _fit(
        self, estimator: Estimator, models: "_Models", replication: int
    ) -> tuple[dict[str, list[float]], float]:
        """Each parameter's estimate, then its limits if there are any; and the time taken."""
        model, building = models.build(estimator)
        start = perf_counter()
        result = model.fit(rng=self._stream(replication, _DRAWS), **estimator.options)
        params = result.params
        columns = [params.to_numpy()]
        if estimator.options.get("inference", "auto") is not None:
            columns += list(result.conf_int(level=self.level).to_numpy().T)
        found = dict(zip(params.index, np.column_stack(columns).tolist(), strict=True))
        return found, building + perf_counter() - start

    def _stream(self, replication: int, purpose: int) -> np.random.Generator:
        seeds = np.random.SeedSequence(self.seed, spawn_key=(replication, purpose))
        return np.random.default_rng(seeds)


def _filled(row: Row, values: list[float] | None, seconds: float) -> Row:
    if values is None:
        return row._replace(failure=f"The result has no parameter {row.parameter}.")
    if any(map(math.isnan, values)):
        return row._replace(failure=f"The result is NaN for {row.parameter}.")
    estimate, lower, upper = [*values, math.nan, math.nan][:3]
    return row._replace(estimate=estimate, lower=lower, upper=upper, seconds=seconds)


class _Models:
    """The models of one sample, each built once, with the seconds that building took."""

    def __init__(self, design: Design, sample: Sample) -> None:
        self._design, self._sample = design, sample
        self._built: dict[int, tuple[Any, float]] = {}

    def build(self, estimator: Estimator) -> tuple[Any, float]:
        key = id(estimator.model)
        if key not in self._built:
            start = perf_counter()
            self._built[key] = self._new(estimator.model), perf_counter() - start
        return self._built[key]

    def _new(self, model: Any) -> Any:
        design, sample = self._design, self._sample
        if design.lag_beta:  # only a formula can state these terms
            kind, given = getattr(model, "func", model), getattr(model, "keywords", {})  # a partial
            frame = as_frame(design, sample)
            return kind.from_formula(design.formula, frame, entity="id", time="time", **given)
        layout = {"entity": sample.entity, "time": sample.time} if design.periods > 1 else {}
        return model(sample.y, sample.x if design.beta else None, **layout)


class _Silence:
    """Warning filters belong to the process, so the threads of a worker share one change.

    The exception is free-threaded Python, where each thread has filters of its own.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._restore = ExitStack()
        self._users = 0

    @contextmanager
    def twosms_warnings(self) -> Iterator[None]:
        with self._lock:
            if self._users == 0:
                self._restore.enter_context(warnings.catch_warnings())
                warnings.simplefilter("ignore", TwosmsWarning)
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if self._users == 0:
                    self._restore.close()


_silence = _Silence()
