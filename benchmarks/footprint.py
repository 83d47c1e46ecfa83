"""Work whose time and memory are measured in a process of its own. Linux only."""

import multiprocessing
import re
import resource
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from problems import long_arrays
from timing import timed

import twosms
from twosms.simulate import paper_design


class Footprint(NamedTuple):
    seconds: float
    extra_bytes: int
    input_bytes: int


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def fit(path, draws=None, pairs="paper"):
    """Fit the arrays saved at `path`: making them here would leave freed memory to reuse."""
    inference = twosms.ReshapedBootstrap(draws=draws) if draws else None
    options = {"pairs": pairs, "n_threads": 1, "rng": 0, "progress": False}
    twosms.TwoStepMaxScore(**long_arrays(paper_design(3), 1000)).fit(**options)  # loads the code
    arrays = dict(np.load(path))

    def work():
        twosms.TwoStepMaxScore(**arrays).fit(inference=inference, **options)

    Path("/proc/self/clear_refs").write_text("5")  # restarts the record of peak memory
    before = _memory("VmRSS")
    first = timed(work)
    extra = _memory("VmHWM") - before
    seconds = first.seconds if draws else min(first.seconds, timed(work, rounds=2).seconds)
    return Footprint(seconds, extra, sum(array.nbytes for array in arrays.values()))


def refuse_long_histories(periods, spare_bytes):
    """The time taken to refuse two very long histories, and the message."""
    rng = np.random.default_rng(0)
    y, x = rng.integers(2, size=2 * periods), rng.standard_normal((2 * periods, 2))
    entity, time = np.divmod(np.arange(2 * periods), periods)
    model = twosms.TwoStepMaxScore
    cap = _memory("VmSize") + spare_bytes
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))

    def attempt():
        try:
            model(y, x, entity=entity, time=time).fit(n_threads=1, progress=False)
        except twosms.DataError as error:
            return str(error)

    return timed(attempt)


def _memory(field):
    return 1024 * int(re.search(rf"{field}:\s*(\d+) kB", Path("/proc/self/status").read_text())[1])
