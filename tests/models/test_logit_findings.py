"""DynamicLogit's average effects, its tests and its second lag, on whole panels."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from scipy.stats import chi2

import twosms
from twosms import DataError, DynamicLogit, IdentificationWarning, OptionError, _core
from twosms.inference import logit_tests

pytestmark = pytest.mark.filterwarnings("error::twosms.TwosmsWarning")

RIVALS = ["second lag", "serial correlation", "individual trends", "feedback"]
PSID = "works ~ np.log(husband_income) + kids_0_2 + kids_3_5 + kids_6_17"


def sample(n=500, periods=6, gamma=1.0, second=0.0, rho=0.0, trends=0.0, feedback=0.0):
    """`index` is the true one. α takes two values, on which x depends."""
    rng = np.random.default_rng(0)
    alpha, slope = rng.choice([-1.5, 0.5], n), rng.normal(0, trends, n)
    last, before, shock, frames = np.zeros(n), np.zeros(n), rng.normal(size=n), []
    for t in range(periods):
        x, d = rng.normal(alpha / 2) + feedback * last, rng.integers(2, size=n)
        index = 0.7 * x - 0.5 * d + gamma * last + second * before + alpha + slope * (t - 3)
        shock = rho * shock + np.sqrt(1 - rho**2) * rng.normal(size=n)
        y = 1 * (index > (1.8 * shock if rho else rng.logistic(size=n)))
        columns = {"y": y, "x": x, "d": d, "index": index, "last": last}
        frames.append(pd.DataFrame({"id": np.arange(n), "time": t, **columns}))
        last, before = y, last
    return pd.concat(frames, ignore_index=True).sort_values(["id", "time"])


def fit(formula, data, *, weights=None, cluster=None, entity="id", time="time", **options):
    layout = {"entity": entity, "time": time, "weights": weights, "cluster": cluster}
    return DynamicLogit.from_formula(formula, data, **layout).fit(**options)


def assert_same_findings(ours, theirs, scale=1.0):
    pd.testing.assert_frame_equal(ours.diagnostics.tests, theirs.diagnostics.tests, atol=1e-4)
    ours, theirs = ours.average_effects(), theirs.average_effects()
    np.testing.assert_allclose(ours.params * scale, theirs.params, atol=1e-6)
    np.testing.assert_allclose(ours.std_errors * np.abs(scale), theirs.std_errors, rtol=1e-4)


# Whole populations, whose answers have no sampling error


def population(periods, second):
    """Every history of three paths of x, weighted by its probability; and the true effects."""
    rng, frames, lags = np.random.default_rng(0), [], 2 if second else 1
    y = np.array(list(itertools.product([0, 1], repeat=periods)))
    last, before = np.roll(y, 1, axis=1), np.roll(y, 2, axis=1)
    sums, total = 0, 0
    for path in range(3):
        x, d = rng.normal(size=periods), (np.arange(periods) + path) // 2 % 2

        def chance(alpha, x=x, d=d, last=last, before=before):
            lag = (1 + 0.4 * d) * last + second * before
            return expit(0.8 * x - 0.2 * x**2 - 0.6 * d + lag + alpha)

        weights = 0
        for alpha in (4 * y[:, :1] - 3, x[0] + 0 * y[:, :1]):
            likelihood = np.abs(1 - y - chance(alpha))[:, lags:].prod(axis=1)
            effects = [
                (chance(alpha, x=x + 1e-6) - chance(alpha, x=x - 1e-6)) / 2e-6,
                chance(alpha, d=1) - chance(alpha, d=0),
                *[chance(alpha, before=1) - chance(alpha, before=0)] * (lags - 1),
                chance(alpha, last=1 + 0 * y) - chance(alpha, last=0 * y),
            ]
            sums += np.array(effects)[:, :, lags + 1 :].mean(axis=2) @ likelihood
            total, weights = total + likelihood.sum(), weights + likelihood
        ids, times = np.indices(y.shape).reshape(2, -1)
        columns = {"y": y.ravel(), "x": x[times], "d": d[times], "w": weights[ids]}
        frames.append(pd.DataFrame({"id": ids + path * len(y), "time": times, **columns}))
    return pd.concat(frames), sums / total


@pytest.mark.parametrize(
    ("periods", "length", "second"), [(6, 8, 0), (7, 4, 0), (8, 3, 0), (7, 8, 0.5), (8, 5, -0.7)]
)
def test_a_population_gives_the_true_effects_and_passes_every_test(periods, length, second):
    data, truth = population(periods, second)
    formula = "y ~ x + I(x**2) + d + lag(y):d" + " + lag(y, 2)" * bool(second)
    result = fit(formula, data, weights="w", block_length=length)
    expected = [0.8, -0.2, -0.6, *[second] * bool(second), 0.4, 1]
    np.testing.assert_allclose(result.params, expected, atol=1e-5)

    effects = result.average_effects()
    bounds = effects._record.intervals.bias
    assert list(effects.params.index) == ["x", "d", *["y.L2"] * bool(second), "y.L1"]
    assert (np.abs(effects.params - truth) < bounds).all()
    assert bounds.max() < (0.01 if length == 3 else 0.002)
    assert list(result.diagnostics.tests.index) == RIVALS[bool(second) :]
    assert result.diagnostics.tests["statistic"].max() < 1e-8


# Effects


def test_the_lags_effect_is_near_the_closed_form_of_dano():
    data = sample(6000, 5)
    result = fit("y ~ x + d", data)
    beta, gamma = result.params[:2], result.params["y.L1"]
    y = data["y"].to_numpy().reshape(-1, 5)
    change = np.diff((data[["x", "d"]] @ beta).to_numpy().reshape(-1, 5))[:, 1:]
    before, now, after = y[:, :-2], y[:, 1:-1], y[:, 2:]
    rates = np.where(
        now, (1 - after) * (gamma * (1 - before) + change), after * (gamma * before - change)
    )
    theirs = np.expm1(rates).mean(axis=1)
    error = theirs.std() / np.sqrt(len(theirs))
    assert abs(result.average_effects().params["y.L1"] - theirs.mean()) < 2 * error < 0.02


def test_the_errors_are_near_those_of_refitting_without_each_cluster():
    data = sample(600, 5).assign(g=lambda d: d["id"] % 30, w=lambda d: 1 + d["id"] % 4)
    without = [
        fit("y ~ x + d", data[data["g"] != g], weights="w", inference=None).average_effects().params
        for g in range(30)
    ]
    expected = np.sqrt(np.var(without, axis=0) * 29)
    effects = fit("y ~ x + d", data, weights="w", cluster="g").average_effects()
    np.testing.assert_allclose(effects.std_errors, expected, rtol=0.15)


def test_those_who_never_switch_count():
    data = sample()
    idle = data.assign(id=data["id"] + 500, y=0)
    alone, with_idle = (
        fit("y ~ x + d", d).average_effects() for d in (data, pd.concat([data, idle]))
    )
    np.testing.assert_allclose(with_idle.params, alone.params / 2, rtol=0.1)
    assert "1,000 individuals" in " ".join(str(with_idle).split())


def test_long_histories_with_gaps_and_period_dummies():
    data = sample(300, 16).sample(frac=0.95, random_state=0)
    data = data[(data["id"] > 9) | (data["time"] < 3)]
    effects = fit("y ~ x + d + C(time)", data, block_length=6).average_effects()
    rows = data[data["time"] >= 2]
    truth = np.mean(expit(rows["index"] + 1 - rows["last"]) - expit(rows["index"] - rows["last"]))
    assert list(effects.params.index) == ["x", "d", "y.L1"]
    assert abs(effects.params["y.L1"] - truth) < 3 * effects.std_errors["y.L1"] < 0.08
    seen = data.pivot(index="id", columns="time", values="y").notna().T
    short = (seen.rolling(4).sum().max() < 4).sum()
    assert f"are left out: {short} of them" in " ".join(str(effects).split())


def test_an_effect_that_is_only_bounded_says_so():
    data = sample(1500, 5)
    far = (data["time"] == 4) & (data["id"] % 2 == 0)
    data.loc[far, ["x", "y"]] = 60, 1
    effects = fit("y ~ x + d", data).average_effects()
    assert "only bound the effect of x" in " ".join(str(effects).split())
    lower, upper = effects.conf_int().loc["x"]
    truth = (0.7 * expit(data["index"]) * expit(-data["index"]) * ~far)[data["time"] >= 2].mean()
    assert lower < truth < upper


# Tests


@pytest.mark.parametrize(
    ("fault", "rival", "advice"),
    [
        ({"second": 0.9}, "second lag", r"lag\(y, 2\)"),
        ({"rho": 0.7, "gamma": 0, "n": 4000}, "serial correlation", "Lasting shocks"),
        ({"trends": 0.5, "gamma": 0}, "individual trends", "For trends"),
        ({"feedback": 0.6}, "feedback", "For feedback"),
    ],
)
def test_each_fault_is_seen_by_its_own_test(fault, rival, advice):
    with pytest.warns(IdentificationWarning, match=f"allowing for 4 tests.*{rival}.*{advice}"):
        result = fit("y ~ x + d", sample(**{"n": 1200, "periods": 7} | fault))
    statistic, df, p_value = result.diagnostics.tests.loc[rival]
    assert df == (2 if rival == "feedback" else 1)
    assert p_value == pytest.approx(chi2.sf(statistic, df))


def test_following_the_advice_on_a_second_lag_ends_the_warning():
    result = fit("y ~ x + d + lag(y, 2)", sample(1200, 7, second=0.9))
    assert list(result.params.index) == ["x", "d", "y.L2", "y.L1"]
    assert (np.abs(result.params - [0.7, -0.5, 0.9, 1]) < 3 * result.std_errors).all()
    assert "second lag (the model has it)" in str(result)
    assert str(pickle.loads(pickle.dumps(result)).average_effects()) == str(
        result.average_effects()
    )


@pytest.mark.parametrize("terms", ["x + d", "x + d + lag(y, 2)"])
def test_units_origins_and_the_outcomes_coding_change_nothing(terms):
    data, lags = sample(periods=7), [1] * (1 + ("lag" in terms))
    usual = fit(f"y ~ {terms}", data)
    moved = data.assign(x=1e4 - 1e-3 * data["x"] + data["id"], y=1 - data["y"])
    assert_same_findings(fit(f"y ~ {terms}", moved), usual, scale=np.array([1e-3, -1, *lags]))


def test_weights_act_as_copies_in_one_cluster():
    data = sample().assign(w=lambda d: 1 + d["id"] % 2)
    again = data[data["w"] == 2]
    copies = pd.concat([data.assign(g=data["id"]), again.assign(g=again["id"], id=-again["id"])])
    assert_same_findings(fit("y ~ x + d", data, weights="w"), fit("y ~ x + d", copies, cluster="g"))


def test_time_and_age_get_no_test_of_feedback():
    data = sample().assign(age=lambda d: d["time"] + d["id"] % 30)
    assert fit("y ~ x + C(time)", data).diagnostics.tests.loc["feedback", "df"] == 1
    result = fit("y ~ age", data)
    assert list(result.diagnostics.tests.index) == RIVALS[:3]
    assert "Not tested: feedback" in str(result)


def test_a_model_that_uses_every_moment_has_no_test():
    data = sample(3000, 4)
    data = data[data.groupby("id")["y"].transform("first") == 0]
    with pytest.warns(IdentificationWarning, match="Weak"):
        result = fit("y ~ time", data, inference=None)
    assert result.diagnostics.tests.empty
    assert "the data say too little" in " ".join(str(result).split())


def test_one_spare_moment_makes_one_test():
    result = fit("y ~ C(time)", sample(3000, 4, gamma=2), inference=None)
    assert np.ptp(result.diagnostics.tests["statistic"]) < 1e-4
    assert "one and the same test" in " ".join(str(result).split())


def test_five_periods_get_no_advice_that_needs_six():
    with pytest.warns(IdentificationWarning, match="No individual has the six") as caught:
        fit("y ~ x + d", sample(3000, 5, second=1.5))
    assert "Try adding" not in str(caught[0].message)


def test_the_dummy_of_an_unused_period_is_no_base_level():
    with pytest.warns(twosms.DataWarning, match="No outcome is observed"):
        result = fit("y ~ x + C(time)", sample(periods=8).query("time != 6"))
    assert "holds their periods: C(time)[T.7]." in " ".join(str(result).split())


@pytest.mark.parametrize(("clusters", "rows"), [(4, 0), (6, 3), (12, 4)])
def test_few_clusters_support_few_tests(clusters, rows):
    data = sample().assign(g=lambda d: d["id"] % clusters)
    assert len(fit("y ~ x + d", data, cluster="g", inference=None).diagnostics.tests) == rows


def test_a_failure_costs_only_the_effects_or_the_tests(monkeypatch):
    def fail(*_):
        raise MemoryError

    data = sample()
    usual = fit("y ~ x + d", data)
    monkeypatch.setattr(_core, "block_effects", fail)
    monkeypatch.setattr(logit_tests, "_leads", fail)
    result = fit("y ~ x + d", data)
    pd.testing.assert_frame_equal(result.tidy(), usual.tidy())
    assert result.diagnostics.tests.empty
    assert "tests could not be computed" in str(result)
    with pytest.raises(OptionError, match="could not be computed"):
        result.average_effects()


# The second lag


def test_a_second_lag_needs_six_periods_and_blocks_of_four():
    with pytest.raises(
        DataError, match="second lag needs 6 consecutive ones, and the longest run is 5"
    ):
        fit("y ~ x + lag(y, 2)", sample(50, 5))
    with pytest.raises(OptionError, match="at least 4"):
        fit("y ~ x + lag(y, 2)", sample(50), block_length=3)


def test_its_first_two_periods_need_no_regressors_and_get_no_dummies():
    data = sample(periods=7)
    result = fit("y ~ x + C(time) + lag(y, 2)", data.assign(x=data["x"].where(data["time"] > 1)))
    assert list(result.params.index[1:-2]) == [f"C(time)[T.{t}]" for t in range(3, 7)]
    pd.testing.assert_series_equal(result.params, fit("y ~ x + C(time) + lag(y, 2)", data).params)


# Real panels


def test_union_membership_has_a_longer_memory():
    with pytest.warns(IdentificationWarning, match="second lag"):
        result = fit("union ~ married", twosms.datasets.load_union(), entity="nr", time="year")
    # A random-effects probit gives 0.17, and Dano's closed form 0.16.
    assert result.average_effects().params["union.L1"] == pytest.approx(0.16, abs=0.02)


def test_so_has_womens_work(reference):
    with pytest.warns(IdentificationWarning, match="second lag.*feedback"):
        fit(PSID, reference("psid.csv"), time="year")
