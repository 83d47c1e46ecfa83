import tracemalloc
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from results.handmade import outcomes, regressors, step_one

from twosms.diagnostics import dynamics
from twosms.diagnostics.diagnose import Diagnosis
from twosms.diagnostics.signed_rows import diagnose_one_step, diagnose_two_steps
from twosms.terms.matching import Matches
from twosms.terms.rows import Rows

TIME = np.arange(5.0)


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def step_two(entity, weights, n_terms):
    rows = Rows.of(("u", "c"), np.ones((len(entity), 2)), np.array(weights), np.array(entity))
    matches = Matches(1.0, "uniform", "all", n_terms, len(entity), on_index=True)
    return SimpleNamespace(rows=rows, matches=matches)


AMPLE = step_two(range(100), [1.0] * 100, 200)


def judge(panel, rows, family="two-step", slopes=None, gamma=AMPLE, **options):
    if family == "HK":
        rows = replace(rows, matches=AMPLE.matches)
    slopes = np.ones(len(panel.names)) if slopes is None else slopes
    if family == "two-step":
        return diagnose_two_steps(panel, slopes, rows, gamma).report()
    return diagnose_one_step(panel, slopes, rows, **options).report()


def check(rng, x, *family, **options):
    return judge(*step_one(x, outcomes(rng, x)), *family, **options)


def with_first(rng, values, n=2500):
    x = regressors(rng, n)
    x[:, :, 0] = values
    return x


@pytest.mark.parametrize(("n", "repeats"), [(400, 200), (2500, 50), (100_000, 1)])
def test_design_one_is_quiet(rng, n, repeats):
    assert {check(rng, regressors(rng, n)).warnings for _ in range(repeats)} == {()}


@pytest.mark.parametrize(("n", "periods"), [(5, 5), (30, 5), (500, 5), (4, 20)])
@pytest.mark.parametrize("shape", [np.tan, lambda x: np.exp(3 * x), lambda x: 1.0 * (x > 2)])
def test_wild_but_exchangeable_regressors_show_no_dynamics(rng, n, periods, shape):
    for _ in range(20):
        x = shape(regressors(rng, n, periods)) * rng.lognormal(size=(n, 1, 1))
        found = check(rng, x + 10 * rng.standard_normal((n, 1, 1)))
        assert not [warning for warning in found.warnings if "assumptions exclude" in warning]


def test_the_sample_narrows_as_counted_directly(rng):
    x = regressors(rng, 800, periods=7)
    x[:100] = 1.0
    y = outcomes(rng, x)
    panel, rows = step_one(x, y)
    gamma = step_two([3, 3, 9], [0.5, 0.25, 0.25], n_terms=10)
    found = judge(replace(panel, n_input_rows=6000), rows, gamma=gamma)
    switchers, varying = int((y.std(axis=1) > 0).sum()), rows.entity[rows.entity >= 100]
    assert found.sample["count"].to_dict() == {
        "rows given": 6000,
        "rows kept": 5600,
        "rows of switchers": 7 * switchers,
        "informative pairs": len(varying),
        "step-2 terms": 10,
        "matched terms": 3,
    }
    individuals = [800, switchers, len(set(varying)), 2]
    assert found.sample["individuals"].dropna().tolist() == individuals
    assert found.concentration.loc["matched terms"].tolist() == [1.6, 1.0]
    assert "Too few matched terms (3)" in found.warnings[-1]


@pytest.mark.parametrize("rho", [-0.5, 0.0, 0.5, 0.9])
def test_persistence_estimates_the_autocorrelation_despite_fixed_effects(rng, rho):
    found = check(rng, regressors(rng, 20_000, rho=rho) + rng.standard_normal((20_000, 1, 1)))
    np.testing.assert_allclose(found.regressors["persistence"], rho, atol=0.03)
    assert any("serial dependence in 'x1'" in w for w in found.warnings) == (rho == 0.9)


def test_the_measures_agree_with_pandas_across_gaps_and_blocks(rng, monkeypatch):
    monkeypatch.setattr(dynamics, "_BATCH_ROWS", 100)
    x = regressors(rng, 300, periods=8, rho=0.4) + 0.3 * np.arange(8)[:, None]
    x[rng.random(x.shape) < 0.2] = np.nan
    x[:40, :, 0] = np.nan
    panel, rows = step_one(x, outcomes(rng, x))
    period = np.tile([-2, -1, 0, 1, 3, 4, 5, 6], 300)
    found = judge(replace(panel, period=period), rows).regressors

    long = pd.DataFrame({"id": np.arange(300).repeat(8), "t": period, "x": x[:, :, 0].ravel()})
    long = long.dropna()
    within = long[["t", "x"]] - long.groupby("id").transform("mean")
    assert found.loc["x1", "trend"] == pytest.approx(within["t"].corr(within["x"]))
    wide = long.pivot(index="t", columns="id", values="x").reindex(range(-2, 7))
    short = (wide.diff() ** 2 + wide.diff().shift() ** 2) / 2
    ratio = (wide.diff(2) ** 2).where(short.notna()).sum().sum() / short.sum().sum()
    assert found.loc["x1", "persistence"] == pytest.approx(ratio - 1)
    changes = wide.diff().T
    shared = (changes.count() * changes.mean() ** 2 - changes.var()).sum()
    assert found.loc["x1", "common_share"] == pytest.approx(shared / (changes**2).sum().sum())


