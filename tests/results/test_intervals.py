import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from results.handmade import COVARIANCE, logit, record, result, with_lag_draws
from scipy import stats

from twosms import InferenceWarning, OptionError, compare

INF = np.inf


@pytest.mark.parametrize("level", [0.5, 0.9, 0.95, 0.999])
def test_intervals_are_the_percentiles_of_the_draws(level):
    fit = result()
    expected = fit.draws.quantile([(1 - level) / 2, (1 + level) / 2]).T
    assert list(fit.conf_int(level).columns) == ["lower", "upper"]
    np.testing.assert_allclose(fit.conf_int(level), expected)
    np.testing.assert_allclose(fit.std_errors, fit.draws.std())


def test_a_few_unbounded_draws_leave_the_interval_finite():
    fit = with_lag_draws([*np.linspace(1, 2, 398), INF])
    assert np.isfinite(fit.conf_int().loc["buy.L1"]).all()
    assert fit.std_errors["buy.L1"] == INF


@pytest.mark.parametrize(
    ("draws", "ends"),
    [
        ([1.0] * 90 + [INF] * 10, [1, INF]),
        ([-1.0] * 90 + [-INF] * 10, [-INF, -1]),
        ([-INF, INF], [-INF, INF]),
        ([2.0] + [INF] * 9, [2, INF]),
    ],
)
def test_many_unbounded_draws_give_an_infinite_end(draws, ends):
    assert with_lag_draws(draws).conf_int().loc["buy.L1"].tolist() == ends


@pytest.mark.filterwarnings("ignore:level=")
@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(st.sampled_from([-INF, -3, -1, -0.5, 0, 0.25, 1, 2, 7, INF]), min_size=1))
def test_a_pvalue_is_the_smallest_alpha_whose_interval_excludes_zero(draws):
    fit = with_lag_draws(draws)
    pvalue = fit.pvalues["buy.L1"]
    assert not fit.tidy().isna().any(axis=None)
    for alpha in (pvalue - 1e-6, pvalue + 1e-6, 0.0501, 0.5001):
        if 0 < alpha < 1:
            lower, upper = fit.conf_int(1 - alpha).loc["buy.L1"]
            assert (lower > 0 or upper < 0) == (alpha > pvalue)


def test_standard_errors_survive_extreme_units():
    fit = with_lag_draws([1e200, 2e200, 3e200])
    assert fit.std_errors["buy.L1"] == pytest.approx(1e200)


def test_a_covariance_gives_normal_intervals():
    fit, errors = logit(), np.sqrt(np.diag(COVARIANCE))
    np.testing.assert_allclose(fit.std_errors, errors)
    np.testing.assert_allclose(fit.conf_int(0.9).T, stats.norm.interval(0.9, fit.params, errors))
    np.testing.assert_allclose(fit.pvalues, 2 * stats.norm.sf(abs(fit.params) / errors))
    with pytest.raises(OptionError, match='inference="ordinary"'):
        _ = fit.draws


@pytest.mark.parametrize(
    "ask",
    [lambda r: r.conf_int(), lambda r: r.std_errors, lambda r: r.pvalues, lambda r: r.draws],
)
def test_a_fit_without_inference_says_how_to_get_it(ask):
    with pytest.raises(OptionError, match='inference="auto"'):
        ask(result(intervals=None))


@pytest.mark.parametrize("level", [95, 0, 1, np.nan, "0.95", None])
@pytest.mark.parametrize("method", ["conf_int", "tidy", "summary"])
def test_a_bad_level_is_refused(method, level):
    with pytest.raises(OptionError, match="level must be between 0 and 1"):
        getattr(result(), method)(level)


@pytest.mark.parametrize(
    "ask",
    [
        result().conf_int,
        result().tidy,
        result().summary,
        lambda a: compare([logit()] * 2, level=a).tidy(),
    ],
)
def test_a_level_that_looks_like_an_alpha_warns_once(ask):
    with pytest.warns(InferenceWarning, match="asks for a 5% interval.*pass 0.95") as caught:
        ask(0.05)
    assert [each.filename for each in caught] == [__file__]


def test_degrees_of_freedom_give_students_intervals():
    fit, errors = logit(df=7), np.sqrt(np.diag(COVARIANCE))
    np.testing.assert_allclose(fit.conf_int(0.9).T, stats.t.interval(0.9, 7, fit.params, errors))
    np.testing.assert_allclose(fit.pvalues, 2 * stats.t.sf(abs(fit.params) / errors, 7))


def test_tidy_gathers_the_other_attributes():
    fit = result()
    table = fit.tidy(0.9)
    assert list(table.index) == ["income", "price", "buy.L1"]
    assert list(table.columns) == ["estimate", "std_error", "p_value", "lower", "upper"]
    expected = np.column_stack([fit.params, fit.std_errors, fit.pvalues, fit.conf_int(0.9)])
    np.testing.assert_array_equal(table, expected)


def test_tidy_keeps_its_columns_without_inference():
    table = result(intervals=None).tidy()
    assert table.columns.equals(result().tidy().columns)
    assert table.drop(columns="estimate").isna().all(axis=None)


def test_changing_what_a_result_hands_out_leaves_it_alone():
    fit = result()
    params, draws = fit.params, fit.draws
    params.iloc[:] = 0
    draws.iloc[:, :] = 0
    fit.solution.coef[:] = 0
    pd.testing.assert_frame_equal(fit.tidy(), result().tidy())
    np.testing.assert_array_equal(fit.solution.coef, record().solution.coef)
