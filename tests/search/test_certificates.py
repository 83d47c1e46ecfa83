"""A certificate must be true. Each test checks it against a maximum found another way."""

import numpy as np
import pytest
import twins
from samples import integer_problem, noisy_rows

import twosms
from twosms import BranchAndBound, _core, maximize_score


def assert_proved(rows, weights, maximum, seed=None):
    found = maximize_score(rows, weights)
    assert found.certified, seed
    assert found.score == found.upper_bound == pytest.approx(maximum, rel=1e-12), seed
    assert twins.score(rows, found.coef, weights) == pytest.approx(found.score, rel=1e-12), seed
    assert np.linalg.norm(found.coef) == pytest.approx(1)


@pytest.mark.parametrize("block", range(6))
def test_small_integer_problems_equal_enumeration(block):
    for seed in range(500 * block, 500 * (block + 1)):
        rows, weights = integer_problem(seed)
        assert_proved(rows, weights, twins.enumerated_maximum(rows, weights), seed)


def test_larger_integer_problems_equal_enumeration_in_any_units():
    for seed in range(200):
        rows, weights = integer_problem(seed, dimensions=(3, 4), most_rows=45)
        maximum = twins.enumerated_maximum(rows, weights)
        rng = np.random.default_rng(seed)
        units = 10.0 ** rng.choice([-6, -1, 0, 6], rows.shape[1])
        assert_proved(
            rows * units * 10.0 ** rng.integers(-3, 4, (len(rows), 1)), weights, maximum, seed
        )


def test_five_and_six_dimensions_equal_enumeration():
    for seed in range(80):
        rows, weights = integer_problem(seed, dimensions=(5, 6), most_rows=16)
        assert_proved(rows, weights, twins.enumerated_maximum(rows, weights), seed)


def test_the_proof_alone_finds_the_maximum():
    """With one generation of four candidates, evolution leaves all the work to the boxes."""
    feeble = _core.Solver(True, _core.NO_BUDGET, 4, 1, 1)
    for seed in range(150):
        rng = np.random.default_rng(seed)
        k = 3 + seed % 2
        rows = rng.integers(-30, 31, (150 if k == 3 else 45, k)).astype(float)
        weights = rng.integers(-1000, 1000, len(rows)) / 7
        found = _core.maximize(rows, np.empty((0, k)), weights[None], feeble, 1)[0]
        assert found[1] == pytest.approx(twins.enumerated_maximum(rows, weights)), seed
        assert found[3]


def test_many_wrong_rows_with_dummies_equal_enumeration():
    """These go to the boxes, which meet flats wherever a dummy's rows or the others vanish."""
    for seed in range(24):
        rng = np.random.default_rng(seed)
        m, k = (260, 3) if seed % 2 else (70, 4)
        rows = rng.integers(-20, 21, (m, k)).astype(float)
        rows[:, 2:] = np.sign(rows[:, 2:]) * (rng.random((m, k - 2)) < rng.uniform(0.1, 0.7))
        weights = rng.integers(1, 4, m).astype(float) if seed % 3 else np.ones(m)
        assert_proved(rows, weights, twins.enumerated_maximum(rows, weights), seed)


def test_a_bound_is_a_score_that_whole_weights_can_make():
    rows = noisy_rows(301, 6, seed=0)
    found = maximize_score(rows, np.full(301, 3), BranchAndBound(3 * 10**6))
    assert found.score < found.upper_bound < 903
    assert (903 - found.upper_bound) % 6 == 0


def test_weights_of_very_different_sizes():
    for seed in range(100):
        rows, weights = integer_problem(seed, dimensions=(3, 4))
        weights *= 10.0 ** np.random.default_rng(seed).choice([0, 6, 12], len(weights))
        assert maximize_score(rows, weights).score == twins.enumerated_maximum(rows, weights), seed


@pytest.mark.parametrize("seed", range(6))
def test_agrees_with_a_mixed_integer_program(seed):
    rows = (2 * noisy_rows(45, 3 + seed % 3, seed, noise=0.4)).round()
    weights = np.random.default_rng(seed).integers(1, 4, len(rows)).astype(float)
    assert_proved(rows, weights, twins.milp_maximum(rows, weights))


