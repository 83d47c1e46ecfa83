"""The covariance and Wald tests of the logits, and their refusal by the other estimators."""

import numpy as np
import pytest
from scipy import stats

import twosms
from twosms import OptionError
from twosms.inference.covariance import Covariance
from twosms.results.wald import wald_test
from twosms.simulate import Design

pytestmark = pytest.mark.filterwarnings("ignore::twosms.TwosmsWarning")
DATA = Design((1, -0.5), 0.5, periods=6).sample(1500, rng=0)


def model(kind, formula="y ~ x1 + x2", data=DATA, **options):
    return kind.from_formula(formula, data, entity="id", time="time", **options)


@pytest.fixture(scope="module", params=[twosms.DynamicLogit, twosms.HKLogit])
def result(request):
    return model(request.param).fit()


def test_the_covariance_is_labelled_and_is_a_copy(result):
    cov = result.cov
    assert list(cov.index) == list(cov.columns) == ["x1", "x2", "y.L1"]
    np.testing.assert_allclose(np.sqrt(np.diag(cov)), result.std_errors)
    cov.iloc[0, 0] = -1
    assert result.cov.iloc[0, 0] > 0


@pytest.mark.parametrize(
    ("text", "matrix", "values"),
    [
        ("y.L1", [[0, 0, 1]], [0]),
        ("x1 = x2, y.L1 = 0", [[1, -1, 0], [0, 0, 1]], [0, 0]),
        (["x1 == 2", "`y.L1` = 1"], [[1, 0, 0], [0, 0, 1]], [2, 1]),
        ("x1 = x2 = 1e-1", [[1, 0, 0], [0, 1, 0]], [0.1, 0.1]),
        ("-x1/2 = -(x2 + 1) * -3", [[-0.5, -3, 0]], [3]),
        ("x1 / -2 = x2", [[-0.5, -1, 0]], [0]),
        ("x1 / -2 * 4 = - -x2 / +(1 - 3)", [[-2, 0.5, 0]], [0]),
        ("x1 = 2, x2 = -1, x1 + x2 = 1", [[1, 0, 0], [0, 1, 0]], [2, -1]),
    ],
)
def test_the_statistic_is_the_quadratic_form(result, text, matrix, values):
    gap = np.dot(matrix, result.params) - values
    expected = gap @ np.linalg.solve(matrix @ result.cov.to_numpy() @ np.transpose(matrix), gap)
    test = result.wald_test(text)
    assert (test.statistic, test.df) == (pytest.approx(expected), len(values))
    assert test.pvalue == pytest.approx(stats.chi2.sf(expected, test.df), abs=0.01)


def test_one_restriction_gives_the_p_value_of_the_table(result):
    assert result.wald_test("y.L1 = 0").pvalue == pytest.approx(result.pvalues["y.L1"])


def test_with_few_units_it_is_hotellings_test_of_a_mean():
    units = np.random.default_rng(0).normal(0.4, 1, (9, 3))
    covariance = Covariance("", units.mean(axis=0), np.cov(units.T) / 9, df=8)
    test = wald_test(covariance, np.eye(3), np.zeros(3))
    assert test.pvalue == pytest.approx(stats.f.sf(test.statistic * 6 / (3 * 8), 3, 6))


def test_names_with_operators_and_regressors_in_any_units():
    data = DATA.assign(x2=DATA["x2"] * 1e12, g=np.where(DATA["id"] % 2, "a-b, c", "A"))
    formula = "y ~ x1 + x2 + I(x1 ** 2) + C(time) + lag(y):g"
    result = model(twosms.DynamicLogit, formula, data).fit()
    test = result.wald_test(list(result.params.index))
    z = result.params / result.std_errors
    correlations = result.cov / np.outer(result.std_errors, result.std_errors)
    assert test.df == 9
    assert test.statistic == pytest.approx(z @ np.linalg.solve(correlations, z))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x11 = 0", "no coefficient named 'x11'. Did you mean 'x1'"),
        ("x1 * x2 = 0", "not a list of linear restrictions"),
        ("x1 ** 2 = 1", "not a list of linear restrictions"),
        ("1 / x1 = 1", "not a list of linear restrictions"),
        ("x1 > 0", "not a list of linear restrictions"),
        ("x1 =", "not a list of linear restrictions"),
        ("x1 / 0 = 1", "not a list of linear restrictions"),
        ("x1 = 0, x1 = 1", "contradict"),
        ("x1 = x1", "must involve a coefficient"),
        ("", "as text"),
        (np.eye(3), "as text"),
    ],
)
def test_bad_restrictions(result, text, message):
    with pytest.raises(OptionError, match=message):
        result.wald_test(text)


