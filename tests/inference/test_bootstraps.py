"""The draws are what each method defines, and weak data gets wide intervals."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import twins
from samples import drawn, model_of, noisy_rows, paper_panel
from scipy import stats

import twosms
from twosms import SmoothedTwoStepMaxScore, TwoStepMaxScore, _core
from twosms.inference import plan
from twosms.inference.steps import Step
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


@pytest.mark.parametrize(("k", "solver"), [(2, "auto"), (4, "exact")])
def test_exact_draws_reach_the_maximum(k, solver):
    z, start = noisy_rows(100, k, seed=1), np.eye(k)[0]
    step = Step(
        "direction",
        z,
        np.ones(100),
        np.arange(100),
        constraints=z[:0],
        start=start,
        curvature=None,
        solver=choose_solver(solver),
    )
    for point, weights in drawn(step, 100, offset=-0.5):
        assert twins.score(z, point, weights) == twosms.maximize_score(z, weights).score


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


@pytest.mark.parametrize("estimator", [*BOTH, twosms.HKLogit])
def test_clusters_see_through_copied_individuals(estimator):
    data = paper_panel(n=1000)
    copies = pd.concat([data.assign(id=data["id"] + 10_000 * n) for n in range(8)])
    naive = model_of(estimator, copies).fit(rng=0).std_errors
    clustered = model_of(estimator, copies, cluster=copies["id"] % 10_000).fit(rng=0).std_errors
    assert (clustered > 1.4 * naive).all()


@pytest.mark.parametrize("estimator", BOTH)
def test_noise_gets_wide_intervals(estimator):
    noise, wide = replace(paper_design(1), beta=(1e-9, 1e-9), gamma=0.0), 0
    for seed in range(20):
        result = model_of(estimator, noise.sample(1500, seed)).fit(rng=0)
        lengths = np.diff(result.conf_int()).ravel()
        assert not np.isnan(lengths).any()
        wide += lengths[:2].max() > 1.2
    assert wide >= 16


@pytest.mark.parametrize(
    ("estimator", "method"),
    [(estimator, "auto") for estimator in [*BOTH, twosms.HKMaxScore]]
    + [(TwoStepMaxScore, "reshaped"), (twosms.HKMaxScore, "reshaped")]
    + [(TwoStepMaxScore, "m_out_of_n")],
)
def test_an_unbounded_gamma_gets_an_infinite_interval(estimator, method):
    data = paper_panel()
    y = data.pivot(index="id", columns="time", values="y").astype(int)
    against = ((y[2] - y[1]) * (y[3] - y[0]) > 0) | ((y[3] - y[2]) * (y[4] - y[1]) > 0)
    against |= (y[2] == y[4]) & ((y[3] - y[1]) * (y[2] - y[0]) > 0)
    model = model_of(estimator, data[~data["id"].map(against)])
    with pytest.warns(twosms.IdentificationWarning, match="y.L1 is unbounded below"):
        result = model.fit(method, rng=0)
    assert np.isfinite(result.params).all()
    assert result.conf_int().loc["y.L1", "lower"] == -np.inf
    if (estimator, method) == (TwoStepMaxScore, "reshaped"):
        assert "tempered for" in str(result.summary())
        assert "gamma, and the reshaped bootstrap" in " ".join(result.diagnostics.warnings)


def test_the_bar_shows_on_long_work_only(capsys, monkeypatch):
    model = model_of(TwoStepMaxScore, paper_panel())
    monkeypatch.setattr(plan, "CHUNK_TERMS", 1)
    for patience, progress, shown in [(np.inf, True, False), (-1, False, False), (-1, True, True)]:
        monkeypatch.setattr("twosms._util.progress.QUIET_SECONDS", patience)
        assert len(model.fit(progress=progress).draws) == 399
        assert ("ordinary bootstrap" in capsys.readouterr().err) == shown


def test_the_smoothed_estimator_takes_only_the_ordinary_bootstrap():
    with pytest.raises(twosms.OptionError, match="unsmoothed"):
        model_of(SmoothedTwoStepMaxScore, paper_panel()).fit("reshaped")


@pytest.mark.parametrize("method", ["numerical", "m_out_of_n"])
def test_reflected_intervals_warn_under_a_unit_norm(method):
    model = model_of(TwoStepMaxScore, paper_panel())
    with pytest.warns(twosms.InferenceWarning, match="a quarter"):
        model.fit(method)
    assert model.fit(method, normalize="x1").diagnostics.warnings == ()


@pytest.mark.parametrize("method", [twosms.NumericalBootstrap(49), twosms.MOutOfNBootstrap(49)])
def test_reflected_draws_say_that_they_cannot_doubt_the_divisors_sign(method):
    data = twosms.simulate.Design((1, 0), 0.5).sample(2500, rng=0)
    model = twosms.TwoStepMaxScore.from_formula("y ~ x1 + x2", data, entity="id", time="time")
    result = model.fit(method, normalize="x2", rng=0)
    assert result.pvalues["x2"] == 0  # although x2 has no effect
    assert "sign of the coefficient on x2 as known" in " ".join(str(result).split())
