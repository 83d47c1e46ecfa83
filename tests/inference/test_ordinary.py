"""The default draws redo the estimator, and widen where the data are thin."""

from dataclasses import replace

import numpy as np
import pytest
import twins
from samples import drawn, model_of, noisy_rows, paper_panel, with_decisive_dummy
from scipy import stats

import twosms
from twosms import OrdinaryBootstrap, SmoothedTwoStepMaxScore, TwoStepMaxScore, _core
from twosms.inference import plan, redo
from twosms.inference.steps import Step
from twosms.search.options import choose_solver
from twosms.simulate import paper_design

pytestmark = pytest.mark.filterwarnings("ignore::twosms.TwosmsWarning")
BOTH = [TwoStepMaxScore, SmoothedTwoStepMaxScore]


@pytest.fixture
def picks(monkeypatch):
    """After a fit, picks(j) is how often draw j picked each individual that has terms."""
    seen, draw = {}, plan.Plan.draw

    def watched(self, method, weighting, units, steps):
        resampling = _core.Resampling(plan._key(self.seed), units.count, units.active, *weighting)
        seen.update(resampling=resampling, number=units.of(np.arange(units.count)))
        return draw(self, method, weighting, units, steps)

    monkeypatch.setattr(plan.Plan, "draw", watched)
    return lambda j: seen["resampling"].unit_weights(j)[seen["number"]]


def second_step(data):
    """For a draw's β and counts: each term's u, its factor of γ, and its weight."""
    person, rows, lag, gaps = twins.term_arrays(data, "step_two")

    def at(beta, counts, bandwidth=None):
        h = bandwidth or 7 * (gaps @ beta).std() * len(gaps) ** -0.3
        return rows @ beta, lag, counts[person] * twins.kernel("epanechnikov", gaps @ beta / h)

    return at


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"bandwidth": 0.7},
        {"bandwidth": 0.7, "normalize": "x2"},
        {"normalize": "x1", "bounds": (-0.9, 9)},
    ],
    ids=str,
)
def test_a_draw_maximises_both_steps(options, picks):
    data = paper_panel(3, n=800).assign(x2=lambda d: 0.5 * d["x2"])
    model = model_of(TwoStepMaxScore, data)
    draws = model.fit(OrdinaryBootstrap(draws=20), solver="exact", rng=0, **options).draws
    (person, rows, _, _), terms_at = twins.term_arrays(data, "step_one"), second_step(data)
    low, high = options.get("bounds", (-np.inf, np.inf))
    for j, (*beta, gamma) in enumerate(draws.to_numpy()):
        weights = picks(j)[person]
        assert twins.score(rows, beta, weights) == twosms.maximize_score(rows, weights).score
        u, lag, weights = terms_at(np.array(beta), picks(j), options.get("bandwidth"))
        others = np.clip(np.r_[-u * lag - 1e-7, -u * lag + 1e-7], low, high)
        scores = np.sign(u + np.r_[gamma, others][:, None] * lag) @ weights
        assert low <= gamma <= high
        assert scores[0] == pytest.approx(scores.max())


@pytest.mark.parametrize("limits", [(-np.inf, np.inf), (-0.4, 0.4), (0.5, np.inf), (5, 9)], ids=str)
@pytest.mark.parametrize("spread", [0.02, 1, 30])
def test_a_draws_gamma_is_the_maximum_over_all_knots(spread, limits):
    """Only some knots are sorted. These are gridded, and may crowd or outrun the bins."""
    rng = np.random.default_rng(0)
    u, lag = spread * rng.standard_normal(600).round(1), rng.choice([-1.0, 1.0], 600)
    u *= np.sign(u / spread + 0.3 * lag + rng.logistic(size=600)) * np.sign(u + (u == 0))
    weights, unit, one = rng.uniform(0.5, 1, 600), np.arange(600), np.ones((1, 1))
    settings = {"constraints": one, "start": one[0], "solver": choose_solver("auto")}
    first = Step("redone_direction", np.ones((600, 1)), weights, unit, **settings)
    second = Step(
        "redone_gamma", u[:, None], weights, unit, lag=lag, gaps=np.zeros((600, 1)), start=one[0],
        kernel=_core.Shape.uniform, bandwidth=one, size=one, limits=limits, smoothing=0.0,
    )  # fmt: skip
    resampling = _core.Resampling(1, 600, 600, 600, 0.0, 1.0)
    steps = [step.compile(resampling, 1) for step in (first, second)]
    others = np.clip(
        np.unique(np.r_[-u * lag - 1e-7, -u * lag + 1e-7]), *np.add(limits, [1e-7, -1e-7])
    )
    for j, gamma in enumerate(_core.run_draws(steps, resampling, 0, 40, 1)[:, 1]):
        scores = np.sign(u + np.r_[gamma, others][:, None] * lag) @ (
            weights * resampling.unit_weights(j)
        )
        assert limits[0] <= gamma <= limits[1]
        assert scores[0] == pytest.approx(scores.max())


def test_a_smoothed_draw_is_a_peak_of_both_smoothed_steps(picks, monkeypatch):
    fit, second = {}, redo._second_step

    def watched(units, beta, gamma):
        fit.update(beta=beta, gamma=gamma)
        return second(units, beta, gamma)

    monkeypatch.setattr(redo, "_second_step", watched)
    data = paper_panel()
    draws = model_of(SmoothedTwoStepMaxScore, data).fit(OrdinaryBootstrap(draws=10), rng=0).draws
    (person, rows, _, _), terms_at = twins.term_arrays(data, "step_one"), second_step(data)

    def unit_index(beta):
        return rows @ beta / np.sqrt(np.mean((rows @ beta) ** 2))

    spread = np.sqrt(np.mean((rows @ fit["beta"].coef) ** 2))
    for j, (*beta, gamma) in enumerate(draws.to_numpy()):
        near = [np.add(beta, [step, 0]) for step in (0, -0.01, 0.01)]
        first = [stats.norm.cdf(unit_index(b) / fit["beta"].smoothing) for b in near]
        assert np.argmax(first @ picks(j)[person]) == 0
        u, lag, weights = terms_at(near[0], picks(j))
        h = fit["gamma"].smoothing * np.sqrt(np.mean((rows @ near[0]) ** 2)) / spread
        moved = gamma + np.array([[0], [-0.02], [0.02]])
        assert np.argmax(stats.norm.cdf((u + moved * lag) / h) @ weights) == 0


