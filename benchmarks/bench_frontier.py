"""How many regressors are proved within one second, for each number of rows."""

import math
import statistics

import pytest
from problems import rows_of_shape, score
from timing import duration, timed

import twosms


def seconds_to_prove(rows):
    """Infinite if the proof outruns twice the default budget."""
    solver = twosms.BranchAndBound(budget=2 * twosms.BranchAndBound().budget)
    seconds, solution = timed(lambda: twosms.maximize_score(rows, solver=solver, n_threads=1))
    assert score(rows, solution.coef) == solution.score <= solution.upper_bound
    return seconds if solution.certified else math.inf


def frontier(m):
    """The most regressors whose median over three samples is within a second, and that time."""
    reached = 1, 0.0
    for k in range(2, 31):
        seconds = statistics.median(seconds_to_prove(rows_of_shape(m, k, s)) for s in range(3))
        if seconds > 1:
            break
        reached = k, seconds
    return reached


@pytest.mark.parametrize(("m", "target"), [(350, None), (2800, 8), (20_000, None), (100_000, None)])
def bench_frontier(m, target, measure, report):
    k, seconds = measure(lambda: frontier(m), rounds=1).value
    goal = {"target": f"{target} regressors", "met": k >= target} if target else {}
    report(f"proved in one second, {m:,} rows", duration(seconds), result=f"{k} regressors", **goal)
