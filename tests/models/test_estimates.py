"""Each estimator maximises the objective that its documentation states."""

import numpy as np
import pytest
import statsmodels.api as sm
import twins
from samples import model_of, paper_panel
from scipy import stats

import twosms
from twosms import HKLogit, HKMaxScore, SmoothedTwoStepMaxScore, TwoStepMaxScore
from twosms.simulate import Design

pytestmark = pytest.mark.filterwarnings("ignore::twosms.TwosmsWarning")

LONG = (
    Design(beta=(1.0, -0.5), gamma=0.7, periods=8).sample(300, 1).sample(frac=0.93, random_state=0)
)
ANGLES = np.linspace(0, 2 * np.pi, 5000)
CIRCLE = np.c_[np.cos(ANGLES), np.sin(ANGLES)]


@pytest.mark.parametrize("terms", ["all", "adjacent"])
@pytest.mark.parametrize("kernel", ["epanechnikov", "uniform", "tricube"])
def test_two_step(terms, kernel):
    result = model_of(TwoStepMaxScore, LONG).fit(None, terms=terms, kernel=kernel)
    beta, gamma = result.params.to_numpy()[:2], result.params["y.L1"]
    _, pairs, _, _ = twins.term_arrays(LONG, "step_one")
    assert result.n_pairs == len(pairs)
    assert np.linalg.norm(beta) == pytest.approx(1)
    assert (
        twins.score(pairs, beta) == result.solution.score >= np.sign(CIRCLE @ pairs.T).sum(1).max()
    )

    _, rows, lag, gaps = twins.term_arrays(LONG, "step_two", terms == "adjacent")
    assert result.bandwidth == pytest.approx(7 * (gaps @ beta).std() * len(lag) ** -0.3)
    weights = twins.kernel(kernel, gaps @ beta / result.bandwidth)
    knots = np.sort((-lag * (rows @ beta))[weights > 0])
    middles = (knots[1:] + knots[:-1]) / 2
    scores = np.sign(rows @ beta + middles[:, None] * lag) @ weights
    assert np.abs(middles[scores > scores.max() - 1e-9] - gamma).min() < 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_smoothed_reaches_the_highest_peak_of_both_steps(seed):
    data = paper_panel(n=400, seed=seed)
    result = model_of(SmoothedTwoStepMaxScore, data).fit(None)
    beta, gamma = result.params.to_numpy()[:2], result.params["y.L1"]
    _, pairs, _, _ = twins.term_arrays(data, "step_one")
    index = np.vstack([beta, CIRCLE]) @ pairs.T
    index /= np.sqrt((index**2).mean(axis=1))[:, None] * 0.64 * len(pairs) ** -0.2
    assert stats.norm.cdf(index).sum(axis=1).argmax() == 0

    _, rows, lag, gaps = twins.term_arrays(data, "step_two")
    weights, u = twins.kernel("epanechnikov", gaps @ beta / result.bandwidth), rows @ beta
    h = 0.58 * np.sqrt(np.average(u**2, weights=weights)) * (weights > 0).sum() ** -0.2
    grid = np.r_[gamma, np.linspace(-4, 4, 801)]
    assert (stats.norm.cdf((u + grid[:, None] * lag) / h) @ weights).argmax() == 0


def matched_rows(data, kind, bandwidth):
    person, rows, lag, gaps = twins.term_arrays(data, kind)
    later = data[data["id"].isin(person)].sort_values("time").groupby("id").nth(slice(1, None))
    widths = bandwidth * later[["x1", "x2"]].std(ddof=0).to_numpy()
    weights = twins.kernel("epanechnikov", gaps / widths).prod(axis=1)
    return person[weights > 0], np.c_[rows, lag][weights > 0], weights[weights > 0]


def test_hk_logit_agrees_with_statsmodels():
    result = model_of(HKLogit, LONG).fit()
    assert result.bandwidth == pytest.approx(3 * 300 ** (-1 / 6))
    person, rows, weights = matched_rows(LONG, "hk_logit", result.bandwidth)
    flip = np.arange(len(rows)) % 2
    signed = rows * (2 * flip - 1)[:, None]
    logit = sm.GLM(flip, signed, family=sm.families.Binomial(), var_weights=weights)
    theirs = logit.fit()
    np.testing.assert_allclose(result.params, theirs.params, rtol=1e-7)

    def one_step_without(kept):
        rest = sm.GLM(flip[kept], signed[kept], sm.families.Binomial(), var_weights=weights[kept])
        return np.linalg.solve(rest.hessian(theirs.params), rest.score(theirs.params))

    moves = np.array([one_step_without(person != each) for each in np.unique(person)])
    variances = (1 - 1 / len(moves)) * (moves**2).sum(axis=0)
    np.testing.assert_allclose(result.std_errors, np.sqrt(variances), rtol=1e-5)
    scaled = model_of(HKLogit, LONG).fit(normalize="x2").params
    np.testing.assert_allclose(scaled, theirs.params / abs(theirs.params[1]), rtol=1e-7)


def test_hk_logit_names_separation():
    data = paper_panel()
    data["x3"] = data["y"] * (data["id"] < 400) * (data["time"] == 2) * 1.0
    with pytest.raises(twosms.DataError, match=r"Separation: .*x3"):
        model_of(HKLogit, data).fit()


