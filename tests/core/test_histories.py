"""The dynamic logit's moments and effects, against enumeration of every history."""

import numpy as np
import pytest
from scipy.special import expit

from twosms import DataError, _core

MEANS = (-1.0, 0.5)
TWO_LAG_MEANS = (-1.0, -0.3, 0.2, 0.9)


class Block:
    """One block's regressors x, lag terms w and first outcome, with all of its histories.

    If the outcome `earlier` than the first is given, there is a second lag, whose coefficient
    follows those of x.
    """

    def __init__(self, x, first, w=None, earlier=None):
        self.x, self.w = x, np.ones((len(x), 1)) if w is None else w
        self.y = np.arange(2 ** len(x))[:, None] >> np.arange(len(x)) & 1
        past = np.column_stack([np.tile([earlier or 0, first], (len(self.y), 1)), self.y])
        self.before, self.before_that = past[:, 1:-1], past[:, :-2]
        self.memory = 1 if earlier is None else 2
        self.given = first if earlier is None else earlier + 2 * first
        self.means = MEANS if earlier is None else TWO_LAG_MEANS

    def index(self, coef, x=None, before=None, before_that=None):
        """Of each history and period, with any of its parts replaced."""
        k = self.x.shape[1]
        second, lag = coef[k] * (self.memory - 1), self.w @ coef[k + self.memory - 1 :]
        return (
            (self.x if x is None else x) @ coef[:k]
            + lag * (self.before if before is None else before)
            + second * (self.before_that if before_that is None else before_that)
        )

    def chances(self, coef, alphas):
        """f(h | α), with a row for each α."""
        index = self.index(coef) + np.asarray(alphas, dtype=float)[:, None, None]
        return expit((2 * self.y - 1) * index).prod(axis=2)

    def copies(self, histories):
        """The core's blocks, one for each of these histories."""
        rows = np.hstack([self.x, np.ones((len(self.x), self.memory - 1)), self.w])
        count, lags = len(histories), rows.shape[1] - self.x.shape[1]
        starts, outcomes = np.arange(count + 1) * len(rows), (histories << self.memory) + self.given
        return np.tile(rows, (count, 1)), lags, starts, outcomes, np.ones(count), self.means

    def core(self, coef, rivals=False):
        """Moments, slopes and fit of each history. The constant ones contribute nothing."""
        each = np.arange(len(self.y) - 1)
        found = _core.block_moments(*self.copies(each[1:]), coef, each, True, 1, rivals)
        return [np.concatenate([0 * part[:1], part, 0 * part[:1]]) for part in found]

    def working_model(self, coef):
        grid = np.arange(-10.0, 11)
        alphas = grid - np.median(self.index(coef, before=0.5, before_that=0.5))
        return alphas, np.exp(-0.5 * ((grid - self.means[self.given]) / 1.5) ** 2)

    def project(self, coef, scores):
        """The method as it is stated, with probabilities at many α as the basis."""
        alphas, mass = self.working_model(coef)
        root = np.sqrt(mass @ self.chances(coef, alphas))[:, None]
        basis = self.chances(coef, np.linspace(-5, 5, 41)).T / root
        size = 2 * len(self.x) if self.memory == 1 else 4 * (len(self.x) - 1)
        span = np.linalg.svd(basis / np.linalg.norm(basis, axis=0))[0][:, :size]
        return scores - span @ (span.T @ (scores * root)) / root

    def twin(self, coef):
        alphas, mass = self.working_model(coef)
        p = mass @ self.chances(coef, alphas)
        scores = derivative(lambda at: np.log(mass @ self.chances(at, alphas)), coef)
        ones = self.y.sum(axis=1)
        return self.project(coef, scores), p / np.bincount(ones, p)[ones]


def derivative(function, point):
    steps = 1e-5 * np.eye(len(point))
    return np.stack([function(point + s) - function(point - s) for s in steps], axis=-1) / 2e-5


def random_block(kind, periods, rng, memory=1):
    x = {
        "normal": rng.standard_normal((periods, 2)),
        "dummy": (np.arange(periods)[:, None] >= rng.integers(1, periods - 1, endpoint=True)) * 1.0,
        "trend": np.arange(periods)[:, None] / 2,
        "none": np.zeros((periods, 0)),
    }[kind]
    first = int(rng.integers(2))
    return Block(x - x.mean(axis=0), first, earlier=int(rng.integers(2)) if memory == 2 else None)


@pytest.mark.parametrize("periods", range(3, 9))
@pytest.mark.parametrize("kind", ["normal", "dummy", "trend", "none"])
def test_moments_have_mean_zero_for_every_effect(periods, kind):
    rng = np.random.default_rng(periods)
    for gamma in [-3, -1, -0.1, -1e-3, -1e-5, 0, 1e-8, 1e-6, 1e-4, 1e-2, 0.4, 3]:
        block = random_block(kind, periods, rng)
        coef = np.append(rng.uniform(-1, 1, block.x.shape[1]), gamma)
        assert_mean_zero(block, coef)


