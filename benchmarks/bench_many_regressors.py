"""Scores where proofs run out, against heuristics that are given at least as long."""

from functools import partial

import numpy as np
import peers
import pytest
from problems import rows_of_shape, score
from timing import duration, timed

import twosms

M = 2800
PEERS = {
    "SciPy": partial(peers.restarted, peers.scipy_evolution),
    "DEoptim": partial(peers.restarted, peers.deoptim),
    "hitspy, stopped early": lambda rows, seconds: peers.tabu_search(rows, max(seconds, 5)),
}


def our_search(rows):
    return timed(lambda: twosms.maximize_score(rows, n_threads=1, progress=False))


@pytest.mark.parametrize("k", [10, 20])
def bench_heuristic(k, measure, report, pytestconfig):
    count = pytestconfig.getoption("samples") or 3
    flips = np.where(np.arange(M) % 10 == 0, -1, 1)[:, None]  # too many wrong rows for a proof
    samples = [flips * rows_of_shape(M, k, seed) for seed in range(count)]
    ours = measure(lambda: [our_search(rows) for rows in samples], rounds=1).value
    scores = np.array(
        [score(rows, run.value.coef) for rows, run in zip(samples, ours, strict=True)]
    )
    assert scores.tolist() == [run.value.score for run in ours]
    row = partial(report, f"best score, {M:,} × {k} rows", mean_time(ours))

    for name, search in PEERS.items():
        try:
            theirs = [search(rows, run.seconds) for rows, run in zip(samples, ours, strict=True)]
        except pytest.skip.Exception as absence:
            row(name, absence.msg)
            continue
        found = np.array(
            [score(rows, run.value) for rows, run in zip(samples, theirs, strict=True)]
        )
        assert (found <= [run.value.upper_bound for run in ours]).all()
        no_lower = np.sum(scores >= found)
        result = f"no lower in {no_lower} of {count}, mean lead {np.mean(scores - found):+.1f}"
        row(name, mean_time(theirs), result, "95%", no_lower >= 0.95 * count)


def mean_time(runs):
    return duration(np.mean([run.seconds for run in runs]))