def test_what_a_normalisation_fixes_has_no_test(result):
    scaled = result.renormalize("x1")
    assert scaled.wald_test(f"x2 = {scaled.params['x2']}").statistic == pytest.approx(0)
    for fixed, text in ((scaled, "x1 = 1"), (result.renormalize(True), "x1 = 1, x2 = 0")):
        with pytest.raises(OptionError, match="singular"):
            fixed.wald_test(text)


@pytest.mark.parametrize("on", ["x2", True])
def test_a_test_does_not_depend_on_the_scale(result, on):
    scaled = result.renormalize(on)
    assert scaled.wald_test("y.L1 = 0").pvalue == pytest.approx(scaled.pvalues["y.L1"], rel=1e-6)
    text = "x1 + 2 * x2 = 0, y.L1 = 0"
    assert scaled.wald_test(text).statistic == pytest.approx(result.wald_test(text).statistic)


def test_a_ratio_is_rejected_where_its_interval_ends(result):
    scaled = result.renormalize("x2")
    for end in scaled.conf_int().loc["y.L1"]:
        assert scaled.wald_test(f"y.L1 = {end}").pvalue == pytest.approx(0.05, abs=0.002)


def test_a_slice_of_the_names_is_a_list_of_restrictions(result):
    assert result.wald_test(result.params.index[:2]) == result.wald_test("x1 = 0, x2 = 0")


def test_as_many_restrictions_as_clusters_have_no_test():
    result = model(twosms.DynamicLogit, data=DATA.assign(g=DATA["id"] % 2), cluster="g").fit()
    with pytest.raises(OptionError, match="match or outnumber the clusters"):
        result.wald_test("x1 = 0, x2 = 0")


def test_more_restrictions_than_clusters_have_no_test():
    data = DATA.assign(g=DATA["id"] % 3)
    result = model(twosms.DynamicLogit, "y ~ x1 + x2 + C(time)", data, cluster="g").fit()
    with pytest.raises(OptionError, match="outnumber the clusters"):
        result.wald_test(list(result.params.index))


def test_the_logits_draws_give_a_covariance():
    result = model(twosms.HKLogit).fit("ordinary", rng=0)
    np.testing.assert_allclose(result.cov, result.draws.cov())


@pytest.mark.parametrize(
    ("kind", "inference", "message"),
    [
        (twosms.TwoStepMaxScore, twosms.NumericalBootstrap(draws=9), "limit is not normal"),
        (twosms.HKMaxScore, twosms.NumericalBootstrap(draws=9), "limit is not normal"),
        (twosms.SmoothedTwoStepMaxScore, twosms.OrdinaryBootstrap(draws=9), "poor guide"),
        (twosms.TwoStepMaxScore, None, "limit is not normal"),
        (twosms.DynamicLogit, None, "inference=None"),
    ],
)
def test_refusals_say_why(kind, inference, message):
    result = model(kind).fit(inference, rng=0)
    with pytest.raises(OptionError, match=message):
        result.wald_test("x2 = 0")
    with pytest.raises(OptionError, match=message):
        _ = result.cov


def test_draws_over_a_divisor_of_either_sign_give_no_covariance():
    data = twosms.datasets.load_union()
    logit = twosms.HKLogit.from_formula("union ~ lwage + married", data, entity="nr", time="year")
    result = logit.fit(twosms.OrdinaryBootstrap(49), normalize="married", rng=0)
    with pytest.raises(OptionError, match="changes sign in the draws"):
        _ = result.cov
