"""The dynamic logit's moments, against enumeration of every history."""

import numpy as np
import pytest
from scipy.special import expit

from twosms import DataError, _core

MEANS = (-1.0, 0.5)


class Block:
    """One block's regressors x, lag terms w and first outcome, with all of its histories."""

    def __init__(self, x, first, w=None):
        self.x, self.first = x, first
        self.w = np.ones((len(x), 1)) if w is None else w
        self.y = np.arange(2 ** len(x))[:, None] >> np.arange(len(x)) & 1
        self.before = np.column_stack([np.full(len(self.y), first), self.y[:, :-1]])

    def parts(self, coef):
        return self.x @ coef[: self.x.shape[1]], self.w @ coef[self.x.shape[1] :]

    def index(self, coef):
        index, lag = self.parts(coef)
        return index + lag * self.before

    def chances(self, coef, alphas):
        """f(h | α), with a row for each α."""
        index = self.index(coef) + np.asarray(alphas, dtype=float)[:, None, None]
        return expit((2 * self.y - 1) * index).prod(axis=2)

    def core(self, coef):
        """Moments, slopes and fit of each history. The constant ones contribute nothing."""
        count, periods = len(self.y) - 2, len(self.x)
        each = np.arange(count + 1)
        rows = np.tile(np.hstack([self.x, self.w]), (count, 1))
        outcomes = 2 * each[1:] + self.first
        blocks = (rows, self.w.shape[1], each * periods, outcomes, np.ones(count), MEANS)
        found = _core.block_moments(*blocks, coef, each, True, 1)
        return [np.concatenate([0 * part[:1], part, 0 * part[:1]]) for part in found]

    def twin(self, coef):
        """The method as it is stated, with probabilities at many α as the basis."""
        index, lag = self.parts(coef)
        grid = np.arange(-10.0, 11)
        alphas = grid - np.median(index + lag / 2)
        mass = np.exp(-0.5 * ((grid - MEANS[self.first]) / 1.5) ** 2)
        p = mass @ self.chances(coef, alphas)
        scores = derivative(lambda at: np.log(mass @ self.chances(at, alphas)), coef)
        basis = self.chances(coef, np.linspace(-5, 5, 41)).T / np.sqrt(p)[:, None]
        span = np.linalg.svd(basis / np.linalg.norm(basis, axis=0))[0][:, : 2 * len(self.x)]
        weighted = scores * np.sqrt(p)[:, None]
        ones = self.y.sum(axis=1)
        moments = (weighted - span @ (span.T @ weighted)) / np.sqrt(p)[:, None]
        return moments, p / np.bincount(ones, p)[ones]


def derivative(function, point):
    steps = 1e-5 * np.eye(len(point))
    return np.stack([function(point + s) - function(point - s) for s in steps], axis=-1) / 2e-5


def random_block(kind, periods, rng):
    x = {
        "normal": rng.standard_normal((periods, 2)),
        "dummy": (np.arange(periods)[:, None] >= rng.integers(1, periods - 1, endpoint=True)) * 1.0,
        "trend": np.arange(periods)[:, None] / 2,
        "none": np.zeros((periods, 0)),
    }[kind]
    return Block(x - x.mean(axis=0), int(rng.integers(2)))


@pytest.mark.parametrize("periods", range(3, 9))
@pytest.mark.parametrize("kind", ["normal", "dummy", "trend", "none"])
def test_moments_have_mean_zero_for_every_effect(periods, kind):
    rng = np.random.default_rng(periods)
    for gamma in [-3, -1, -0.1, -1e-3, -1e-5, 0, 1e-8, 1e-6, 1e-4, 1e-2, 0.4, 3]:
        block = random_block(kind, periods, rng)
        coef = np.append(rng.uniform(-1, 1, block.x.shape[1]), gamma)
        moments = block.core(coef)[0]
        chances = block.chances(coef, np.arange(-20, 21))
        spread = np.sqrt(chances @ moments**2)
        assert spread[20].min() > 1e-3
        assert np.abs(chances @ moments / spread).max() < 1e-6


@pytest.mark.parametrize("periods", [3, 6, 10])
def test_a_lag_that_varies_keeps_the_mean_at_zero(periods):
    rng = np.random.default_rng(periods)
    w = np.column_stack([rng.normal(size=periods), np.arange(periods) % 2, np.ones(periods)])
    block = Block(rng.normal(size=(periods, 1)), 1, w)
    coef = np.array([0.7, 0.5, -1.0, 1.0])
    moments, chances = block.core(coef)[0], block.chances(coef, np.arange(-20, 21, 4))
    assert np.abs(chances @ moments / np.sqrt(chances @ moments**2)).max() < 1e-6


