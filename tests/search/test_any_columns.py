"""Certificates on columns of any size, with values of any size, against exact enumeration.

Set TWOSMS_PROBLEMS to try more problems of each kind.
"""

import os

import numpy as np
import pytest
import twins
from samples import noisy_rows

import twosms
from twosms import BranchAndBound, maximize_score, maximize_score_batch

PROBLEMS = int(os.environ.get("TWOSMS_PROBLEMS", "30"))


def scattered(rng, m, k):
    """Every value has a size of its own."""
    reach = rng.choice([3, 6, 15])
    return rng.normal(size=(m, k)) * 10 ** rng.uniform(-reach, reach, (m, k))


def residues(rng, m, k):
    """Some columns are mostly what rounding leaves of a zero, or have a few huge values."""
    powers = rng.choice([0, -15, -13, -10, -7, 9, 15], k) * (rng.random((m, k)) < rng.random(k))
    return rng.normal(size=(m, k)) * 10.0**powers


def sparse(rng, m, k):
    """Zeros let the ratios of the coefficients multiply."""
    return scattered(rng, m, k) * (rng.random((m, k)) < 0.6)


def gridded(rng, m, k):
    powers = rng.choice([0, 0, 0, -15, -13, -5, 5, 15], (m, k))
    return rng.integers(-2, 3, (m, k)) * 10.0**powers


