"""The calls that other packages make: their heuristics, their errors and what they import."""

import subprocess
import sys

import numpy as np
import pytest
import twins
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from samples import noisy_rows
from scipy import optimize

import twosms
from twosms import BranchAndBound, DifferentialEvolution, maximize_score, score

ROWS = noisy_rows(20, 3, seed=0)


def test_evolution_comes_near_the_maximum_and_claims_no_proof():
    shortfalls = []
    for seed in range(10):
        rows = noisy_rows(300, 4, seed)
        found, best = maximize_score(rows, solver="de"), maximize_score(rows).score
        assert not found.certified
        assert found.upper_bound >= best
        shortfalls.append(best - twins.score(rows, found.coef))
    assert 0 <= np.mean(shortfalls) <= 1


def test_the_heuristic_beats_scipy_where_proofs_run_out():
    rows = noisy_rows(500, 14, seed=1)
    theirs = optimize.differential_evolution(
        lambda b: -np.sign(rows @ b).sum(axis=0), [(-1, 1)] * 14, popsize=10, maxiter=200,
        vectorized=True, updating="deferred", polish=False, seed=0,
    )  # fmt: skip
    assert maximize_score(rows, solver=BranchAndBound(10**6)).score > -theirs.fun


def test_one_candidate_gives_a_float_and_many_an_array():
    assert score([[1, 2], [-3, 1], [0, 0]], [1, 0], weights=[2, 0.5, 9]) == 1.5
    assert score(ROWS, np.eye(3)).tolist() == np.sign(ROWS).sum(axis=0).tolist()


def test_problems_with_nothing_to_gain():
    for rows, weights in [
        (np.zeros((3, 2)), None),
        (ROWS, np.zeros(20)),
        ([[1, 2], [-2, -4]], None),
    ]:
        found = maximize_score(rows, weights)
        assert (found.score, found.upper_bound, found.certified) == (0, 0, True)
        assert np.linalg.norm(found.coef) == pytest.approx(1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: maximize_score([[1, 2], [3, np.nan]]), r"rows\[1, 1\] is NaN"),
        (lambda: maximize_score(ROWS, np.full(20, np.inf)), r"weights\[0\] is infinite"),
        (lambda: maximize_score(ROWS, np.ones(3)), "3 weights for 20 rows"),
        (lambda: maximize_score(ROWS, np.full(20, 1e308)), "overflows"),
        (lambda: maximize_score(np.empty((0, 3))), "empty"),
        (lambda: maximize_score(np.empty((3, 0))), "empty"),
        (lambda: maximize_score([1, 2, 3]), "2 dimensions"),
        (lambda: maximize_score([[1, 2], [3]]), "real numbers"),
        (lambda: maximize_score(ROWS + 1j), "real numbers"),
        (lambda: maximize_score(np.ma.masked_less(ROWS, 0)), "masked"),
        (lambda: maximize_score(ROWS, solver="best"), "'auto', 'de', 'exact'"),
        (lambda: maximize_score(ROWS, n_threads=0), "n_threads"),
        (lambda: score(ROWS, [1, 2]), "3 columns"),
        (lambda: score(ROWS, [1, 2, np.inf]), "coefs.* is infinite"),
        (lambda: BranchAndBound(-1), "budget"),
        (lambda: DifferentialEvolution(population=2), "population"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(twosms.TwosmsError, match=words) as caught:
        call()
    assert isinstance(caught.value, ValueError)


anything = st.one_of(
    st.floats(), st.floats(allow_nan=False, allow_infinity=False), st.integers(-2, 2)
)


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.data(), st.integers(0, 7), st.integers(0, 4))
def test_any_numbers_give_an_answer_or_our_error(data, m, k):
    rows = data.draw(arrays.arrays(float, (m, k), elements=anything))
    weights = data.draw(st.none() | arrays.arrays(float, m, elements=anything))
    try:
        found = maximize_score(rows, weights, BranchAndBound(10**6))
    except twosms.TwosmsError:
        return
    assert np.linalg.norm(found.coef) == pytest.approx(1)
    weights = np.ones(m) if weights is None else weights
    with np.errstate(all="ignore"):
        attained = twins.score(rows, found.coef, weights)
    assert attained == pytest.approx(found.score, abs=1e-14 * np.abs(weights).sum() + 1e-300)
    assert found.score <= found.upper_bound


def test_array_calls_load_neither_pandas_nor_formulaic(tmp_path):
    code = (
        "import sys, twosms; twosms.score([[1.]], [1.]); twosms.maximize_score([[1., 2.]]);"
        "print([name for name in ('pandas', 'formulaic', 'scipy') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).strip() == b"[]"
