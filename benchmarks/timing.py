"""One clock for both sides of every comparison."""

import math
from time import perf_counter
from typing import NamedTuple


class Timed(NamedTuple):
    seconds: float
    value: object


class Stopwatch:
    """Does some work each time it is called, and remembers the fastest."""

    def __init__(self, work):
        self.work = work
        self.best = Timed(math.inf, None)

    def __call__(self):
        start = perf_counter()
        value = self.work()
        self.best = Timed(min(perf_counter() - start, self.best.seconds), value)


def timed(work, rounds=1):
    stopwatch = Stopwatch(work)
    for _ in range(rounds):
        stopwatch()
    return stopwatch.best


def duration(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def speedup(ours, theirs, target=None):
    """The last columns of a row that compares two times."""
    ratio = theirs / ours
    result = {"result": f"{ratio:,.0f}× faster" if ratio >= 100 else f"{ratio:.3g}× faster"}
    return result | ({"target": f"{target:,}×", "met": ratio >= target} if target else {})
