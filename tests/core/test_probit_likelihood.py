"""The probit's likelihood, against a fine fixed grid and differences."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import log_ndtr, logsumexp
from scipy.stats import norm

import twosms
from twosms import _core


def sums(x, y, starts, weights, parameters, digits=10.0):
    signs, members = 2.0 * y - 1, np.arange(len(weights))
    found = _core.probit_sums(
        x * signs[:, None],
        signs,
        starts,
        weights,
        parameters,
        members,
        [0, len(weights)],
        digits,
        1,
    )
    return [part[0] for part in found]


def on_a_grid(index, y, sigma):
    u, step = np.linspace(-100, 100, 2001, retstep=True)
    for _ in range(2):  # first to find where the integrand lies, and then to sum it
        heights = norm.logpdf(u) + log_ndtr((2 * y - 1) * (index + sigma * u[:, None])).sum(axis=1)
        total, matters = logsumexp(heights) + np.log(step), u[heights > heights.max() - 40]
        u, step = np.linspace(matters[0] - step, matters[-1] + step, 4001, retstep=True)
    return total


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    periods=st.sampled_from([1, 2, 7, 30, 100]),
    sigma=st.sampled_from([0.0, 0.1, 1.0, 4.0, 20.0]),
    level=st.floats(-8, 8),
    spread=st.sampled_from([0.0, 1.0, 30.0]),
    share=st.sampled_from([0.0, 0.05, 0.5, 1.0]),
)
def test_one_history_has_ten_digits_whatever_its_shape(periods, sigma, level, spread, share):
    rng = np.random.default_rng(periods)
    index, y = level + spread * rng.normal(size=periods), 1 * (rng.random(periods) < share)
    if sigma < 1:  # the integrand must stay within the grid
        index = index / max(1.0, spread)
    found = sums(index[:, None], y, [0, periods], [1.0], [1.0, sigma])[0]
    assert found == pytest.approx(on_a_grid(index, y, sigma), abs=1e-9, rel=1e-12)


@pytest.mark.parametrize(("sigma", "size"), [(0.0, 1), (0.7, 1), (-0.7, 1), (4.0, 1), (2.0, 20)])
def test_the_derivatives_are_those_of_the_likelihood(sigma, size):
    rng = np.random.default_rng(0)
    starts = np.r_[0, np.cumsum(rng.integers(1, 12, 30))]
    x, y = rng.normal(size=(starts[-1], 3)), rng.integers(2, size=starts[-1])
    y[: starts[10]] = 1
    sample, point = (x, y, starts, rng.uniform(0.5, 2, 30)), np.r_[size * x[0], sigma]
    _, score, information, _ = sums(*sample, point)
    for j, step in enumerate(1e-5 * np.eye(4)):
        above, below = (sums(*sample, point + move, digits=14.0) for move in (step, -step))
        assert score[j] == pytest.approx((above[0] - below[0]) / 2e-5, rel=1e-6, abs=1e-6)
        np.testing.assert_allclose(information[j], (below[1] - above[1]) / 2e-5, 1e-5, 1e-5)


def test_arrays_that_do_not_fit_together_are_refused():
    x, ones = np.ones((3, 1)), np.ones(3)
    for starts, members, groups in [
        ([0, 4], [0], [0, 1]),
        ([0, 3], [1], [0, 1]),
        ([0, 3], [0], [0, 2]),
    ]:
        with pytest.raises(twosms.DataError):
            _core.probit_sums(x, ones, starts, [1.0], [0.0, 1.0], members, groups, 10.0, 1)
    with pytest.raises(twosms.DataError, match="too extreme"):
        sums(1e15 * x, np.array([0, 1, 0]), [0, 3], [1.0], [1.0, 1.0])
