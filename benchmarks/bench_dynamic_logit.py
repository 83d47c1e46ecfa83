"""The dynamic logit: against statsmodels' static logit, against itself, and as the sample grows."""

import os
import warnings
from pathlib import Path

import formulaic
import numpy as np
import pandas as pd
import pytest
from release import in_release
from statsmodels.discrete.conditional_models import ConditionalLogit
from timing import duration, speedup, timed

import twosms
from twosms.simulate import Design

FORMULA = "works ~ np.log(husband_income) + kids_0_2 + kids_3_5 + kids_6_17 + C(year)"
COEFFICIENTS_ONLY = "168169a"
"""A release that computed no effects and no tests."""


def standard_errors(formula, data, time, n_threads=1):
    model = twosms.DynamicLogit.from_formula(formula, data, entity="id", time=time)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", twosms.IdentificationWarning)  # the PSID rejects the model
        return model.fit(n_threads=n_threads, progress=False).std_errors


def static_standard_errors(data):
    y, x = formulaic.model_matrix(FORMULA, data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that it drops those who never switch
        model = ConditionalLogit(y.to_numpy()[:, 0], x.to_numpy()[:, 1:], groups=data["id"])
    return model.fit(disp=False).bse


def psid():
    path = Path(os.environ.get("TWOSMS_REFERENCE_DATA") or "no folder") / "psid.csv"
    if not path.exists():
        pytest.skip("needs psid.csv in TWOSMS_REFERENCE_DATA")
    return pd.read_csv(path)


def timed_fit(data):
    found = timed(lambda: standard_errors(FORMULA, data, "year"), rounds=10)
    return found.seconds, found.value.to_numpy()


@pytest.mark.parametrize("n_threads", [1, 2])
def bench_against_conditional_logit(n_threads, measure, report):
    data = psid()
    ours = measure(lambda: standard_errors(FORMULA, data, "year", n_threads), rounds=10)
    theirs = timed(lambda: static_standard_errors(data), rounds=2)
    assert np.isfinite(ours.value).all()
    assert np.isfinite(theirs.value).all()
    work = "DynamicLogit on the PSID, with year dummies" + ", two threads" * (n_threads == 2)
    ratio = speedup(ours.seconds, theirs.seconds, 20)
    report(work, duration(ours.seconds), "ConditionalLogit", duration(theirs.seconds), **ratio)


def bench_the_cost_of_effects_and_tests(measure, report):
    data = psid()
    ours = measure(lambda: standard_errors(FORMULA, data, "year"), rounds=10)
    seconds, errors = in_release(timed_fit, data, commit=COEFFICIENTS_ONLY)
    np.testing.assert_allclose(ours.value, errors, rtol=1e-9)
    ratio = ours.seconds / seconds
    times = duration(ours.seconds), COEFFICIENTS_ONLY, duration(seconds)
    report(
        "DynamicLogit on the PSID, with effects and tests",
        *times,
        f"{ratio:.1f}×",
        "3×",
        ratio <= 3,
    )


def bench_ten_times_the_individuals(measure, report):
    design = Design((1, -0.5), 0.5, periods=6)
    small, large = design.sample(10_000, rng=0), design.sample(100_000, rng=0)
    fewer = timed(lambda: standard_errors(design.formula, small, "time"), rounds=3)
    more = measure(lambda: standard_errors(design.formula, large, "time"), rounds=2)
    np.testing.assert_allclose(fewer.value / more.value, np.sqrt(10), rtol=0.1)
    ratio = more.seconds / fewer.seconds
    times = duration(more.seconds), "n = 10,000", duration(fewer.seconds)
    report("DynamicLogit, n = 100,000, six periods", *times, f"{ratio:.1f}×", "12×", ratio <= 12)