def test_hk_max_score():
    result = model_of(HKMaxScore, LONG).fit(None, bandwidth=1.0)
    _, rows, weights = matched_rows(LONG, "hk_score", 1.0)
    best = twosms.maximize_score(rows, weights).score
    assert twins.score(rows, result.params.to_numpy(), weights) == pytest.approx(best)
    assert np.linalg.norm(result.params[:2]) == pytest.approx(1)


def test_discrete_regressors_match_exactly():
    data = paper_panel().assign(x2=lambda d: (2 * d["x2"]).round().clip(-3, 3))
    _, _, _, gaps = twins.term_arrays(data, "hk_logit")
    counts = [
        model_of(HKLogit, data, discrete=names).fit(bandwidth=100).n_pairs
        for names in (None, "x2", [])
    ]
    assert counts == [(gaps[:, 1] == 0).sum()] * 2 + [len(gaps)]
    with pytest.raises(twosms.OptionError, match="x3"):
        model_of(HKLogit, data, discrete=["x3"])


def test_static_panel():
    _, rows, _, _ = twins.term_arrays(LONG, "static_pair")
    result = model_of(twosms.StaticPanelMaxScore, LONG).fit(None)
    np.testing.assert_allclose(result.params, twosms.maximize_score(rows).coef, atol=1e-12)


def test_cross_section_weights_count_like_repeated_rows():
    data = LONG.head(200)
    counts = np.random.default_rng(0).integers(4, size=200)
    weighted = model_of(twosms.MaxScore, data, weights=counts).fit(None)
    repeated = model_of(twosms.MaxScore, data.loc[data.index.repeat(counts)]).fit(None)
    assert list(weighted.params.index) == ["x1", "x2", "Intercept"]
    assert weighted.solution.score == repeated.solution.score


@pytest.mark.parametrize("estimator", [TwoStepMaxScore, SmoothedTwoStepMaxScore, HKMaxScore])
@pytest.mark.parametrize("sign", [1, -1])
def test_one_regressor(estimator, sign):
    data = Design(beta=(sign,), gamma=-0.8).sample(8000, 2)
    result = model_of(estimator, data).fit(rng=0)
    assert result.conf_int().loc["x1"].tolist() == [sign, sign]
    assert result.params["y.L1"] == pytest.approx(-0.8, abs=0.3)


@pytest.mark.parametrize("estimator", [TwoStepMaxScore, SmoothedTwoStepMaxScore, HKMaxScore])
def test_normalize_only_rescales(estimator):
    model = model_of(estimator, paper_panel(3).assign(x2=lambda d: -1000 * d["x2"]))
    direct, later = model.fit(normalize="x2", rng=0), model.fit(rng=0).renormalize("x2")
    assert direct.params["x2"] == -1
    np.testing.assert_allclose(direct.params, later.params, rtol=1e-6)
    np.testing.assert_allclose(direct.conf_int(), later.conf_int(), rtol=0.05)
    assert direct.bandwidth == pytest.approx(later.bandwidth)


@pytest.mark.parametrize("estimator", [TwoStepMaxScore, SmoothedTwoStepMaxScore, HKMaxScore])
@pytest.mark.parametrize("solver", ["auto", "de"])
def test_bounds_hold_for_estimates_and_draws(estimator, solver):
    data = paper_panel(3).assign(x1=lambda d: -d["x1"])
    result = model_of(estimator, data).fit(normalize="x1", bounds=(-0.4, 0.5), solver=solver, rng=0)
    values = np.vstack([result.params, result.draws])
    assert (values[:, 0] == -1).all()
    assert -0.4 <= values[:, 1:].min() < values[:, 1:].max() <= 0.5
    assert (result.params[1:3] > 0.3).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"inference": "best"}, "reshaped"),
        ({"kernel": "gauss"}, "epanechnikov"),
        ({"terms": "some"}, "adjacent"),
        ({"bandwidth": 0}, "bandwidth"),
        ({"bandwidth": 1e-12}, "larger bandwidth"),
        ({"normalize": False}, "HKLogit"),
        ({"normalize": "x11"}, "Did you mean 'x1'"),
        ({"bounds": (-3, 3)}, "normalize="),
        ({"normalize": "x1", "bounds": (3, -3)}, "low < high"),
        ({"normalize": "x1", "bounds": 3}, "two numbers"),
        ({"rng": "seven"}, "rng"),
        ({"n_jobs": 0}, "n_jobs"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(twosms.TwosmsError, match=words):
        model_of(TwoStepMaxScore, LONG).fit(**options)


def test_rounding_noise_in_a_regressor_is_reported():
    data = paper_panel()
    noise = np.random.default_rng(0).choice([0, 2e-7], len(data))
    data["x2"] = data["x2"].round() + noise
    with pytest.warns(twosms.DataWarning, match="x2 changes by next to nothing"):
        model_of(TwoStepMaxScore, data).fit(None)


def test_bounds_that_bind_are_reported():
    model = model_of(TwoStepMaxScore, paper_panel())
    assert model.fit(None, normalize="x1", bounds=(-3, 3)).diagnostics.warnings == ()
    with pytest.warns(twosms.IdentificationWarning, match="bounds bind on x2, y.L1"):
        model.fit(None, normalize="x1", bounds=(-0.01, 0.01))