@pytest.mark.parametrize("periods", [4, 5, 8])
@pytest.mark.parametrize("kind", ["normal", "dummy", "trend", "none"])
def test_so_do_the_moments_of_two_lags(periods, kind):
    rng = np.random.default_rng(periods)
    for gammas in [(0, 0), (0, 1), (1e-4, 2), (0.8, 0), (0.5, 1), (-2, 3), (1, 1), (1e-3, -1e-3)]:
        block = random_block(kind, periods, rng, memory=2)
        assert_mean_zero(block, np.append(rng.uniform(-1, 1, block.x.shape[1]), gammas))


def assert_mean_zero(block, coef):
    """The rivals' moments too. A short block may have none, and they are then rounding errors."""
    moments = block.core(coef, rivals=True)[0]
    chances = block.chances(coef, np.arange(-20, 21))
    spread = np.sqrt(chances @ moments**2)
    assert spread[20, : len(coef)].max() > 1e-3
    assert np.abs(chances @ moments / spread)[:, spread[20] > 1e-3].max() < 1e-6
    assert np.abs(chances @ moments).max() < 1e-6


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


@pytest.mark.parametrize("given", range(4))
def test_so_are_those_of_two_lags(variant, given):
    rng = np.random.default_rng(given)
    w = np.column_stack([rng.uniform(size=4), np.ones(4)])
    block = Block(2 * rng.normal(size=(4, 1)), given // 2, w, earlier=given % 2)
    coef = np.array([1.0, -1.5, 0.6, 2.5])
    moments, _, fit = block.core(coef)
    expected, shares = block.twin(coef)
    np.testing.assert_allclose(moments, expected, atol=1e-4)
    np.testing.assert_allclose(np.exp(fit), shares, rtol=1e-10)


@pytest.mark.parametrize("first", [0, 1])
def test_the_rivals_moments_are_their_projected_scores(first):
    block, coef = Block(np.random.default_rng(0).normal(size=(5, 1)), first), np.array([1.0, 1.8])
    alphas, mass = block.working_model(coef)
    chance = expit(block.index(coef) + alphas[:, None, None])
    r, t = block.y - chance, np.arange(5)
    scores = [(r * (block.before_that - 0.5))[:, :, 1:].sum(axis=2)]
    for k in (0.5 ** np.abs(t - t[:, None]), np.outer(t - 2, t - 2)):
        scores.append(np.einsum("qhs,st,qht->qh", r, k, r) - (chance * (1 - chance)) @ k.diagonal())
    joint = mass[:, None] * block.chances(coef, alphas)
    expected = block.project(coef, (joint * scores).sum(axis=1).T / joint.sum(axis=0)[:, None])
    np.testing.assert_allclose(block.core(coef, rivals=True)[0][:, 2:], expected, atol=1e-5)


@pytest.mark.parametrize("periods", [3, 5, 8])
@pytest.mark.parametrize("kind", ["normal", "dummy", "none"])
@pytest.mark.parametrize("gammas", [[-1.0], [0.05], [2.0], [0.02, 1.0], [0.7, 2.0]])
def test_slopes_have_the_mean_of_the_derivative(periods, kind, gammas):
    block = random_block(
        kind, max(periods, 2 + len(gammas)), np.random.default_rng(periods), len(gammas)
    )
    coef = np.append(np.full(block.x.shape[1], 0.8), gammas)
    chances = block.chances(coef, [-3, 0, 2])
    slopes = np.tensordot(chances, block.core(coef, True)[1], 1)
    expected = -np.tensordot(chances, derivative(lambda at: block.core(at, True)[0], coef), 1)
    np.testing.assert_allclose(slopes, expected, atol=2e-3 * np.abs(expected).max())


@pytest.mark.parametrize("periods", [3, 6])
@pytest.mark.parametrize("kind", ["normal", "dummy", "none"])
def test_slopes_stay_bounded_where_the_span_loses_rank(periods, kind):
    block = random_block(kind, periods, np.random.default_rng(1))
    for gamma in [0, *10.0 ** np.arange(-8, 0)]:
        slopes = block.core(np.append(np.ones(block.x.shape[1]), gamma))[1]
        assert np.abs(slopes[:, -1, -1]).max() < 2


# Average effects


class Effects:
    """A slope that has two terms, a dummy's step, and each lag, from the second period on."""

    def __init__(self, periods, memory, rng, spread=1.0):
        x = np.column_stack([spread * rng.normal(size=periods), rng.integers(2, size=periods)])
        w = np.column_stack([x[:, 0] / spread, np.ones(periods)])
        earlier = int(rng.integers(2)) if memory == 2 else None
        self.block = Block(x, int(rng.integers(2)), w, earlier)
        self.shares = np.append(0, np.ones(periods - 1)) / (periods - 1)
        none = np.empty(0, int), np.empty((0, 0)), [], []
        self.changes = [
            ("slope", [0, memory + 1], np.ones((periods, 2)), [1, 1], [0, 0]),
            ("step", [1], np.ones((periods, 1)), [1], [0]),
            ("lag", *none),
            ("second lag", *none),
        ][: 2 + memory]

    def core(self, coef, weights=None):
        """Each history's estimates; and with weights that sum to one, the bound and derivatives."""
        rows, lags, starts, outcomes, ones, means = self.block.copies(np.arange(len(self.block.y)))
        blocks = rows, lags, starts, outcomes, ones if weights is None else weights, means
        periods = np.arange(len(rows)) % len(self.shares)
        return _core.block_effects(*blocks, coef, periods, self.shares[periods], self.changes, 1)

    def truth(self, coef, alphas):
        block = self.block

        def chance(**parts):
            return expit(block.index(coef, **parts) + alphas[:, None, None])

        without = block.x * [1, 0]
        each = [
            chance() * (1 - chance()) * (coef[0] + coef[-2] * block.before),
            chance(x=without + np.array([0, 1])) - chance(x=without),
            chance(before=1) - chance(before=0),
            chance(before_that=1) - chance(before_that=0),
        ]
        means = (np.array(each) @ self.shares * block.chances(coef, alphas)).sum(axis=2)
        return means[: len(self.changes)].T


@pytest.mark.parametrize(("periods", "memory"), [(3, 1), (4, 1), (5, 1), (8, 1), (4, 2), (6, 2)])
@pytest.mark.parametrize("spread", [0.01, 1, 4, 40])
def test_an_effects_bias_is_within_its_bound_at_every_alpha(periods, memory, spread):
    rng = np.random.default_rng(periods)
    alphas = np.append(np.arange(-12, 12, 0.11), np.arange(-90, 91, 1.5))
    for gamma in [-2, 0, 1, 3]:
        effects = Effects(periods, memory, rng, spread)
        coef = np.array([0.8, -1, *[gamma / 2] * (memory - 1), 0.1 * gamma, gamma])
        estimates, bounds, _ = effects.core(coef)
        bounds /= len(estimates)
        misses = effects.block.chances(coef, alphas) @ estimates - effects.truth(coef, alphas)
        largest = np.abs(misses).max(axis=0)
        assert (largest <= bounds + 1e-12).all()
        if spread < 40:  # beyond that, the bound is the largest that an effect could be
            assert (bounds <= 1.7 * largest + 1e-12).all()
        if spread <= 1:
            assert bounds[2] < 0.01  # the lag's effect is identified


@pytest.mark.parametrize(("periods", "memory"), [(4, 1), (7, 1), (5, 2)])
@pytest.mark.parametrize("gamma", [0.0, 1.5])
def test_an_effects_derivatives_have_the_right_mean(periods, memory, gamma):
    effects = Effects(periods, memory, np.random.default_rng(periods))
    coef = np.array([0.8, -1, *[0.5] * (memory - 1), 0.2 * gamma, gamma])
    chances = effects.block.chances(coef, [-3, 0, 1]).mean(axis=0)
    expected = derivative(lambda at: chances @ effects.core(at)[0], coef)
    np.testing.assert_allclose(effects.core(coef, chances)[2], expected, atol=3e-3)


# Many blocks at once


def mixed_blocks(count, memory=1):
    rng = np.random.default_rng(0)
    longest = np.arange(9, _core.LONGEST_BLOCK + 1)
    lengths = np.append(rng.integers(2 + memory, 9, count - 4), longest)
    starts = np.append(0, np.cumsum(lengths))
    rows = np.column_stack([rng.normal(size=(starts[-1], 3)), np.ones(starts[-1])])
    outcomes = rng.integers(2**memory, (2**lengths - 1) << memory)
    return rows, 2, starts, outcomes, rng.uniform(size=count), [MEANS, TWO_LAG_MEANS][memory - 1]


@pytest.mark.parametrize("memory", [1, 2])
def test_every_variant_and_thread_count_gives_the_same_bits(variant, memory):
    blocks, coef = mixed_blocks(420, memory), np.array([0.5, -1, 0.3, 1])
    ones = np.ones((len(blocks[0]), 1))
    changes = [(kind, [0], ones, [1], [0]) for kind in ("slope", "step", "lag")]

    def found(threads):
        periods = np.arange(len(ones)), ones[:, 0]
        yield from _core.block_moments(*blocks, coef, np.arange(0, 421, 35), True, threads, True)
        yield from _core.block_effects(*blocks, coef, *periods, changes, threads)

    wide = list(found(3))
    _core.use_variant("baseline")
    for ours, expected in zip(wide, found(1), strict=True):
        assert np.isfinite(ours).all()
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
