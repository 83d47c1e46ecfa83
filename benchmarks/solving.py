"""A timed search that this commit and the release can both run."""

from time import perf_counter

import numpy as np
from numpy.typing import NDArray

import twosms


def solve(
    rows: NDArray[np.float64], solver: str = "auto"
) -> tuple[float, NDArray[np.float64], float]:
    """The seconds, the coefficients and the bound. A quick search is timed at the best of many."""
    times: list[float] = []
    while sum(times) < 0.1:
        start = perf_counter()
        found = twosms.maximize_score(rows, solver=solver, n_threads=1)
        times.append(perf_counter() - start)
    return min(times), found.coef, found.upper_bound
