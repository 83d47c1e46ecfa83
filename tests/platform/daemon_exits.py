"""Exits Python many times while daemon threads call the core: daemon_exits.py RUNS [WORK...].

Each run is a fork of this process, which has imported twosms but never called it.
"""

import os
import signal
import sys
import threading
import time

import numpy as np

import twosms
from twosms._util import progress

ROWS = np.random.default_rng(0).normal(size=(999, 14))


def first_call(started):
    started.set()
    twosms.score(ROWS, ROWS[0])


def later_calls(started):
    while True:
        twosms.maximize_score(ROWS[:50, :3], n_threads=2)
        started.set()


def strided_arguments(started):
    """NumPy gives up the GIL while it copies these for the core."""
    rows = np.ones((100_000, 4))[:, ::2]
    while True:
        twosms._core.score(rows, rows[:, 0], rows[:1], False, 1)
        started.set()


def refused_calls(started):
    while True:
        try:
            twosms.score(ROWS * np.nan, ROWS[0])
        except twosms.DataError:
            started.set()


def progress_bar(started):
    """The search calls back into Python, which gives up the GIL there."""

    def advance(*_):
        started.set()
        time.sleep(0.005)

    progress.Bar.advance = advance
    twosms.maximize_score(ROWS[:200], solver="exact", n_threads=1)


WORKS = [first_call, later_calls, strided_arguments, refused_calls, progress_bar]


class Slow:
    """Keeps the interpreter half shut down for a while, as a large session does."""

    def __del__(self, sleep=time.sleep):
        sleep(0.02)


def exit_during(work):
    signal.alarm(60)
    signal.slow = Slow()
    started = threading.Event()
    for _ in range(2):
        threading.Thread(target=work, args=[started], daemon=True).start()
    started.wait()
    sys.exit()


def count_failures(work, runs):
    failures = 0
    for _ in range(runs):
        if os.fork() == 0:
            exit_during(work)
        failures += os.wait()[1] != 0
    print(f"{work.__name__}: {failures} of {runs} exits failed", flush=True)
    return failures


if __name__ == "__main__":
    chosen = [work for work in WORKS if work.__name__ in sys.argv[2:]] or WORKS
    sys.exit(sum(count_failures(work, int(sys.argv[1])) for work in chosen) > 0)
