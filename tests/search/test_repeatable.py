"""The answer depends on the problem, and on nothing else."""

import numpy as np
import pytest
import twins
from samples import noisy_rows
from scipy import optimize

from twosms import BranchAndBound, maximize_score, maximize_score_batch

CASES = [
    (2, "auto"),
    (3, "auto"),
    (5, "auto"),
    (5, "de"),
    (7, BranchAndBound(2 * 10**7)),
    (12, BranchAndBound(10**7)),
]


def bits(solution):
    return solution.coef.tobytes(), solution.score, solution.upper_bound, solution.certified


@pytest.mark.parametrize(("k", "solver"), CASES)
@pytest.mark.parametrize("gridded", [False, True])
def test_same_bits_for_any_threads_variant_and_row_order(k, solver, gridded):
    rng = np.random.default_rng(k)
    rows, weights = noisy_rows(400, k, seed=k), rng.uniform(-0.2, 1, 400)
    rows = rows.round() if gridded else rows
    order = rng.permutation(400)
    answers = twins.in_each_variant(lambda: maximize_score(rows, weights, solver, n_threads=1))
    answers += [maximize_score(rows, weights, solver, n_threads) for n_threads in (2, 5)]
    answers.append(maximize_score(rows[order], weights[order], solver))
    assert len(set(map(bits, answers))) == 1


@pytest.mark.parametrize("k", [2, 3, 4, 5])
def test_same_point_for_any_units_and_column_order(k):
    for seed in range(15):
        rng = np.random.default_rng(seed)
        rows = noisy_rows(200, k, seed)
        rows[:, 1:] = rows[:, 1:].round() if seed % 2 else rows[:, 1:]
        units, order = 10.0 ** rng.uniform(-6, 6, k), rng.permutation(k)
        moved = np.empty(k)
        moved[order] = maximize_score((rows * units)[:, order]).coef
        moved *= units
        np.testing.assert_allclose(
            moved / np.linalg.norm(moved), maximize_score(rows).coef, atol=1e-8
        )


def test_ties_go_to_the_centre_of_the_cell_nearest_the_mean():
    tied = 0
    for seed in range(40):
        rows = noisy_rows(60, 2, seed)
        axes = np.linalg.inv(np.linalg.cholesky(rows.T @ rows))
        z = rows @ axes.T
        z /= np.linalg.norm(z, axis=1)[:, None]
        mean = np.arctan2(*z.mean(axis=0)[::-1])
        knots = np.arctan2(z[:, 1], z[:, 0])[:, None] + [-np.pi / 2, np.pi / 2] - mean
        knots = np.sort((knots.ravel() + np.pi) % (2 * np.pi) - np.pi)
        middles = mean + (knots[1:] + knots[:-1]) / 2
        points = np.c_[np.cos(middles), np.sin(middles)]
        scores = np.sign(points @ z.T).sum(axis=1)
        distance = np.abs(np.clip(0, knots[:-1], knots[1:]))
        wanted = points[np.where(scores == scores.max(), distance, np.inf).argmin()] @ axes
        tied += (scores == scores.max()).sum() > 1
        np.testing.assert_allclose(maximize_score(rows).coef, wanted / np.hypot(*wanted), atol=1e-4)
    assert tied > 10


def test_the_point_has_the_largest_smallest_margin_in_its_cell():
    rows = noisy_rows(80, 4, seed=1)
    lower = np.linalg.cholesky(rows.T @ rows)
    z, point = rows @ np.linalg.inv(lower).T, lower.T @ maximize_score(rows).coef
    cell = z * (np.sign(z @ point) / np.linalg.norm(z, axis=1))[:, None]
    # The best margin is the distance from zero to the hull of the rows.
    shares, _ = optimize.nnls(np.vstack([cell.T, np.ones(80)]), np.r_[np.zeros(4), 1])
    best = np.linalg.norm(shares @ cell) / shares.sum()
    assert (cell @ point).min() / np.linalg.norm(point) == pytest.approx(best, rel=1e-6)


def test_a_batch_equals_its_single_problems():
    rows, weights = (
        noisy_rows(150, 4, seed=0),
        np.random.default_rng(0).poisson(size=(9, 150)) - 0.3,
    )
    singles = [bits(maximize_score(rows, row)) for row in weights]
    assert [bits(solution) for solution in maximize_score_batch(rows, weights)] == singles