def test_a_box_equals_enumeration():
    solver = BranchAndBound()._compiled()
    for seed in range(300):
        rows, weights = integer_problem(seed, most_rows=12)
        axes = np.eye(rows.shape[1])
        constraints = np.vstack([axes[0], axes[1:] + 2 * axes[0], axes[0] - axes[1:]])
        heavy = np.r_[weights, np.full(len(constraints), 1000)]
        maximum = twins.enumerated_maximum(np.vstack([rows, constraints]), heavy) - 1000 * len(
            constraints
        )
        coef, score, _, certified = _core.maximize(rows, constraints, weights[None], solver, 1)[0]
        assert (score, certified) == (maximum, True), seed
        assert (constraints @ coef > 0).all()


@pytest.mark.parametrize("k", [2, 3, 4, 5])
@pytest.mark.parametrize("width", [1e-4, 1e-7])
def test_a_thin_best_cell_is_found(k, width):
    """Heavy pairs of nearly opposite rows hide a needle on the far side of the sphere."""
    rng = np.random.default_rng(k)
    rows = noisy_rows(120, k, seed=k)
    needle = -rows.mean(axis=0) / np.linalg.norm(rows.mean(axis=0))
    sides = rng.standard_normal((k - 1, k))
    sides -= np.outer(sides @ needle, needle)
    rows = np.vstack([rows, sides + width * needle, -sides + width * needle])
    weights = np.r_[np.ones(120), np.full(2 * len(sides), 100)]
    found = maximize_score(rows, weights)
    assert found.certified
    assert found.score >= twins.score(rows, needle, weights)


@pytest.mark.parametrize("closeness", [1e-4, 1e-7, 1e-9])
def test_nearly_collinear_columns_are_not_taken_for_collinear(closeness):
    rows = noisy_rows(150, 3, seed=5)
    squeezed = np.c_[rows[:, :2], rows[:, 0] + closeness * rows[:, 2]]
    assert_proved(squeezed, np.ones(150), maximize_score(rows).score)


@pytest.mark.parametrize("budget", [0, 10**4, 10**5, 10**6])
def test_an_exhausted_budget_keeps_a_true_bound(budget):
    unproved = 0
    for seed in range(8):
        rows = noisy_rows(300, 5, seed)
        rows = rows.round() if seed % 2 else rows
        found = maximize_score(rows, solver=BranchAndBound(budget))
        assert found.score <= maximize_score(rows, solver="exact").score <= found.upper_bound
        assert found.certified == (found.score == found.upper_bound)
        assert twins.score(rows, found.coef) == found.score
        unproved += not found.certified
    assert unproved > 0


def test_few_wrong_rows_are_proved_in_many_dimensions():
    rows = noisy_rows(400, 20, seed=0, noise=0)
    assert_proved(rows, np.ones(400), 400)
    assert_proved(np.vstack([rows, -rows[:2].sum(axis=0)]), np.ones(401), 399)


def test_more_ties_than_could_ever_be_listed_leave_the_certificate():
    rows = np.kron(np.eye(25), [[1, 0], [-1, 1], [-1, -1]])  # 3²⁵ best cells
    found = maximize_score(rows, solver="exact")
    assert (found.score, found.certified) == (25, True)


def test_horowitz_commuters(reference):
    trips = reference("horowitz.csv")
    result = twosms.MaxScore.from_formula("car ~ dcost + cars + dovtt + divtt", trips).fit(None)
    x = np.c_[trips[["dcost", "cars", "dovtt", "divtt"]], np.ones(len(trips))]
    rows = (2 * trips["car"].to_numpy() - 1)[:, None] * x
    assert (result.solution.score, result.solution.certified) == (688, True)
    assert (rows @ result.params.to_numpy() > 0).sum() == 765
    assert_proved(rows, np.ones(len(rows)), 688)


@pytest.mark.filterwarnings("ignore::twosms.TwosmsWarning")
@pytest.mark.parametrize(
    ("name", "formula", "pairs", "maximum"),
    [
        ("psid.csv", "works ~ np.log(husband_income) + kids_0_2 + kids_3_5 + kids_6_17", 888, 214),
        ("german_health.csv", "doctor ~ income + health + kids", 173, 49),
        (None, "union ~ lwage + hours + married", 319, 39),
    ],
)
def test_known_maxima_of_real_panels(reference, name, formula, pairs, maximum):
    data = reference(name) if name else twosms.datasets.load_union()
    entity, time = data.columns[:2]
    result = twosms.TwoStepMaxScore.from_formula(formula, data, entity=entity, time=time).fit(None)
    assert (result.n_pairs, result.solution.score) == (pairs, maximum)
    assert result.solution.certified
