"""The random-effects probit, against outside values, plain twins and awkward panels."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import log_ndtr, logsumexp, ndtr
from scipy.stats import norm

import twosms
from twosms import DataError, DataWarning, IdentificationWarning, InferenceWarning, OptionError
from twosms.estimation import probit as estimation

UNION = twosms.datasets.load_union().rename(columns={"nr": "id", "year": "t"})
UNBALANCED = UNION.query("1980 + id % 3 <= t <= 1987 - id % 4")

# From probit_by_glmer.R, with lme4 1.1.31.
GLMER = {
    "married": 0.138237,
    "lwage": 0.368392,
    "I(t - 1980)": -0.024846,
    "Intercept": -2.665495,
    "union.first": 1.801853,
    "married.first": 0.102025,
    "married.mean": -0.024392,
    "lwage.first": 0.185310,
    "lwage.mean": -0.111074,
    "sigma": 1.124445,
    "union.L1": 0.799536,
}
GLMER_LOGLIK = -814.876087


def fit(formula, data, weights=None, cluster=None, **options):
    model = twosms.RandomEffectsProbit.from_formula(
        formula, data, entity="id", time="t", weights=weights, cluster=cluster
    )
    return model.fit(**options)


def sample(n=200, periods=5, sigma=1.0, gamma=0.5, seed=0):
    """x changes, d is a dummy that changes, and z is constant."""
    rng = np.random.default_rng(seed)
    x, d = rng.normal(size=(n, periods)), 1 * (rng.random((n, periods)) < 0.4)
    z, y = rng.normal(size=n), np.zeros((n, periods), dtype=int)
    y[:, 0] = rng.random(n) < 0.5
    alpha = 0.5 * y[:, 0] - 0.5 + 0.3 * z + sigma * rng.normal(size=n)
    for t in range(1, periods):
        y[:, t] = 0.7 * x[:, t] - 0.4 * d[:, t] + gamma * y[:, t - 1] + alpha > rng.normal(size=n)
    ids, times = np.indices((n, periods)).reshape(2, -1)
    columns = {"y": y.ravel(), "x": x.ravel(), "d": d.ravel(), "z": z.repeat(periods)}
    return pd.DataFrame({"id": ids, "t": times, **columns})


def notes(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize(
    ("conditioning", "gamma", "sigma", "loglik", "effect"),
    [("history", 0.8928, 1.0932, -1288.091, 0.1735), ("means", 0.8935, 1.1073, -1291.439, 0.1734)],
)
def test_wooldridges_example_agrees_with_96_plain_nodes(conditioning, gamma, sigma, loglik, effect):
    result = fit("union ~ married + C(t)", UNION, conditioning=conditioning)
    assert result.params.index[-1] == "union.L1"
    np.testing.assert_allclose(result.params[["union.L1", "sigma"]], [gamma, sigma], atol=1e-4)
    assert result.loglik == pytest.approx(loglik, abs=1e-3)
    effects = result.average_effects().params
    assert list(effects.index) == ["married", "union.L1"]
    assert effects["union.L1"] == pytest.approx(effect, abs=1e-4)


def test_an_unbalanced_panel_agrees_with_glmer():
    result = fit("union ~ married + lwage + I(t - 1980)", UNBALANCED)
    assert list(result.params.index) == list(GLMER)
    np.testing.assert_allclose(result.params, list(GLMER.values()), atol=1e-4)
    assert result.loglik == pytest.approx(GLMER_LOGLIK, abs=1e-4)


def test_no_regressors_agree_with_a_plain_likelihood():
    data = sample()
    y = data["y"].to_numpy().reshape(-1, 5, 1)
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)

    def loss(point):
        index = point[0] + point[1] * y[:, :1] + point[2] * nodes + point[3] * y[:, :-1]
        given_alpha = log_ndtr((2 * y[:, 1:] - 1) * index).sum(axis=1)
        return -logsumexp(given_alpha, b=weights / weights.sum(), axis=1).sum()

    result, plain = fit("y ~ 1", data), minimize(loss, [0.0, 0.0, 1.0, 0.0])
    assert list(result.params.index) == ["Intercept", "y.first", "sigma", "y.L1"]
    np.testing.assert_allclose(result.params, plain.x, atol=1e-4)
    assert result.loglik == pytest.approx(-plain.fun, abs=1e-6)
    arrays = twosms.RandomEffectsProbit(data["y"], None, entity=data["id"], time=data["t"])
    assert arrays.fit(None).params.equals(result.params)


def test_effects_are_changes_in_the_average_probability():
    data = sample().assign(w=lambda d: 1 + d["id"] % 3)
    result = fit("y ~ x + I(x ** 2) + d + x:d + z", data, weights="w", inference=None)
    later = data.assign(lag=data.groupby("id")["y"].shift()).dropna()

    def terms(d):
        return pd.DataFrame({"x": d.x, "I(x ** 2)": d.x**2, "d": d.d, "x:d": d.x * d.d})

    b, first = result.params, data.query("t == 0").set_index("id")
    means = terms(later).groupby(later["id"]).mean().add_suffix(".mean")
    lasting = means.join(terms(first).add_suffix(".first")).assign(Intercept=1)
    lasting["y.first"] = first["y"]
    alpha = later["id"].map(lasting @ b[lasting.columns])

    def mean_probability(**changed):
        d = later.assign(**changed)
        index = terms(d) @ b[terms(d).columns] + b["z"] * d.z + b["y.L1"] * d.lag + alpha
        return np.average(ndtr(index / np.hypot(1, b["sigma"])), weights=d.w)

    expected = {
        "x": (mean_probability(x=later.x + 1e-5) - mean_probability(x=later.x - 1e-5)) / 2e-5,
        "d": mean_probability(d=1) - mean_probability(d=0),
        "z": (mean_probability(z=later.z + 1e-5) - mean_probability(z=later.z - 1e-5)) / 2e-5,
        "y.L1": mean_probability(lag=1) - mean_probability(lag=0),
    }
    assert result.average_effects().params.to_dict() == pytest.approx(expected, abs=1e-8)


def test_standard_errors_agree_with_refitting_without_each_cluster():
    data = sample(n=400, sigma=1.3).assign(g=lambda d: d["id"] % 40, w=lambda d: 1 + d["id"] % 3)
    whole, refits = fit("y ~ x + d", data, weights="w", cluster="g"), []
    for g in range(40):
        result = fit("y ~ x + d", data[data["g"] != g], weights="w", inference=None)
        refits.append(np.r_[result.params, result.average_effects().params])
    errors = np.r_[whole.std_errors, whole.average_effects().std_errors]
    np.testing.assert_allclose(errors, np.sqrt(39) * np.std(refits, axis=0), rtol=0.04)


def test_whole_weights_are_copies_of_individuals():
    data = sample().assign(w=lambda d: 1 + d["id"] % 2 * 2)
    heavy = data.query("w == 3")
    copies = pd.concat([data, *(heavy.assign(id=heavy["id"] + shift) for shift in (1000, 2000))])
    weighted, copied = fit("y ~ x", data, weights="w"), fit("y ~ x", copies)
    np.testing.assert_allclose(weighted.params, copied.params, atol=1e-5)
    assert weighted.loglik == pytest.approx(copied.loglik, abs=1e-6)


def test_the_bits_do_not_depend_on_the_threads_and_survive_storage():
    one, three = (fit("y ~ x + d", sample(n=600), n_threads=count) for count in (1, 3))
    three = pickle.loads(pickle.dumps(three))
    assert one.tidy().equals(three.tidy())
    assert one.average_effects().tidy().equals(three.average_effects().tidy())
    assert one.loglik == three.loglik


def test_twice_the_nodes_move_nothing_with_a_large_sigma_and_long_histories(monkeypatch):
    data = sample(n=100, periods=100, sigma=4.0)
    assert (data.query("t > 0").groupby("id")["y"].nunique() == 1).mean() > 0.25
    result = fit("y ~ x", data)
    monkeypatch.setattr(estimation, "DIGITS", 2 * estimation.DIGITS)
    finer = fit("y ~ x", data, inference=None)
    before, after = (int(re.search(r"(\d+) adaptive nodes", str(r))[1]) for r in (result, finer))
    assert after >= 2 * before
    assert ((finer.params - result.params) / result.std_errors).abs().max() < 1e-4


def test_the_quadrature_notices_too_few_nodes(monkeypatch):
    monkeypatch.setattr(estimation, "DIGITS", 3.0)
    with pytest.raises(DataError, match="twice the quadrature's nodes"):
        fit("y ~ x", sample(n=2000))


def test_the_norm_is_over_the_regressors_and_every_term_can_be_tested():
    data = sample()
    own, unit = fit("y ~ x + d", data), fit("y ~ x + d", data, normalize=True)
    np.testing.assert_allclose(unit.params, own.params / np.hypot(*own.params[["x", "d"]]))
    assert unit.average_effects().tidy().equals(own.average_effects().tidy())
    assert own.wald_test("x.first = 0, x.mean = 0").df == 2
    assert own.wald_test("x.mean = 0").pvalue == pytest.approx(own.pvalues["x.mean"])


def test_units_and_origins_change_nothing_else():
    data = sample()
    plain, moved = fit("y ~ x + z", data), fit("y ~ x + z", data.eval("x = 1e9 * (x + 1e4)"))
    same = ["z", "sigma", "y.L1"]
    np.testing.assert_allclose(moved.tidy().loc[same], plain.tidy().loc[same], 1e-4, 1e-6)


def test_each_individual_gives_its_longest_run_and_the_rest_is_reported():
    data = sample(periods=7)
    holed = data.query("not (id < 30 and t == 2) and not (id == 60 and t % 2 == 1)").copy()
    holed.loc[holed.eval("30 <= id < 40 and t == 3"), "x"] = np.nan  # equal runs: the earlier
    holed.loc[holed.eval("40 <= id < 50 and t == 0"), "x"] = np.nan
    holed.loc[holed.eval("50 <= id < 60 and t == 0"), "z"] = np.nan  # not needed there
    kept = data.query(
        "not (id < 30 and t <= 2 or 30 <= id < 40 and t >= 3 or 40 <= id < 50 and t == 0) "
        "and id != 60"
    )
    result = fit("y ~ x + z", holed)
    np.testing.assert_allclose(result.tidy(), fit("y ~ x + z", kept).tidy(), 1e-6, 1e-9)
    assert f"Dropped {len(holed) - len(kept)} rows" in notes(result)
    assert "leaves out 1 individual " in notes(result)
    with pytest.raises(DataError, match="needs a balanced panel"):
        fit("y ~ x", holed, conditioning="history")
    with pytest.warns(DataWarning, match="Dropped 200 rows of 1,300"):
        fit("y ~ x", data.query("not (id < 100 and t == 2)"))


@pytest.mark.parametrize("data", [UNION, UNBALANCED], ids=["balanced", "unbalanced"])
def test_age_beside_year_dummies_is_a_regressor_that_never_changes(data):
    data = data.assign(born=1950 + data["id"] % 11).eval("age = t - born")
    age, born = fit("union ~ age + C(t)", data), fit("union ~ born + C(t)", data)
    assert age.params["age"] == pytest.approx(-born.params["born"], abs=1e-6)
    assert age.loglik == pytest.approx(born.loglik, abs=1e-6)


def test_collinear_terms_are_left_out_and_named():
    data = sample().assign(age=lambda d: 20 + d["id"] % 7 + d["t"])
    assert "constant or collinear: age.mean." in notes(fit("y ~ x + age", data))
    data["centred"] = data["x"] - data["id"].map(data.query("t > 0").groupby("id")["x"].mean())
    assert "centred.mean" not in fit("y ~ centred", data).params
    with pytest.warns(DataWarning, match="t was dropped: it is collinear"):
        assert "C(t)[T.4]" in fit("y ~ t + C(t)", data).params
    assert "y.first" not in fit("y ~ x", data.assign(y=data["y"] * (data["t"] > 0))).params


def test_sigma_at_zero_gives_the_pooled_probit_and_says_so():
    data = sample(n=500, sigma=0.0)
    with pytest.warns(IdentificationWarning, match="sigma is estimated as zero"):
        result = fit("y ~ z", data)
    by_id = data.groupby("id")["y"]
    later = data.assign(one=1, first=by_id.transform("first"), lag=by_id.shift()).dropna()
    rows = later[["z", "one", "first", "lag"]].to_numpy() * (2 * later[["y"]].to_numpy() - 1)
    pooled = minimize(lambda b: -norm.logcdf(rows @ b).sum(), np.zeros(4))
    np.testing.assert_allclose(result.params, np.insert(pooled.x, 3, 0), atol=1e-5)
    assert 0.1 < result.conf_int().loc["sigma", "upper"] < 0.5


def test_a_sigma_near_zero_is_not_called_significant():
    with pytest.warns(InferenceWarning, match="say little about sigma"):
        result = fit("y ~ z", sample(n=500, sigma=0.0, seed=1))
    assert result.params["sigma"] > 0
    assert result.pvalues["sigma"] > 0.05
    assert result.std_errors["sigma"] < 0.25


def test_separation_names_the_regressor():
    data = sample().eval("rare = 1 * (y == 1 and id < 20 and t == 2)")
    with pytest.raises(DataError, match="Separation: rare can predict"):
        fit("y ~ x + rare", data)


def test_a_summary_that_separates_is_left_out():
    data = sample()
    never = data["id"].isin(data.groupby("id")["y"].max().loc[lambda y: y == 0].index[:3])
    data["d"] = np.where(data["t"] == 0, never, data["d"])
    with pytest.warns(DataWarning, match=r"mean: d\.first\. Such a term"):
        assert "d.mean" in fit("y ~ x + d", data).params


def test_changes_that_are_predicted_without_error_do_not_converge():
    data = sample()
    data["y"] = 1 * (data["x"] + data["z"] > 0)
    with pytest.raises(DataError, match=r"No convergence.*sigma"):
        fit("y ~ x", data)


def test_extreme_values_are_named_even_in_a_first_period():
    data = sample()
    data.loc[0, "x"] = 100.0
    with pytest.warns(twosms.TwosmsWarning) as caught:
        fit("y ~ x", data)
    assert any("x has an extreme value in 1 of" in str(each.message) for each in caught)
    with pytest.raises(DataError, match="times as far out"):
        fit("y ~ x", data.replace(100.0, 1e9))


def test_what_cannot_be_fitted_is_refused():
    data = sample()
    with pytest.raises(DataError, match="3 consecutive"):
        fit("y ~ x", data.query("t < 2"))
    with pytest.raises(DataError, match="never changes"):
        fit("y ~ x", data.assign(y=np.where(data["t"] == 0, data["y"], data["id"] % 2)))
    with pytest.raises(DataError, match="adds a term named 'sigma'"):
        fit("y ~ sigma", data.rename(columns={"x": "sigma"}))
    with pytest.raises(OptionError, match="conditioning must be one of"):
        fit("y ~ x", data, conditioning="mean")
    with pytest.raises(OptionError, match="inference must be 'auto' or None"):
        fit("y ~ x", data, inference="ordinary")