def redone(z, start, solver="auto", count=30):
    m = len(z)
    step = Step(
        "redone_direction",
        z,
        np.ones(m),
        np.arange(m),
        constraints=z[:0],
        start=start,
        solver=choose_solver(solver),
    )
    return list(drawn(step, m, count=count))


@pytest.mark.parametrize(("k", "allowance"), [(2, 0), (3, 1.0)])
def test_searching_the_nearby_rows_finds_the_maximum_of_all(k, allowance):
    z = noisy_rows(6000, k, seed=0, noise=0.1)
    shortfalls = [
        twosms.maximize_score(z, weights).score - twins.score(z, point, weights)
        for point, weights in redone(z, twosms.maximize_score(z).coef)
    ]
    assert np.mean(shortfalls) <= allowance


def test_draws_reach_a_distant_peak_that_is_nearly_as_high():
    """Each half of the rows lies close to one of two directions, and peaks sharply there."""
    rng = np.random.default_rng(0)
    angles = np.pi / 2 - 0.05 * rng.random(3000)
    half = np.c_[np.cos(angles), np.sin(angles) * np.resize([1, -1], 3000)]
    z = np.vstack([half, half[:2940, ::-1]])
    points = np.array([point for point, _ in redone(z, np.array([1.0, 0.0]), count=200)])
    assert 0.1 < (points[:, 1] > 0.9).mean() < 0.45


def test_the_interval_spans_a_cell_that_the_data_cannot_divide():
    """Every ratio between 1/3 and 1/2 predicts all outcomes, and no other does."""
    x = np.tile([[1, -2], [-1, 3], [-1, 2], [1, -3]], (50, 1))
    result = twosms.MaxScore(x @ [1, 0.4] > 0, x).fit(normalize="x1", rng=0)
    np.testing.assert_allclose(result.conf_int().loc["x2"], [1 / 3, 1 / 2], rtol=1e-6)


@pytest.mark.parametrize("estimator", [*BOTH, twosms.StaticPanelMaxScore])
def test_a_coefficient_without_an_end_gets_an_open_interval(estimator):
    model = model_of(estimator, with_decisive_dummy())
    for result in model.fit(normalize="x1", rng=0), model.fit(rng=0).renormalize("x1"):
        lower, upper = result.conf_int().loc["x3"]
        assert 0 < lower < upper == np.inf


def test_draws_without_a_match_count_against_both_ends():
    data = paper_panel(n=600)
    model = model_of(TwoStepMaxScore, data)
    gaps = twins.term_arrays(data, "step_two")[3] @ model.fit(None).params.to_numpy()[:2]
    result = model.fit(bandwidth=1.01 * np.abs(gaps).min(), rng=0)
    assert result.conf_int().loc["y.L1"].tolist() == [-np.inf, np.inf]


def test_draws_pick_fewer_only_for_a_reason_that_the_summary_gives(picks):
    def fit(estimator, data):
        text = " ".join(str(model_of(estimator, data).fit(rng=0).summary()).split())
        return picks(0).sum(), text

    long = replace(paper_design(1), periods=40)
    size, text = fit(TwoStepMaxScore, long.sample(50, 0))
    assert size == 50
    assert "Each draw" not in text
    size, text = fit(SmoothedTwoStepMaxScore, long.sample(50, 0))
    assert size == 40
    assert "Each draw picks 40 individuals, not 50" in text

    rare = long.sample(50, 0).assign(x3=lambda d: (d["id"] < 4) * (d["time"] % 3 == 0))
    size, text = fit(twosms.StaticPanelMaxScore, rare)
    assert 25 <= size <= 29
    assert f"picks {size:.0f} individuals, not 50" in text
    assert "in effect on only 4" in text


@pytest.mark.parametrize("estimator", BOTH)
def test_union_membership_depends_on_its_past(estimator):
    model = estimator.from_formula(
        "union ~ lwage + hours + married", twosms.datasets.load_union(), entity="nr", time="year"
    )
    result = model.fit(rng=0)
    lower, upper = result.conf_int().loc["union.L1"]
    assert 0.3 < lower < upper == np.inf
    assert "sign but not its size" in " ".join(str(result.summary()).split())


def test_a_cross_section_that_hardly_beats_a_constant_guess_warns():
    def warnings_at(intercept):
        design = twosms.simulate.Design((0.3, 0.2), periods=1, intercept=intercept)
        data = design.sample(2000, 0)
        return " ".join(model_of(twosms.MaxScore, data).fit(None).diagnostics.warnings)

    assert "always predicting" in warnings_at(-1.5)
    assert "always predicting" not in warnings_at(0.0)


def test_an_end_that_only_keeps_its_sign_is_shown_as_zero():
    x = np.tile([[1, -2], [0, 1], [-1, 2], [0, -1]], (50, 1))
    result = twosms.MaxScore(x @ [1, 0.4] > 0, x).fit(normalize="x1", rng=0)
    assert 0 < result.conf_int().loc["x2", "lower"] < 1e-7
    assert "0.0000 0.5000" in " ".join(str(result.summary()).split())