@pytest.mark.parametrize("x", [[0, 1, 100, 200, 300, -1], [90, 0, 2, 91, -1, 89, 1, 92]])
def test_periods_with_certain_outcomes_keep_the_mean_at_zero(x):
    block, coef = Block(np.array(x, dtype=float)[:, None], 0), np.array([1.0, 1.5])
    moments = block.core(coef)[0]
    chances = block.chances(coef, [-92, -90, -45, -2, 0, 3])
    assert (chances @ np.abs(moments)).max() > 0.1
    assert np.abs(chances @ moments).max() < 1e-6


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("gamma", [-2.0, 0.3, 1.5])
def test_three_periods_give_the_moments_of_honore_and_weidner(first, gamma):
    block = Block(np.random.default_rng(first).standard_normal((3, 2)), first)
    coef = np.array([1.0, -0.5, gamma])
    z = block.index(coef)

    def pair(h):
        def e(t, s):
            return np.exp(z[h, t - 1] - z[h, s - 1])

        return {
            "001": (0, e(2, 3) - 1),
            "010": (e(1, 2), -1),
            "011": (e(1, 3), -1),
            "100": (-1, e(3, 1)),
            "101": (-1, e(2, 1)),
            "110": (e(3, 2) - 1, 0),
        }.get("".join(map(str, block.y[h])), (0, 0))

    theirs, ours = np.array([pair(h) for h in range(8)]), block.core(coef)[0]
    assert np.linalg.matrix_rank(ours, tol=1e-3) == 2
    np.testing.assert_allclose(theirs @ np.linalg.lstsq(theirs, ours, None)[0], ours, atol=1e-8)


@pytest.mark.parametrize("periods", [3, 4, 5])
@pytest.mark.parametrize("first", [0, 1])
def test_moments_are_the_projected_scores(variant, periods, first):
    rng = np.random.default_rng(periods)
    w = np.column_stack([rng.uniform(size=periods), np.ones(periods)])
    block, coef = Block(rng.normal(size=(periods, 2)), first, w), np.array([1.0, -0.5, 0.6, 1.8])
    moments, _, fit = block.core(coef)
    expected, shares = block.twin(coef)
    np.testing.assert_allclose(moments, expected, atol=1e-6)
    np.testing.assert_allclose(np.exp(fit), shares, rtol=1e-10)


@pytest.mark.parametrize("periods", [3, 5, 8])
@pytest.mark.parametrize("kind", ["normal", "dummy", "none"])
@pytest.mark.parametrize("gamma", [-1.0, 0.05, 2.0])
def test_slopes_have_the_mean_of_the_derivative(periods, kind, gamma):
    block = random_block(kind, periods, np.random.default_rng(periods))
    coef = np.append(np.full(block.x.shape[1], 0.8), gamma)
    chances = block.chances(coef, [-3, 0, 2])
    slopes = np.tensordot(chances, block.core(coef)[1], 1)
    expected = -np.tensordot(chances, derivative(lambda at: block.core(at)[0], coef), 1)
    np.testing.assert_allclose(slopes, expected, atol=2e-3 * np.abs(expected).max())


@pytest.mark.parametrize("periods", [3, 6])
@pytest.mark.parametrize("kind", ["normal", "dummy", "none"])
def test_slopes_stay_bounded_where_the_span_loses_rank(periods, kind):
    block = random_block(kind, periods, np.random.default_rng(1))
    for gamma in [0, *10.0 ** np.arange(-8, 0)]:
        slopes = block.core(np.append(np.ones(block.x.shape[1]), gamma))[1]
        assert np.abs(slopes[:, -1, -1]).max() < 2


def mixed_blocks(count):
    rng = np.random.default_rng(0)
    lengths = np.append(rng.integers(3, 9, count - 4), np.arange(9, _core.LONGEST_BLOCK + 1))
    starts = np.append(0, np.cumsum(lengths))
    rows = np.column_stack([rng.normal(size=(starts[-1], 3)), np.ones(starts[-1])])
    return rows, 2, starts, rng.integers(2, 2 ** (lengths + 1) - 2), rng.uniform(size=count), MEANS


def test_every_variant_and_thread_count_gives_the_same_bits(variant):
    arguments = (*mixed_blocks(700), np.array([0.5, -1, 0.3, 1]), np.arange(0, 701, 35), True)
    found = _core.block_moments(*arguments, 3)
    _core.use_variant("baseline")
    for ours, expected in zip(found, _core.block_moments(*arguments, 1), strict=True):
        np.testing.assert_array_equal(ours, expected)


def test_a_group_is_the_weighted_sum_of_its_blocks():
    *blocks, weights, means = mixed_blocks(60)
    coef = np.array([0.5, -1, 0.3, 1])
    each = _core.block_moments(*blocks, np.ones(60), means, coef, np.arange(61), True, 1)
    groups = _core.block_moments(*blocks, weights, means, coef, np.array([9, 9, 50]), True, 1)
    for single, summed in zip(each, groups, strict=True):
        assert not summed[0].any()
        np.testing.assert_allclose(summed[1], np.tensordot(weights[9:50], single[9:50], 1))


@pytest.mark.parametrize(
    ("starts", "outcomes", "groups"),
    [
        ([0, 2], 2, [0, 1]),
        ([0, 13], 2, [0, 1]),
        ([18, 21], 2, [0, 1]),
        ([0, 3], 14, [0, 1]),
        ([0, 3], 2, [0, 2]),
    ],
)
def test_malformed_blocks_are_refused(starts, outcomes, groups):
    blocks = (np.ones((20, 1)), 1, starts, [outcomes], [1.0], MEANS)
    with pytest.raises(DataError, match="block"):
        _core.block_moments(*blocks, [0.0], groups, True, 1)
