"""The random-effects probit against R's glmer with 25 adaptive nodes, on the same columns."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from peers import run_r
from timing import duration, speedup

import twosms

REGRESSORS = ["income", "kids_0_2", "kids_3_5", "kids_6_17"]
FORMULA = f"works ~ {' + '.join(REGRESSORS)} + C(year)"


def fit(data):
    model = twosms.RandomEffectsProbit.from_formula(FORMULA, data, entity="id", time="year")
    return model.fit(n_threads=1, progress=False)


def columns_for_glmer(data):
    later = data.assign(lag=data.groupby("id")["works"].shift()).dropna().set_index("id")
    years = pd.get_dummies(later["year"], prefix="year", drop_first=True, dtype=int)
    firsts = data.groupby("id")[["works", *REGRESSORS]].first().add_suffix(".first")
    means = later.groupby("id")[REGRESSORS].mean().add_suffix(".mean")
    own = later[["works", "lag", *REGRESSORS]].rename(columns={"works": "y"})
    return pd.concat([own, years], axis=1).join(firsts).join(means)


def bench_against_glmer(measure, report, tmp_path):
    path = Path(os.environ.get("TWOSMS_REFERENCE_DATA") or "no folder") / "psid.csv"
    if not path.exists():
        pytest.skip("needs psid.csv in TWOSMS_REFERENCE_DATA")
    data = pd.read_csv(path).assign(income=lambda data: np.log(data["husband_income"]))
    ours = measure(lambda: fit(data), rounds=3)
    columns_for_glmer(data).to_csv(tmp_path / "rows.csv")
    seconds, loglik, sigma = run_r("glmer.R", "lme4", tmp_path / "rows.csv")
    assert ours.value.loglik == pytest.approx(loglik, abs=0.01)
    assert ours.value.params["sigma"] == pytest.approx(sigma, abs=0.002)
    work = "RandomEffectsProbit on the PSID, with year dummies"
    ratio = speedup(ours.seconds, seconds, 20)
    report(work, duration(ours.seconds), "glmer", duration(seconds), **ratio)
