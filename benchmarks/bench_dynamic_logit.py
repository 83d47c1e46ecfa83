"""The dynamic logit: against statsmodels' static conditional logit, and as the sample grows."""

import os
import warnings
from pathlib import Path

import formulaic
import numpy as np
import pandas as pd
import pytest
from statsmodels.discrete.conditional_models import ConditionalLogit
from timing import duration, speedup, timed

import twosms
from twosms.simulate import Design

FORMULA = "works ~ np.log(husband_income) + kids_0_2 + kids_3_5 + kids_6_17 + C(year)"


def standard_errors(formula, data, time, n_threads=1):
    model = twosms.DynamicLogit.from_formula(formula, data, entity="id", time=time)
    return model.fit(n_threads=n_threads, progress=False).std_errors


def static_standard_errors(data):
    y, x = formulaic.model_matrix(FORMULA, data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that it drops those who never switch
        model = ConditionalLogit(y.to_numpy()[:, 0], x.to_numpy()[:, 1:], groups=data["id"])
    return model.fit(disp=False).bse


@pytest.mark.parametrize("n_threads", [1, 2])
def bench_against_conditional_logit(n_threads, measure, report):
    path = Path(os.environ.get("TWOSMS_REFERENCE_DATA") or "no folder") / "psid.csv"
    if not path.exists():
        pytest.skip("needs psid.csv in TWOSMS_REFERENCE_DATA")
    data = pd.read_csv(path)
    ours = measure(lambda: standard_errors(FORMULA, data, "year", n_threads), rounds=10)
    theirs = timed(lambda: static_standard_errors(data), rounds=2)
    assert np.isfinite(ours.value).all()
    assert np.isfinite(theirs.value).all()
    work = "DynamicLogit on the PSID, with year dummies" + ", two threads" * (n_threads == 2)
    ratio = speedup(ours.seconds, theirs.seconds, 20)
    report(work, duration(ours.seconds), "ConditionalLogit", duration(theirs.seconds), **ratio)


def bench_ten_times_the_individuals(measure, report):
    design = Design((1, -0.5), 0.5, periods=6)
    small, large = design.sample(10_000, rng=0), design.sample(100_000, rng=0)
    fewer = timed(lambda: standard_errors(design.formula, small, "time"), rounds=3)
    more = measure(lambda: standard_errors(design.formula, large, "time"), rounds=2)
    np.testing.assert_allclose(fewer.value / more.value, np.sqrt(10), rtol=0.1)
    ratio = more.seconds / fewer.seconds
    times = duration(more.seconds), "n = 10,000", duration(fewer.seconds)
    report("DynamicLogit, n = 100,000, six periods", *times, f"{ratio:.1f}×", "12×", ratio <= 12)
