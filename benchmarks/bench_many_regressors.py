"""Scores where proofs run out, against heuristics that are given at least as long."""

from functools import cache, partial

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


@cache
def our_search(k, seed):
    rows = rows_of_shape(M, k, seed)
    return rows, timed(lambda: twosms.maximize_score(rows, n_threads=1))


@pytest.mark.parametrize("peer", PEERS)
@pytest.mark.parametrize("k", [10, 20])
def bench_heuristic(k, peer, measure, report, pytestconfig):
    count = pytestconfig.getoption("samples") or 4
    measure(lambda: twosms.maximize_score(rows_of_shape(M, k), n_threads=1), rounds=1)
    leads, times = [], []
    for seed in range(count):
        rows, ours = our_search(k, seed)
        theirs = PEERS[peer](rows, ours.seconds)
        assert score(rows, ours.value.coef) == ours.value.score
        assert score(rows, theirs.value) <= ours.value.upper_bound
        leads.append(ours.value.score - score(rows, theirs.value))
        times.append((ours.seconds, theirs.seconds))

    no_lower = np.sum(np.array(leads) >= 0)
    our_time, their_time = map(duration, np.mean(times, axis=0))
    result = f"no lower in {no_lower} of {count}, mean lead {np.mean(leads):+.1f}"
    work = f"best score, {M:,} × {k} rows"
    report(work, our_time, peer, their_time, result, "95%", no_lower >= 0.95 * count)
