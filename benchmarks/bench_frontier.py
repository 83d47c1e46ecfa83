"""How many regressors are certified within one second, for each number of rows."""

import math
import statistics

import pytest
from problems import rows_of_shape, score
from timing import duration, timed

import twosms


def seconds_to_prove(rows):
    """Infinite if the proof outruns a budget of well over a second."""
    solver = twosms.BranchAndBound(budget=twosms.BranchAndBound().budget * 3 // 2)
    seconds, solution = timed(lambda: twosms.maximize_score(rows, solver=solver, n_threads=1))
    assert score(rows, solution.coef) == solution.score <= solution.upper_bound
    return seconds if solution.certified else math.inf


def frontier(m):
    """The most regressors whose median over three samples is within a second, and that time."""
    reached = 1, 0.0
    for k in range(2, 13):
        times = [seconds_to_prove(rows_of_shape(m, k, seed)) for seed in range(2)]
        if min(times) <= 1:
            times.append(seconds_to_prove(rows_of_shape(m, k, seed=2)))
        if statistics.median(times) > 1:
            break
        reached = k, statistics.median(times)
    return reached


# The design has ever fewer wrong rows as regressors are added, so small samples have no frontier.
@pytest.mark.parametrize(("m", "target"), [(2800, 8), (20_000, None), (100_000, None)])
def bench_frontier(m, target, measure, report):
    k, seconds = measure(lambda: frontier(m), rounds=1).value
    goal = {"target": f"{target} regressors", "met": k >= target} if target else {}
    report(
        f"certified in one second, {m:,} rows", duration(seconds), result=f"{k} regressors", **goal
    )
