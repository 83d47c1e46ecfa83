"""Every kernel, in every variant, against its plain twin."""

import numpy as np
import pytest
import twins
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import special, stats

import twosms
from twosms import _core

seeded = settings(
    derandomize=True,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
seeds = st.integers(0, 2**32)


@seeded
@given(seeds, st.integers(1, 400), st.integers(1, 11), st.integers(1, 40), st.booleans())
def test_sign_and_indicator_sums(variant, seed, m, k, p, gridded):
    rng = np.random.default_rng(seed)
    rows, coefs = rng.standard_normal((m, k)), rng.standard_normal((p, k))
    if gridded:
        rows, coefs = rows.round(1), coefs.round()
    units = 10.0 ** rng.integers(-6, 7, k)
    rows, coefs = rows * units, coefs / units
    weights = rng.standard_normal(m) if seed % 2 else np.ones(m)
    indices = np.array([twins.index(rows, coef) for coef in coefs])
    signs = twosms.score(rows, coefs, weights)
    indicators = _core.score(rows, weights, coefs, True, 1)
    np.testing.assert_allclose(signs, np.sign(indices) @ weights, rtol=0, atol=1e-10)
    np.testing.assert_allclose(indicators, (indices > 0) @ weights, rtol=0, atol=1e-10)


@pytest.mark.parametrize("k", [1, 2, 5, 8, 9])
@pytest.mark.parametrize("gridded", [False, True])
def test_hundreds_of_candidates_score_as_they_do_one_by_one(variant, k, gridded):
    rng = np.random.default_rng(k)
    rows, coefs = rng.standard_normal((203, k)), rng.standard_normal((301, k))
    if gridded:
        rows, coefs = rows.round(1), coefs.round()
    else:  # each of these rows has one candidate too near its plane for single precision
        near = coefs[:100] / np.linalg.norm(coefs[:100], axis=1)[:, None]
        margins = rng.standard_normal(100) * 10.0 ** rng.integers(-12, -5, 100)
        rows[:100] -= near * ((rows[:100] * near).sum(axis=1) - margins)[:, None]
    units = 10.0 ** rng.integers(-6, 7, k)
    rows, coefs, weights = rows * units, coefs / units, rng.standard_normal(203)
    indices = np.array([twins.index(rows, coef) for coef in coefs])
    signs = twosms.score(rows, coefs, weights)
    indicators = _core.score(rows, weights, coefs, True, 1)
    np.testing.assert_allclose(signs, np.sign(indices) @ weights, rtol=0, atol=1e-10)
    np.testing.assert_allclose(indicators, (indices > 0) @ weights, rtol=0, atol=1e-10)


@pytest.mark.parametrize("margin", [1e-6, 1e-7, 1e-8, 1e-11, 1e-14])
def test_signs_too_fine_for_single_precision(variant, margin):
    rng = np.random.default_rng(1)
    coef = rng.standard_normal(5)
    rows = rng.standard_normal((1000, 5))
    rows[::9] -= np.outer(rows[::9] @ coef / (coef @ coef) - margin, coef)
    assert twosms.score(rows, coef) == twins.score(rows, coef)


@pytest.mark.parametrize("name", twins.KERNELS)
def test_kernel_weights(variant, name):
    gaps = np.random.default_rng(2).standard_normal((203, 3))
    gaps[:3, 0] = [0, 1.5, -1.5]
    widths = np.array([1.5, 2.0, 3.0])
    weights = _core.kernel_weights(_core.Shape.__members__[name], gaps, widths)
    np.testing.assert_allclose(weights, twins.kernel(name, gaps / widths).prod(axis=1), atol=1e-15)


@seeded
@given(seeds, st.integers(1, 200), st.integers(1, 7), st.floats(0.01, 5), st.booleans())
def test_smooth_sums_and_derivatives(variant, seed, m, k, h, logit):
    rng = np.random.default_rng(seed)
    rows, weights, coef = rng.standard_normal((m, k)), rng.random(m), rng.standard_normal(k)
    v = rows @ coef
    if logit:
        value, first = special.log_expit(v), special.expit(-v)
        second = -first * special.expit(v)
    else:
        value, first = 2 * stats.norm.cdf(v / h) - 1, 2 * stats.norm.pdf(v / h) / h
        second = -first * v / h**2
    link = _core.Link.logit if logit else _core.Link.smooth_sign
    found = _core.derivatives(link, rows, weights, coef[None], h)
    wanted = weights @ value, (weights * first) @ rows, rows.T * (weights * second) @ rows
    for ours, theirs in zip(found, wanted, strict=True):
        np.testing.assert_allclose(ours[0], theirs, rtol=1e-10, atol=1e-10)


@seeded
@given(seeds, st.integers(1, 40), st.booleans())
def test_sweep_finds_the_widest_best_interval(seed, m, bounded):
    rng = np.random.default_rng(seed)
    knots, weights = rng.integers(-6, 7, m) / 2, rng.integers(-3, 4, m).astype(float)
    limits = (-2.0, 1.5) if bounded else (-np.inf, np.inf)
    grid = np.arange(-4.25, 4.3, 0.5)
    grid = grid[(grid > limits[0]) & (grid < limits[1])]
    scores = np.sign(grid[:, None] - knots) @ weights
    low, high = _core.sweep(knots, weights[None], *limits)[0]
    inside = (grid > low) & (grid < high)
    runs = "".join("x" if best else " " for best in scores == scores.max()).split()
    assert inside.any()
    assert (scores[inside] == scores.max()).all()
    assert np.isinf(high - low) or inside.sum() == max(map(len, runs))


def test_whitening_gives_unit_second_moments():
    rng = np.random.default_rng(3)
    rows = rng.standard_normal((500, 4)) @ rng.standard_normal((4, 4)) * [1e-6, 1, 1e3, 1e6]
    z = rows @ _core.whitening_axes(rows).T
    np.testing.assert_allclose(z.T @ z / len(z), np.eye(4), atol=1e-6)


def test_an_unknown_variant_is_refused():
    with pytest.raises(twosms.TwosmsError, match="runs only"):
        _core.use_variant("avx1024")
