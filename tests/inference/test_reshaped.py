"""The reshaped bootstrap, and each of its safeguards."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import twins
from samples import drawn, model_of, noisy_rows, paper_panel, with_decisive_dummy

import twosms
from twosms import TwoStepMaxScore
from twosms.inference import curvature
from twosms.inference.steps import Step
from twosms.search.options import choose_solver
from twosms.simulate import paper_design

pytestmark = pytest.mark.filterwarnings("ignore::twosms.TwosmsWarning")


@pytest.mark.parametrize(
    ("k", "solver", "allowance"), [(2, "auto", 1e-6), (2, "de", 0.5), (3, "auto", 0.5)]
)
def test_penalised_directions_against_a_fine_grid(k, solver, allowance):
    z, start = noisy_rows(200, k, seed=0), np.ones(k) / np.sqrt(k)
    grid = np.random.default_rng(0).standard_normal((20_000, k)) + 3 * start
    grid = (grid / np.linalg.norm(grid, axis=1)[:, None])[grid @ start > 0]
    signs = np.sign(grid @ z.T)
    step = Step(
        "direction",
        z,
        np.ones(200),
        np.arange(200),
        constraints=start[None],
        start=start,
        curvature=150 * np.eye(k),
        solver=choose_solver(solver),
    )
    shortfalls = [
        (signs @ w - 75 * ((grid - start) ** 2).sum(axis=1)).max()
        - (twins.score(z, point, w) - 75 * ((point - start) ** 2).sum())
        for point, w in drawn(step, 200, offset=-1.0)
    ]
    assert np.mean(shortfalls) < allowance


def test_penalised_gamma_against_a_fine_grid():
    rng = np.random.default_rng(2)
    knots, own = rng.standard_normal(150), rng.uniform(-1, 1, 150)
    step = Step(
        "gamma",
        knots[:, None],
        own,
        np.arange(150),
        limits=(-np.inf, np.inf),
        centre=0.3,
        curvature=40.0,
    )
    for point, weights in drawn(step, 150, offset=-1.0):
        grid = np.r_[point, np.linspace(-3, 3, 6001)]
        values = np.sign(grid[:, None] - knots) @ (own * weights) - 20 * (grid - 0.3) ** 2
        assert values[0] > values.max() - 1e-6


def test_curvature_approaches_its_population_value():
    """With P(right | v) = Λ(2v) and normal x, the score curvatures by 2 φ(0) per row."""
    z, point = noisy_rows(400_000, 3, seed=3), np.ones(3) / np.sqrt(3)
    found = curvature.direction_curvature(z, np.ones(len(z)), np.arange(len(z)), point)
    np.testing.assert_allclose(found / len(z), 0.798 * np.eye(3), atol=0.08)


def test_many_parallel_rows_form_a_cliff():
    point = np.array([0.6, 0.8])
    z = np.vstack([noisy_rows(50, 2, seed=0), np.outer(np.r_[1:41, -3:0], [1, 0])])
    assert curvature.certain_rows(z, np.ones(len(z)), point).tolist() == [[1, 0]]
    assert len(curvature.certain_rows(z[:55], np.ones(55), point)) == 0


def test_draws_stay_on_their_side_of_a_cliff():
    """Rows with x2 alone settle its sign, though the others put it next to zero."""
    rng = np.random.default_rng(0)
    x = np.vstack([rng.standard_normal((600, 2)), np.outer(rng.choice([-1, 1], 60), [0, 1])])
    y = np.r_[x[:600] @ [1, 0.03] > 0.5 * rng.logistic(size=600), x[600:, 1] > 0]
    result = twosms.MaxScore(y, x).fit("reshaped", rng=0)
    assert "tempered" not in str(result.summary())
    assert 0 < result.draws["x2"].min() < 0.05


def test_a_curvature_that_noise_has_lowered_gets_a_floor():
    point, least = np.ones(6) / np.sqrt(6), []
    for seed in range(30):
        z = noisy_rows(400, 6, seed)
        if (
            found := curvature.direction_curvature(z, np.ones(400), np.arange(400), point)
        ) is not None:
            sizes = np.linalg.eigvalsh(found)
            least.append(sizes[0] / sizes.mean())
    assert len(least) > 20
    assert 0.2 < min(least) < 0.26


def test_one_flat_direction_is_not_given_a_curvature():
    """Where x3 is not zero, the outcome is pure noise."""
    z = np.c_[noisy_rows(20_000, 2, seed=0), np.zeros(20_000)]
    z[:2000] = np.random.default_rng(1).standard_normal((2000, 3))
    point = np.array([1, 1, 0]) / np.sqrt(2)
    assert curvature.direction_curvature(z, np.ones(len(z)), np.arange(len(z)), point) is None


def test_draws_stay_in_the_half_that_the_quadratic_describes():
    """With one regressor the quadratic is constant, and only that keeps the sign."""
    x = np.resize([1.0, -1.0], 400) * np.arange(1, 401)
    y = (x > 0) == (np.arange(400) < 232)  # 3.2 standard errors, which is too few to be certain
    model = twosms.MaxScore.from_formula("y ~ 0 + x", pd.DataFrame({"y": y, "x": x}))
    assert (model.fit("reshaped", rng=0).draws["x"] == 1).all()


def test_noise_falls_back_on_wide_draws_and_says_so():
    noise, wide = replace(paper_design(1), beta=(1e-9, 1e-9), gamma=0.0), 0
    for seed in range(20):
        result = model_of(TwoStepMaxScore, noise.sample(1500, seed)).fit("reshaped", rng=0)
        said = "reshaped bootstrap, tempered for beta" in str(result.summary())
        assert said == ("flat around the estimate of beta" in " ".join(result.diagnostics.warnings))
        wide += said and np.diff(result.conf_int())[:2].max() > 1.2
    assert wide >= 16


def test_unclear_curvature_does_not_hide_a_clear_sign():
    """Six long histories cannot show a curvature, but leave no doubt that x1 raises y."""
    data = replace(paper_design(1), beta=(2.0, 0.5), periods=60).sample(6, 0)
    result = model_of(TwoStepMaxScore, data).fit("reshaped", rng=0)
    assert "flat" in " ".join(result.diagnostics.warnings)
    assert result.draws["x1"].quantile(0.25) > 0.5


def test_gamma_takes_on_the_noise_of_its_divisor():
    model = model_of(TwoStepMaxScore, paper_panel(n=2500))
    direct = model.fit("reshaped", normalize="x1", rng=0).draws
    later = model.fit("reshaped", rng=0).renormalize("x1").draws
    np.testing.assert_allclose(direct, later, rtol=1e-5)


@pytest.mark.parametrize("method", ["reshaped", "numerical", "m_out_of_n"])
def test_a_coefficient_without_an_end_gets_an_open_interval(method):
    result = model_of(TwoStepMaxScore, with_decisive_dummy()).fit(method, normalize="x1", rng=0)
    assert result.conf_int().loc["x3", "upper"] == np.inf
