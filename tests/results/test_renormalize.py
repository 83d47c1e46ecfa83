import numpy as np
import pytest
from results.handmade import COVARIANCE, logit, record, result
from scipy.optimize import approx_fprime

from twosms.errors import OptionError

INF = np.inf


def test_everything_becomes_a_ratio_to_the_named_size():
    fit = result()
    ratios = fit.renormalize("price")
    np.testing.assert_allclose(ratios.params, [0.75, -1, 0.125])
    np.testing.assert_allclose(ratios.draws, fit.draws.div(fit.draws["price"].abs(), axis=0))
    assert ratios.bandwidth == pytest.approx(1.5)
    assert ratios.conf_int().loc["price"].tolist() == [-1, -1]
    np.testing.assert_array_equal(ratios.solution.coef, fit.solution.coef)
    assert fit.params["price"] == -0.8


def test_the_curves_follow_the_scale():
    before = record()
    after = before.scaled("price")
    np.testing.assert_allclose(after.profiles[:, 0], before.profiles[:, 0] / 0.8)
    np.testing.assert_array_equal(after.profiles[:, 1], before.profiles[:, 1])
    np.testing.assert_allclose(after.matches.path, before.matches.path / 0.8)


def test_a_bandwidth_in_standard_deviations_stays():
    assert logit().renormalize("price").bandwidth == logit().bandwidth


def test_a_round_trip_changes_nothing():
    back = result().renormalize("income").renormalize("price").renormalize(True)
    np.testing.assert_allclose(back.tidy(), result().tidy())
    assert back.bandwidth == pytest.approx(1.2)


def test_zero_and_infinite_draws_never_become_nan():
    draws = np.array([[0, 1, -2], [0, -1, 0], [0.6, 0.8, INF], [INF, 1, 3], [-INF, INF, -INF]])
    fit = result(draws=draws).renormalize("income")
    expected = [[0, INF, -INF], [0, -INF, 0], [1, 0.8 / 0.6, INF], [1, 0, 0], [-1, 1, -INF]]
    np.testing.assert_allclose(fit.draws, expected)
    assert not fit.renormalize(True).tidy().isna().any(axis=None)


@pytest.mark.parametrize(
    ("normalize", "size"), [("price", lambda b: abs(b[1])), (True, lambda b: np.hypot(*b[:2]))]
)
def test_a_covariance_follows_the_delta_method(normalize, size):
    jacobian = approx_fprime(logit().params.to_numpy(), lambda b: b / size(b))
    expected = np.sqrt(np.diag(jacobian @ COVARIANCE @ jacobian.T))
    np.testing.assert_allclose(logit().renormalize(normalize).std_errors, expected, atol=1e-6)


def test_an_infinite_covariance_stays_infinite():
    fit = logit(covariance=np.diag([INF, INF, INF])).renormalize("price")
    assert fit.std_errors.tolist() == [INF, 0, INF]


def test_a_weak_divisor_is_pointed_out():
    weak = logit(estimate=np.array([0.1, -4.0, 0.5]))
    assert "not clearly different from zero" in str(weak.renormalize("income"))
    assert "not clearly different" not in str(weak.renormalize("price"))
    flipping = result(draws=np.tile([[0.6, -0.8, 0.1], [-0.6, -0.8, 0.1]], (50, 1)))
    assert "changes sign in 50%" in str(flipping.renormalize("income"))


def test_bounds_stay_with_the_scale_they_were_given_on():
    fit = result(normalize="income", estimate=np.array([1, -2, 0.5]), bounds=(-3.0, 3.0))
    assert "Bounds" in str(fit.renormalize("income"))
    assert "Bounds" not in str(fit.renormalize(True))
    assert "confined to (-3, 3)" in str(fit.renormalize(True))


@pytest.mark.parametrize(
    ("normalize", "message"),
    [
        ("prize", "Did you mean 'price'"),
        ("buy.L1", "name of a regressor"),
        (1, "name of a regressor"),
        (None, "name of a regressor"),
        (False, "Only HKLogit"),
    ],
)
def test_a_bad_normalisation_is_refused(normalize, message):
    with pytest.raises(OptionError, match=message):
        result().renormalize(normalize)


def test_a_zero_coefficient_cannot_set_the_scale():
    with pytest.raises(OptionError, match="estimate is zero"):
        result(estimate=np.array([0.0, 1.0, 0.5])).renormalize("income")