def near_duplicates(rng, m, k):
    """Half of the rows are nearly multiples, or nearly sums, of the others."""
    rows = rng.choice([scattered, residues, gridded])(rng, m - m // 2, k)
    rows = rows if rng.random() < 0.5 else rng.normal(size=rows.shape)
    copies = rows[rng.integers(len(rows), size=m // 2)] * rng.choice([-3, -1, 1], (m // 2, 1))
    copies -= rows[rng.integers(len(rows), size=m // 2)] * (rng.random((m // 2, 1)) < 0.3)
    noise = rng.normal(size=copies.shape) * 10 ** rng.uniform(-16, -5, (m // 2, 1))
    return np.vstack([rows, copies + noise * (copies if rng.random() < 0.5 else 1)])


def near_collinear(rng, m, k):
    """The last column is nearly the first, except in a few rows."""
    rows = rng.choice([scattered, residues])(rng, m, k)
    gaps = rng.normal(size=m) * 10.0 ** np.where(rng.random(m) < 0.2, 0, rng.uniform(-16, -4))
    rows[:, -1] = rows[:, 0] + gaps * (rows[:, 0] if rng.random() < 0.5 else 1)
    return rows


KINDS = [scattered, residues, sparse, gridded, near_duplicates, near_collinear]


def problem(kind, seed):
    rng = np.random.default_rng(seed)
    k = rng.choice([2, 3, 3, 4])
    m = rng.integers(k, {2: 30, 3: 22, 4: 12}[k])
    weights = rng.choice([-2, -1, 1, 2, 3], m) if seed % 2 else np.ones(m, int)
    return rng, kind(rng, m, k), weights


def assert_true_bound(rows, weights, bound, seed):
    for point in twins.directions_above(rows, weights.tolist(), bound):
        assert twins.relative_margin(rows, point) <= 1e-8, seed


@pytest.mark.parametrize("kind", KINDS)
def test_no_clear_direction_beats_the_bound_and_no_unit_changes_it(kind):
    unsettled = changed = 0
    for seed in range(PROBLEMS):
        rng, rows, weights = problem(kind, seed)
        found = maximize_score(rows, weights)
        assert twins.score(rows, found.coef, weights) == found.score <= found.upper_bound, seed
        assert_true_bound(rows, weights, found.upper_bound, seed)

        # Both extremes at once would need a coefficient that no double can hold.
        powers = rng.choice([-200, 200]) * rng.choice([0, 0.5, 1], rows.shape[1])
        rescaled = maximize_score(rows * 10.0**powers, weights)
        assert_true_bound(rows * 10.0**powers, weights, rescaled.upper_bound, seed)
        unsettled += not (found.certified and rescaled.certified)
        changed += rescaled.score != found.score
    print(f"{kind.__name__}: {unsettled} unsettled and {changed} changed of {PROBLEMS}")
    at_the_tolerance = kind in (near_duplicates, near_collinear)
    assert max(unsettled, changed) <= at_the_tolerance * PROBLEMS // 30


@pytest.mark.parametrize("kind", KINDS)
def test_constraints_batches_and_small_budgets_keep_a_true_bound(kind):
    for seed in range(PROBLEMS // 3):
        rng, rows, weights = problem(kind, seed)
        cone = np.triu(sparse(rng, 2, rows.shape[1]), 1) + np.eye(2, rows.shape[1])
        batch = np.array([weights, rng.permutation(weights) - 1])
        solver = BranchAndBound(10**5) if seed % 3 == 0 else "exact"
        try:
            solutions = maximize_score_batch(rows, batch, solver, constraints=cone)
        except twosms.DataError:
            assert solver != "exact", seed
            continue
        for found, own in zip(solutions, batch, strict=True):
            assert (twins.index(cone, found.coef) > 0).all(), seed
            heavy = np.r_[own, 1000, 1000]
            assert_true_bound(np.vstack([rows, cone]), heavy, found.upper_bound + 2000, seed)


def test_units_too_far_apart_for_a_double_keep_a_true_bound():
    for seed in range(PROBLEMS // 3):
        _, rows, weights = problem(scattered, seed)
        rows[:, :2] *= [1e200, 1e-200]
        found = maximize_score(rows, weights)
        assert twins.score(rows, found.coef, weights) == found.score, seed
        assert_true_bound(rows, weights, found.upper_bound, seed)


@pytest.mark.parametrize("k", [2, 3, 5])
@pytest.mark.parametrize("share", [0.6, 0.99])
def test_a_column_that_is_mostly_rounding_hides_nothing(k, share):
    rows = np.random.default_rng(0).normal(size=(400, k))
    tiny = slice(int(400 * share))
    rows[tiny, 1] = 1e-13 * np.sign(rows[tiny, 1])
    rows *= np.sign(rows @ [1, 1, 0.3, -1, 2][:k])[:, None]
    found = maximize_score(rows)
    assert (found.score, found.certified) == (400, True)


@pytest.mark.parametrize("k", [3, 4])
@pytest.mark.parametrize("matters", ["large", "small"])
def test_many_noisy_rows_are_proved_at_whichever_scale_matters(k, matters):
    """The outcome follows the column's large values, or its small ones. Where the others are set to
    zero or to their signs, an ordinary search finds a direction to beat.
    """
    rows = noisy_rows(300, k, seed=k)
    apart = np.arange(300) % 3 > 0 if matters == "large" else np.arange(300) % 5 == 0
    rows[apart, 0] *= 1e-14 if matters == "large" else 1e14
    plain = rows.copy()
    plain[apart] = rows[apart] * (np.arange(k) > 0 if matters == "large" else np.arange(k) == 0)
    found = maximize_score(rows)
    assert found.certified
    assert found.score >= twins.score(rows, maximize_score(plain).coef)


def test_a_start_in_a_thin_cell_is_kept():
    rows = np.array([[1, 1e-20, 0], [-1, 1e-20, 0], [1, 1, 1], [0, -1, 1], [0, 1, 0]])
    assert maximize_score(rows, solver="de", start=[1e-21, 1, 2]).score == 5


@pytest.mark.filterwarnings("ignore::twosms.TwosmsWarning")
@pytest.mark.parametrize("farthest", [6, 12, 30])
def test_a_regressor_that_fades_away_gets_its_sign_and_an_interval(farthest):
    rng = np.random.default_rng(farthest)
    x = np.c_[rng.normal(size=2000), np.exp(-(rng.uniform(0, farthest, 2000) ** 2)), np.ones(2000)]
    truth = np.array([1, -3, 0.5])
    y = x @ truth + 0.3 * rng.logistic(size=2000) > 0
    result = twosms.MaxScore(y, x).fit(rng=0)
    assert result.solution.certified
    assert result.solution.score >= twins.score(np.where(y[:, None], x, -x), truth)
    low, high = result.conf_int().to_numpy()[1]
    assert low < -3 / np.linalg.norm(truth) < high < -0.6
