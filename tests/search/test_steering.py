"""Constraints, starts, time limits and progress."""

import re

import numpy as np
import pytest
import twins
from samples import integer_problem, noisy_rows
from scipy.optimize import linprog

import twosms
from twosms import DifferentialEvolution, maximize_score, maximize_score_batch

ROWS = noisy_rows(20, 3, seed=0)
FEEBLE = DifferentialEvolution(population=4, generations=1, restarts=1)
ENDLESS = noisy_rows(600, 14, seed=0)


def test_constrained_maxima_equal_enumeration_and_infeasible_ones_are_refused():
    refused = 0
    for seed in range(600):
        rows, weights = integer_problem(seed, dimensions=(1, 4), most_rows=12)
        rng = np.random.default_rng(seed + 10_000)
        cone = rng.integers(-2, 3, (rng.integers(1, 5), rows.shape[1])).astype(float)
        heavy = np.r_[weights, np.full(len(cone), 1000)]
        maximum = twins.enumerated_maximum(np.vstack([rows, cone]), heavy) - 1000 * len(cone)
        units = 10.0 ** rng.choice([-6, 0, 3], rows.shape[1])
        constraints = cone * units * 10.0 ** rng.integers(-9, 10, (len(cone), 1))
        if maximum < -500:
            refused += 1
            with pytest.raises(twosms.DataError, match="infeasible"):
                maximize_score(rows * units, weights, constraints=constraints)
            continue
        found = maximize_score(rows * units, weights, constraints=constraints)
        assert (found.score, found.certified) == (maximum, True), seed
        assert (constraints @ found.coef > 0).all(), seed
    assert 50 < refused < 300


@pytest.mark.parametrize("solver", ["de", FEEBLE, twosms.BranchAndBound(10**6)])
def test_every_solver_stays_inside_a_narrow_cone_far_from_the_best(solver):
    rows = noisy_rows(150, 7, seed=1)
    cone = np.vstack([np.eye(7) - 1 / 7, 1 / 7 - np.eye(7)]) - 0.01
    found = maximize_score(rows, solver=solver, constraints=cone, start=np.ones(7))
    assert (cone @ found.coef > 0).all()
    assert twins.score(rows, found.coef) == found.score < 0


def test_the_length_of_a_constraint_changes_nothing():
    rows, signs = noisy_rows(100, 4, seed=2), np.array([[-1, 0, 0, 0], [0, 1, -1, 0]])
    plain = maximize_score(rows, constraints=signs)
    scaled = maximize_score(rows, constraints=signs * [[1e-200], [1e12]])
    np.testing.assert_allclose(scaled.coef, plain.coef, atol=1e-9)


def test_the_answer_scores_no_less_than_the_start():
    for seed in range(200):
        rows, weights = integer_problem(seed, dimensions=(3, 6), most_rows=40)
        best = maximize_score(rows, weights, "de")
        for start in (best.coef, np.sign(best.coef), (3 * best.coef).round()):
            found = maximize_score(rows, weights, FEEBLE, start=start)
            assert found.score >= twins.score(rows, start, weights), seed


def test_a_start_on_a_vertex_gains_the_rows_that_meet_there():
    rows = noisy_rows(200, 5, seed=3)
    best = maximize_score(rows)
    right = rows[rows @ best.coef > 0]
    vertex = linprog(np.eye(5)[1], -right, np.zeros(len(right)), [best.coef], [1], (None, None)).x
    assert maximize_score(rows, solver=FEEBLE).score < best.score
    assert maximize_score(rows, solver=FEEBLE, start=vertex).score == best.score


def test_a_start_leaves_a_certified_answer_as_it_is():
    rows = noisy_rows(200, 4, seed=4)
    assert (maximize_score(rows, start=-np.ones(4)).coef == maximize_score(rows).coef).all()


def test_a_batch_takes_a_start_for_each():
    rows, weights = noisy_rows(100, 5, seed=5), np.random.default_rng(0).normal(size=(5, 100))
    best = maximize_score_batch(rows, weights, constraints=np.eye(5)[0])
    starts = [each.coef for each in best]
    found = maximize_score_batch(rows, weights, FEEBLE, constraints=np.eye(5)[0], start=starts)
    assert [each.score for each in found] == [each.score for each in best]


@pytest.mark.parametrize("seconds", [1e-9, 1e-3, 0.02])
def test_a_time_limit_keeps_a_true_bound(seconds):
    rows = noisy_rows(500, 6, seed=6)
    found = maximize_score(rows, solver="exact", time_limit=seconds)
    assert twins.score(rows, found.coef) == found.score
    assert found.score <= maximize_score(rows, solver="exact").score <= found.upper_bound
    assert found.certified == (found.score == found.upper_bound)


@pytest.mark.parametrize("solver", ["exact", DifferentialEvolution(restarts=10**6)])
def test_a_time_limit_ends_searches_that_would_take_ages(solver):
    for found in maximize_score_batch(ENDLESS, np.ones((5, 600)), solver, time_limit=0.1):
        assert not found.certified
        assert 0 < twins.score(ENDLESS, found.coef) == found.score < found.upper_bound


def test_a_long_search_shows_its_score_and_bound_unless_told_not_to(monkeypatch, capsys):
    maximize_score(ROWS)
    monkeypatch.setattr("twosms._util.progress.QUIET_SECONDS", 0)
    maximize_score(ENDLESS, solver="exact", time_limit=0.2, progress=False)
    assert capsys.readouterr() == ("", "")
    found = maximize_score(ENDLESS, solver="exact", time_limit=0.7)
    score, bound = re.findall(r"best score (\d+), bound (\d+)", capsys.readouterr().err)[-1]
    assert int(score) <= found.score < int(found.upper_bound) <= int(bound)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"constraints": [[0, 0, 1], [1, 0, 0], [-2, 0, 0]]}, r"infeasible.*\[\[1, 2\]\]"),
        ({"constraints": [[1, 0, 0], [0, 0, 0]]}, r"infeasible.*\[\[1\]\]"),
        ({"constraints": [[1, 0]]}, r"constraints has shape \(1, 2\), but rows has 3"),
        ({"constraints": [[1, 0, np.nan]]}, r"constraints\[0, 2\] is NaN"),
        ({"start": [1, 2]}, "start has shape"),
        ({"start": np.eye(3)}, "start needs one row"),
        ({"start": [1, np.inf, 0]}, r"start\[1\] is infinite"),
        ({"start": [0, 0, 0]}, "start is all zeros"),
        ({"time_limit": 0}, "time_limit"),
        ({"time_limit": np.nan}, "time_limit"),
        ({"time_limit": "1"}, "time_limit"),
    ],
)
def test_bad_steering_is_named(arguments, words):
    with pytest.raises(twosms.TwosmsError, match=words) as caught:
        maximize_score(ROWS, **arguments)
    assert isinstance(caught.value, ValueError)