def test_a_noisy_trend_breaks_the_two_step_estimator_only(rng):
    x = with_first(rng, 0.4 * TIME + rng.standard_normal((2500, 5)))
    [warning] = check(rng, x).warnings
    assert "trend or a period effect in 'x1'" in warning
    assert "DynamicLogit" in warning
    assert "ifference" not in warning  # that would change the model
    assert check(rng, x, "HK").warnings == ()
    assert check(rng, x, "static").warnings == ()


@pytest.mark.parametrize("values", [TIME, TIME == 2])
@pytest.mark.parametrize("family", ["two-step", "HK"])
def test_a_function_of_time_breaks_both(rng, values, family):
    found = check(rng, with_first(rng, 0.3 * values), family)
    assert "trend or a period effect in 'x1'" in found.warnings[0]


def test_persistence_does_not_concern_the_matching_estimators(rng):
    assert check(rng, regressors(rng, 5000, rho=0.9), "HK").warnings == ()


def test_many_offenders_share_one_warning(rng):
    x = regressors(rng, 3000, k=10) + (TIME[:, None] - 2) * np.tile([1, -1], 5)
    [warning] = check(rng, x).warnings
    assert "and 5 more" in warning


def test_discrete_regressors_alone_pin_nothing_down(rng):
    x = 0.1 * rng.integers(0, 6, (2500, 5, 2)) + rng.random((2500, 1, 2))
    found = check(rng, x)
    assert found.regressors["distinct_values"].tolist() == [5, 5]
    assert "No regressor is continuous" in found.warnings[0]
    assert check(rng, x, "static", needs_continuous=False).warnings == ()


def test_the_continuous_regressor_must_be_able_to_outweigh_the_dummy(rng):
    x = with_first(rng, rng.random((2500, 5)) < 0.5)
    assert check(rng, x).warnings == ()
    found = check(rng, x, slopes=np.array([1.0, 0.01]))
    assert "continuous part of the index ('x2')" in found.warnings[0]
    assert found.regressors.loc["x2", "index_share"] < 0.05


def test_few_pairs_are_named(rng):
    [warning] = check(rng, regressors(rng, 80)).warnings
    assert warning.startswith("Too few informative pairs")


def test_a_few_individuals_may_hold_most_pairs_or_most_weight(rng):
    x = regressors(rng, 2500)
    panel, rows = step_one(x, outcomes(rng, x))
    heavy = np.arange(len(rows.values)) < 200
    crowded = replace(rows, entity=np.where(heavy, rows.entity % 3, rows.entity))
    weighted = replace(rows, weights=np.where(np.arange(len(rows.values)) < 3, 500.0, 1.0))
    for lopsided in (crowded, weighted):
        [warning] = judge(panel, lopsided).warnings
        assert warning.startswith("A few individuals dominate")


def test_order_and_units_change_nothing(rng):
    x = regressors(rng, 5000, rho=0.8)
    y = outcomes(rng, x)
    order, units = rng.permutation(5000), np.array([1e100, 1e-100])
    first = judge(*step_one(x, y))
    second = judge(*step_one(x[order] * units, y[order]), slopes=1 / units)
    assert first.warnings == second.warnings
    pd.testing.assert_frame_equal(first.regressors, second.regressors)
    pd.testing.assert_frame_equal(first.sample, second.sample)


def test_a_cross_section_has_no_dynamics(rng):
    x = regressors(rng, 200, periods=1)
    panel, _ = step_one(x, outcomes(rng, x))
    signed = x[:, 0] * np.sign(x[:, 0].sum(axis=1, keepdims=True))
    found = judge(panel, Rows.of(panel.names, signed, np.ones(200), np.arange(200)), "static")
    assert list(found.sample.index) == ["rows given", "rows kept", "informative rows"]
    assert "Trend" not in str(found)
    assert "No warnings." in str(found)


def test_an_estimator_without_rows_is_measured_on_the_changes(rng):
    x = with_first(rng, TIME)
    panel, _ = step_one(x, outcomes(rng, x))
    found = Diagnosis(panel, np.ones(2)).report()
    assert found.regressors["continuous"].tolist() == [False, True]
    assert found.regressors.loc["x1", "trend"] == pytest.approx(1)
    bare = replace(panel, x=panel.x[:, :0], names=())
    assert "No warnings." in str(Diagnosis(bare, np.ones(1)).report())


def test_the_report_sets_the_measures_beside_the_assumption(rng):
    found = check(rng, with_first(rng, 0.3 * TIME))
    assert "Assumed one or more 0.00 0% 0.00" in " ".join(str(found).split())
    assert "trend or a period effect" in found._repr_html_()


def test_a_large_panel_needs_less_extra_memory_than_its_regressors(rng):
    x = regressors(rng, 100_000)
    panel, rows = step_one(x, outcomes(rng, x))
    tracemalloc.start()
    judge(panel, rows)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes / 2
