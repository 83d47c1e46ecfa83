"""Building a model from a million individuals, against the first release in the same run."""

from time import process_time

import numpy as np
import pandas as pd
import pytest
from release import RELEASE, in_release
from timing import duration, speedup

import twosms

N, PERIODS = 1_000_000, 5
CASES = {
    "columns": "y ~ x1 + x2 + d",
    "transforms and lags": "y ~ np.exp(x1) + I(x2 > 0) + scale(x2) + lag(x1) + diff(x2)",
    "dummies and products": "y ~ x1 * C(k) + C(t)",
    "a grouped shift": "y ~ x1 + I(x2.groupby(id).shift())",
    "text ids": "y ~ x1 + x2 + d",
}


def build(case):
    """The least CPU time of two builds, and the sums of the regressors."""
    rng = np.random.default_rng(0)
    ids, t = np.divmod(np.arange(N * PERIODS), PERIODS)
    y, d = rng.integers(2, size=(2, len(t)))
    x1, x2 = rng.normal(size=(2, len(t)))
    k = rng.integers(3, size=len(t))
    data = pd.DataFrame({"id": ids, "t": t, "y": y, "x1": x1, "x2": x2, "d": d, "k": k})
    if case == "text ids":
        data["id"] = np.array([f"h{i}" for i in range(N)], dtype=object)[ids]
    seconds = []
    for _ in range(2):
        start = process_time()
        model = twosms.TwoStepMaxScore.from_formula(CASES[case], data, entity="id", time="t")
        seconds.append(process_time() - start)
    return min(seconds), np.nansum(model._panel.x, axis=0)


@pytest.mark.parametrize("case", CASES)
def bench_building(case, measure, report):
    ours, sums = measure(lambda: build(case), rounds=1).value
    theirs, expected = in_release(build, case)
    np.testing.assert_allclose(sums, expected, atol=1e-6)
    report(
        f"a model of {N:,} individuals: {case}",
        duration(ours),
        f"release {RELEASE}",
        duration(theirs),
        **speedup(ours, theirs, 1),
    )
