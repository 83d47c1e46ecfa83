"""The draws are what each method defines, and weak data gets wide intervals."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import twins
from samples import model_of, noisy_rows, paper_panel
from scipy import stats

import twosms
from twosms import SmoothedTwoStepMaxScore, TwoStepMaxScore, _core
from twosms.inference import curvature, plan
from twosms.inference.steps import DirectionStep, GammaStep
from twosms.search.options import choose_solver
from twosms.simulate import paper_design

pytestmark = pytest.mark.filterwarnings("ignore::twosms.TwosmsWarning")
BOTH = [TwoStepMaxScore, SmoothedTwoStepMaxScore]


@pytest.mark.parametrize(("units", "active", "size"), [(50, 50, 50), (500, 40, 500), (30, 12, 7)])
def test_counts_are_multinomial(units, active, size):
    resampling = _core.Resampling(7, units, active, size, 0.0, 1.0)
    counts = np.array([resampling.unit_weights(draw) for draw in range(4000)])
    for sample, chance in [(counts[:, 0], 1 / units), (counts.sum(axis=1), active / units)]:
        values = np.arange(size + 1)
        observed = (sample[:, None] <= values).mean(axis=0)
        assert np.abs(observed - stats.binom.cdf(values, size, chance)).max() < 0.03
    assert stats.chisquare(counts.sum(axis=0)).pvalue > 1e-3


def test_weights_and_rescaling_follow_the_definitions():
    n, draws, estimate = 1000, np.array([[3.0]]), np.array([1.0])
    n_epsilon = 0.8 * 10 * np.log(n)
    numerical, fewer = twosms.NumericalBootstrap(c=0.8), twosms.MOutOfNBootstrap()
    assert numerical._weighting(n) == pytest.approx((n, 1 - n_epsilon**0.5, n_epsilon**0.5))
    assert numerical._rescale(draws, estimate, n)[0, 0] == pytest.approx(1 - 2 / np.cbrt(n_epsilon))
    assert fewer._weighting(n) == (178, 0, 1)
    assert fewer._rescale(draws, estimate, n)[0, 0] == pytest.approx(1 - 2 * np.cbrt(0.178))
    assert twosms.ReshapedBootstrap()._weighting(n) == (n, -1, 1)


def drawn(step, m, offset, count=30):
    resampling = _core.Resampling(1, m, m, m, offset, 1.0)
    points = _core.run_draws([step.compile()], resampling, 0, count, 2)
    return zip(points, map(resampling.unit_weights, range(count)), strict=True)


@pytest.mark.parametrize(
    ("k", "solver", "allowance"), [(2, "auto", 1e-6), (2, "de", 0.5), (3, "auto", 0.5)]
)
def test_penalised_directions_against_a_fine_grid(k, solver, allowance):
    z, start = noisy_rows(200, k, seed=0), np.ones(k) / np.sqrt(k)
    grid = np.random.default_rng(0).standard_normal((20_000, k)) + 3 * start
    grid = (grid / np.linalg.norm(grid, axis=1)[:, None])[grid @ start > 0]
    signs = np.sign(grid @ z.T)
    step = DirectionStep(
        z, np.ones(200), np.arange(200), start[None], start, 150 * np.eye(k), choose_solver(solver)
    )
    shortfalls = [
        (signs @ w - 75 * ((grid - start) ** 2).sum(axis=1)).max()
        - (twins.score(z, point, w) - 75 * ((point - start) ** 2).sum())
        for point, w in drawn(step, 200, offset=-1.0)
    ]
    assert np.mean(shortfalls) < allowance


@pytest.mark.parametrize(("k", "solver"), [(2, "auto"), (4, "exact")])
def test_exact_draws_reach_the_maximum(k, solver):
    z, start = noisy_rows(100, k, seed=1), np.eye(k)[0]
    step = DirectionStep(z, np.ones(100), np.arange(100), z[:0], start, None, choose_solver(solver))
    for point, weights in drawn(step, 100, offset=-0.5):
        assert twins.score(z, point, weights) == twosms.maximize_score(z, weights).score


def test_penalised_gamma_against_a_fine_grid():
    rng = np.random.default_rng(2)
    knots, own = rng.standard_normal(150), rng.uniform(-1, 1, 150)
    step = GammaStep(knots, own, np.arange(150), (-np.inf, np.inf), centre=0.3, curvature=40.0)
    for point, weights in drawn(step, 150, offset=-1.0):
        grid = np.r_[point, np.linspace(-3, 3, 6001)]
        values = np.sign(grid[:, None] - knots) @ (own * weights) - 20 * (grid - 0.3) ** 2
        assert values[0] > values.max() - 1e-6


def test_curvature_approaches_its_population_value():
    """With P(right | v) = Λ(2v) and normal x, the score bends by 2 φ(0) per row."""
    z, point = noisy_rows(400_000, 3, seed=3), np.ones(3) / np.sqrt(3)
    found = curvature.direction_curvature(z, np.ones(len(z)), np.arange(len(z)), point)
    np.testing.assert_allclose(found / len(z), 0.798 * np.eye(3), atol=0.08)


def test_many_parallel_rows_form_a_cliff():
    point = np.array([0.6, 0.8])
    z = np.vstack([noisy_rows(50, 2, seed=0), np.outer(np.r_[1:41, -3:0], [1, 0])])
    assert curvature.cliffs(z, np.ones(len(z)), point).tolist() == [[1, 0]]
    assert len(curvature.cliffs(z[:55], np.ones(55), point)) == 0


@pytest.mark.parametrize("method", ["reshaped", "numerical", "m_out_of_n", "ordinary"])
def test_a_draw_depends_on_the_seed_and_its_number_alone(method, monkeypatch):
    model = model_of(TwoStepMaxScore, paper_panel(3))
    whole = model.fit(method, rng=3)
    other = model.fit(method, rng=4)
    monkeypatch.setattr(plan, "CHUNK_TERMS", 1)
    fewer = model.fit(replace(plan.METHODS[method], draws=50), rng=3)
    assert fewer.draws.equals(whole.draws.head(50))
    assert other.params.equals(whole.params)
    assert not other.draws.equals(whole.draws)


def test_the_ordinary_bootstrap_warns_unless_the_objective_is_smooth():
    data = paper_panel()
    with pytest.warns(twosms.InferenceWarning, match="inconsistent"):
        model_of(TwoStepMaxScore, data).fit("ordinary")
    with pytest.raises(twosms.OptionError, match="unsmoothed"):
        model_of(SmoothedTwoStepMaxScore, data).fit("reshaped")


@pytest.mark.parametrize("estimator", [*BOTH, twosms.HKLogit])
def test_clusters_see_through_copied_individuals(estimator):
    data = paper_panel(n=1000)
    copies = pd.concat([data.assign(id=data["id"] + 10_000 * n) for n in range(8)])
    naive = model_of(estimator, copies).fit(rng=0).std_errors
    clustered = model_of(estimator, copies, cluster=copies["id"] % 10_000).fit(rng=0).std_errors
    assert (clustered > 1.4 * naive).all()


@pytest.mark.parametrize("estimator", BOTH)
def test_noise_gets_a_warning_and_wide_intervals(estimator):
    noise, wide = replace(paper_design(1), beta=(1e-9, 1e-9), gamma=0.0), 0
    for seed in range(20):
        result = model_of(estimator, noise.sample(1500, seed)).fit(rng=0)
        lengths = np.diff(result.conf_int()).ravel()
        assert not np.isnan(lengths).any()
        wide += "flat" in " ".join(result.diagnostics.warnings) and lengths[:2].max() > 1.2
    assert wide >= 16


@pytest.mark.parametrize("estimator", [*BOTH, twosms.HKMaxScore])
def test_an_unbounded_gamma_gets_an_infinite_interval(estimator):
    data = paper_panel()
    y = data.pivot(index="id", columns="time", values="y").astype(int)
    against = ((y[2] - y[1]) * (y[3] - y[0]) > 0) | ((y[3] - y[2]) * (y[4] - y[1]) > 0)
    against |= (y[2] == y[4]) & ((y[3] - y[1]) * (y[2] - y[0]) > 0)
    model = model_of(estimator, data[~data["id"].map(against)])
    with pytest.warns(twosms.IdentificationWarning, match="y.L1 is unbounded below"):
        result = model.fit(rng=0)
    assert np.isfinite(result.params).all()
    assert result.conf_int().loc["y.L1", "lower"] == -np.inf


def test_the_bar_shows_on_long_work_only(capsys, monkeypatch):
    model = model_of(TwoStepMaxScore, paper_panel())
    monkeypatch.setattr(plan, "CHUNK_TERMS", 1)
    for patience, progress, shown in [(np.inf, True, False), (-1, False, False), (-1, True, True)]:
        monkeypatch.setattr(plan, "QUIET_SECONDS", patience)
        assert len(model.fit(progress=progress).draws) == 399
        assert ("reshaped bootstrap" in capsys.readouterr().err) == shown


@pytest.mark.parametrize("estimator", BOTH)
def test_unclear_curvature_does_not_hide_a_clear_sign(estimator):
    """Six long histories cannot show a curvature, but leave no doubt that x1 raises y."""
    data = replace(paper_design(1), beta=(2.0, 0.5), periods=60).sample(6, 0)
    result = model_of(estimator, data).fit(rng=0)
    assert "flat" in " ".join(result.diagnostics.warnings)
    assert result.draws["x1"].quantile(0.25) > 0.5
