"""Results as the estimators really produce them."""

import os
import pickle
import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from results.handmade import outcomes, regressors

import twosms

pytestmark = pytest.mark.filterwarnings("error::twosms.TwosmsWarning")

TWO_STEP = [twosms.TwoStepMaxScore, twosms.SmoothedTwoStepMaxScore]
DYNAMIC = [*TWO_STEP, twosms.HKLogit, twosms.HKMaxScore]
ALL = [*DYNAMIC, twosms.StaticPanelMaxScore, twosms.MaxScore]


def model(estimator, n=2500, seed=0):
    rng = np.random.default_rng(seed)
    x = regressors(rng, n)
    y = outcomes(rng, x)
    if estimator is twosms.MaxScore:
        return estimator(y[:, 0], x[:, 0])
    entity, time = np.arange(n).repeat(5), np.tile(np.arange(5), n)
    return estimator(y.ravel(), x.reshape(-1, 2), entity=entity, time=time)


@cache
def fitted(estimator):
    return model(estimator).fit(rng=0)


@pytest.mark.parametrize("estimator", ALL)
def test_every_estimator_has_a_complete_and_quiet_report(estimator):
    result = fitted(estimator)
    assert np.isfinite(result.tidy()).all(axis=None)
    assert result.diagnostics.warnings == ()
    assert ("no state dependence" in str(result)) == (estimator in DYNAMIC)
    assert result.diagnostics.sample.loc["rows kept"].tolist() == [result.nobs, result.n_entities]
    assert "None" not in str(result)


@pytest.mark.parametrize("estimator", ALL)
def test_models_and_results_survive_pickling(estimator):
    refit = pickle.loads(pickle.dumps(model(estimator))).fit(rng=0)
    restored = pickle.loads(pickle.dumps(refit))
    pd.testing.assert_frame_equal(restored.tidy(), fitted(estimator).tidy(), check_exact=True)
    assert str(restored) == str(fitted(estimator))


@pytest.mark.parametrize(
    "rng", [None, 7, 2**64, np.random.default_rng(1), np.random.SeedSequence(2)]
)
def test_the_summarys_seed_repeats_the_draws(rng):
    two_step, method = model(twosms.TwoStepMaxScore), twosms.ReshapedBootstrap(9)
    first = two_step.fit(method, rng=rng)
    seed = int(re.search(r"Seed +rng=(\d+)", str(first))[1])
    assert two_step.fit(method, rng=seed).draws.equals(first.draws)
    assert not two_step.fit(method, rng=seed + 1).draws.equals(first.draws)


def test_a_new_generator_draws_as_its_seed_does():
    first = model(twosms.TwoStepMaxScore).fit(rng=np.random.default_rng(0))
    assert first.draws.equals(fitted(twosms.TwoStepMaxScore).draws)


def test_a_result_does_not_grow_with_the_panel():
    small, large = (model(twosms.TwoStepMaxScore, n).fit(inference=None) for n in (1000, 50_000))
    assert len(pickle.dumps(large)) < len(pickle.dumps(small)) + 100 < 10_000


@pytest.mark.parametrize("estimator", ALL)
def test_renormalising_agrees_with_fitting_on_that_scale(estimator):
    direct = model(estimator).fit(normalize="x2", rng=0)
    after = fitted(estimator).renormalize("x2")
    np.testing.assert_allclose(after.tidy(), direct.tidy(), atol=1e-6)
    assert after.bandwidth == pytest.approx(direct.bandwidth)


def test_all_estimators_share_one_table():
    table = twosms.compare([fitted(estimator) for estimator in ALL], "x1")
    estimates = table.tidy()["estimate"].unstack()
    assert (estimates["x1"] == 1).all()
    np.testing.assert_allclose(estimates["y.L1"].dropna(), [-1] * 4, atol=0.6)


@pytest.mark.parametrize("estimator", ALL)
def test_each_objective_peaks_at_its_estimate(estimator):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    result = fitted(estimator).renormalize("x1")
    axes = result.plot("objective", ax=figure.subplots(len(result.params)))
    for ax, estimate in zip(axes, result.params, strict=True):
        x, y = ax.lines[0].get_data()
        assert np.interp(estimate, x, y) >= y.max() - 0.005 * np.ptp(y)


@pytest.mark.parametrize("estimator", TWO_STEP)
def test_the_bandwidth_path_passes_through_the_estimate(estimator):
    ax = pytest.importorskip("matplotlib.figure").Figure().subplots()
    result = fitted(estimator).renormalize("x1")
    path = result.plot("bandwidth", ax=ax).lines[1].get_data()
    assert np.interp(result.bandwidth, *path) == pytest.approx(result.params["y.L1"], abs=1e-6)


@pytest.mark.filterwarnings("ignore:.*unbounded")
@pytest.mark.parametrize("n", [500, 2500])
def test_design_one_raises_no_diagnostic_warning(n):
    fits = (model(twosms.TwoStepMaxScore, n, seed).fit(inference=None) for seed in range(40))
    warnings = [warning for fit in fits for warning in fit.diagnostics.warnings]
    assert [warning for warning in warnings if "unbounded" not in warning] == []


@pytest.mark.parametrize("estimator", [twosms.TwoStepMaxScore, twosms.HKLogit])
def test_age_in_the_psid_is_flagged(estimator):
    path = Path(os.environ.get("TWOSMS_REFERENCE_DATA", "no folder")) / "psid.csv"
    if not path.exists():
        pytest.skip("needs psid.csv in TWOSMS_REFERENCE_DATA")
    formula = "works ~ np.log(husband_income) + age"
    with pytest.warns(twosms.IdentificationWarning) as caught:
        result = estimator.from_formula(formula, pd.read_csv(path), entity="id", time="year").fit(
            inference=None
        )
    [warning] = [str(each.message) for each in caught if "trend" in str(each.message)]
    assert "'age'" in warning
    assert "husband_income" not in warning
    assert warning in " ".join(str(result).split())
