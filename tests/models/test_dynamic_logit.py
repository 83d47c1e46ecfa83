"""DynamicLogit, against closed forms, a published figure, the truth and its own invariances."""

import itertools
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import twosms
from twosms import DataError, DataWarning, DynamicLogit, IdentificationWarning, OptionError
from twosms.estimation import roots
from twosms.inference import jackknife
from twosms.simulate import Design

pytestmark = pytest.mark.filterwarnings("error::twosms.TwosmsWarning")


def logistic(rng, x):
    return rng.logistic(size=x.shape[:2])


def sample(n=600, periods=6, beta=(1, -0.5), gamma=1.0, seed=0, **parts):
    return Design(beta, gamma, periods=periods, errors=logistic, **parts).sample(n, rng=seed)


def fit(formula, data, *, weights=None, cluster=None, **options):
    layout = {"entity": "id", "time": "time", "weights": weights, "cluster": cluster}
    return DynamicLogit.from_formula(formula, data, **layout).fit(**options)


def from_histories(counts):
    """A frame with so many individuals of each history, such as "0110"."""
    y = np.array([list(map(int, history)) for history, n in counts.items() for _ in range(n)])
    ids, times = np.indices(y.shape)
    return pd.DataFrame({"id": ids.ravel(), "time": times.ravel(), "y": y.ravel()})


def assert_near_truth(result, truth, most_error):
    assert result.std_errors.max() < most_error
    assert (np.abs(result.params - truth) < 3.5 * result.std_errors).all()


def assert_same(ours, theirs, rtol=1e-6):
    np.testing.assert_allclose(ours.params, theirs.params, rtol=rtol, atol=rtol)
    np.testing.assert_allclose(ours.std_errors, theirs.std_errors, rtol=10 * rtol)


# Known answers


def test_union_agrees_with_the_approximate_likelihood_of_cquad():
    data = twosms.datasets.load_union()
    model = DynamicLogit.from_formula("union ~ married + C(year)", data, entity="nr", time="year")
    with pytest.warns(IdentificationWarning, match="second lag"):
        result = model.fit()
    years = [f"C(year)[T.{year}]" for year in range(1982, 1988)]
    assert list(result.params.index) == ["married", *years, "union.L1"]
    assert result.params["union.L1"] == pytest.approx(1.475, abs=0.1)
    assert result.std_errors["union.L1"] == pytest.approx(0.181, abs=0.02)
    assert "C(year)[T.1981]" in str(result)


@pytest.mark.parametrize(("together", "apart"), [(90, 30), (50, 50), (20, 70)])
def test_four_periods_without_regressors_give_the_estimate_of_cox(together, apart):
    """With y_0 = 0 and y_3 = 1, the odds of 0011 against 0101 are exp(γ)."""
    counts = {"0011": together, "0101": apart, "0000": 40, "0110": 50, "0111": 9}
    result = fit("y ~ 1", from_histories(counts), inference=None)
    assert result.params["y.L1"] == pytest.approx(np.log(together / apart), abs=1e-4)


def test_its_standard_error_is_that_of_a_log_odds():
    result = fit("y ~ 1", from_histories({"0011": 900, "0101": 300}))
    assert result.std_errors["y.L1"] == pytest.approx(np.sqrt(1 / 900 + 1 / 300), rel=0.005)


@pytest.mark.parametrize("gamma", [-1.5, 0.0, 2.0])
def test_a_whole_population_gives_the_truth(gamma):
    """Each history is weighted by its probability, under effects that no normal resembles."""
    truth, rng, frames = np.array([0.8, -0.3, 0.7, gamma]), np.random.default_rng(0), []
    y = np.array(list(itertools.product([0, 1], repeat=6)))
    for group in range(6):
        x, time, treated = rng.normal(size=6), np.arange(6), group % 2
        index = 0.8 * x[1:] - 0.3 * time[1:] + (gamma + 0.7 * treated) * y[:, :-1]
        chances = sum(
            (1 / (1 + np.exp((1 - 2 * y[:, 1:]) * (index + alpha)))).prod(axis=1)
            for alpha in (4 * y[:, :1] - 3, 1 + x.sum())
        )
        ids = np.repeat(64 * group + np.arange(64), 6)
        columns = {"x": np.tile(x, 64), "time": np.tile(time, 64), "w": chances.repeat(6)}
        frames.append(pd.DataFrame({"id": ids, "y": y.ravel(), "treated": treated, **columns}))
    result = fit("y ~ x + time + lag(y):treated", pd.concat(frames), weights="w", inference=None)
    assert list(result.params.index) == ["x", "time", "y.L1:treated", "y.L1"]
    np.testing.assert_allclose(result.params, truth, atol=1e-6)


@pytest.mark.parametrize("block_length", [3, 8])
def test_long_unbalanced_histories_with_gaps(block_length):
    data = sample(300, 30, observed=lambda rng, x: rng.random(x.shape[:2]) > 0.05)
    data.loc[data.sample(frac=0.02, random_state=0).index, "x1"] = np.nan
    result = fit("y ~ x1 + x2", data, block_length=block_length)
    assert_near_truth(result, [1, -0.5, 1], 0.15)


def test_a_change_in_the_middle_of_a_long_history_is_seen():
    def step(rng, shape):
        return np.broadcast_to((np.arange(17) > 8)[:, None], shape)

    data = sample(300, 17, beta=(0.7,), regressors=step)
    assert_near_truth(fit("y ~ x1", data), [0.7, 1], 0.15)


def test_a_strong_regressor_with_a_very_long_tail():
    data = sample(
        beta=(1.5,),
        regressors=lambda rng, shape: rng.lognormal(-2, 3.5, shape),
        effects=lambda rng, x: rng.normal(-2, 1, len(x)),
    )
    with pytest.warns(DataWarning, match="extreme value"):
        result = fit("y ~ x1", data)
    assert_near_truth(result, [1.5, 1], 0.4)


def test_the_covariance_is_near_that_of_refitting_without_each_cluster():
    data = sample(400, 5).assign(g=lambda d: d["id"] % 40)
    without = [fit("y ~ x1 + x2", data[data["g"] != g], inference=None).params for g in range(40)]
    expected = np.cov(np.array(without).T, ddof=0) * 39
    cov = fit("y ~ x1 + x2", data, cluster="g").cov
    np.testing.assert_allclose(np.diag(cov), np.diag(expected), rtol=0.2)


# Invariances


def test_units_and_origins_do_not_matter():
    data = sample(lag_beta=(0.5,))
    plain = fit("y ~ x1 + x2 + lag(y):w1", data)
    moved = data.assign(x1=1e9 * data["x1"], x2=1e-7 * (data["x2"] + 1e4 * data["id"]))
    scaled = fit("y ~ x1 + x2 + lag(y):w1", moved.assign(w1=data["w1"] * 1e6))
    units = np.array([1e9, 1e-7, 1e6, 1])
    np.testing.assert_allclose(scaled.params * units, plain.params, rtol=1e-6)
    np.testing.assert_allclose(scaled.std_errors * units, plain.std_errors, rtol=1e-6)


def test_a_raw_quadratic_in_the_year_fits_like_a_centred_one():
    data = sample()
    raw = fit("y ~ x1 + I(time + 2000) + I((time + 2000) ** 2)", data)
    centred = fit("y ~ x1 + time + I(time ** 2)", data)
    np.testing.assert_allclose(
        raw.tidy().iloc[[0, 2, 3]], centred.tidy().iloc[[0, 2, 3]], atol=1e-5
    )


def test_swapping_the_outcomes_changes_only_the_signs_of_beta():
    data = sample()
    ours, swapped = fit("y ~ x1 + x2", data), fit("y ~ x1 + x2", data.assign(y=1 - data["y"]))
    np.testing.assert_allclose(swapped.params * [-1, -1, 1], ours.params, rtol=1e-6)


def test_threads_give_the_same_bits_and_row_order_the_same_fit():
    data = sample(periods=11)
    one = fit("y ~ x1 + x2", data, n_threads=1)
    pd.testing.assert_frame_equal(
        fit("y ~ x1 + x2", data, n_threads=3).cov, one.cov, check_exact=True
    )
    assert_same(fit("y ~ x1 + x2", data.assign(id=-data["id"]).sample(frac=1, random_state=0)), one)


def test_weights_act_as_copies_in_one_cluster():
    data = sample().assign(w=lambda d: 1 + d["id"] % 3)
    copies = pd.concat(
        data[data["w"] > c].assign(g=data["id"], id=data["id"] + 1000 * c).dropna()
        for c in range(3)
    )
    weighted = fit("y ~ x1 + x2", data, weights="w")
    assert_same(weighted, fit("y ~ x1 + x2", copies, cluster="g"))
    assert_same(weighted, fit("y ~ x1 + x2", data.assign(w=data["w"] / 7e5), weights="w"), 1e-12)


def test_merging_identical_blocks_and_slicing_the_units_change_nothing(monkeypatch):
    data = sample(regressors=lambda rng, shape: rng.integers(2, size=shape), periods=5, beta=(1,))
    usual = fit("y ~ x1", data)
    monkeypatch.setattr(twosms.terms.blocks.Blocks, "merged", lambda self: self)
    monkeypatch.setattr(jackknife, "MOST_SLOPES", 100)
    assert_same(fit("y ~ x1", data), usual)


def test_the_first_period_needs_no_regressors():
    data = sample()
    result = fit("y ~ x1 + x2", data.assign(x1=data["x1"].where(data["time"] > 0)))
    assert_same(result, fit("y ~ x1 + x2", data))


def test_arrays_with_or_without_regressors():
    data = sample()
    layout = {"entity": data["id"], "time": data["time"]}
    assert_same(DynamicLogit(data["y"], data[["x1"]], **layout).fit(), fit("y ~ x1", data))
    assert_same(DynamicLogit(data["y"], None, **layout).fit(), fit("y ~ 1", data))


# Dropped columns


def test_any_coding_of_the_periods_gives_the_same_gamma():
    data = sample().assign(**{f"d{t}": lambda d, t=t: 1 * (d["time"] == t) for t in range(6)})
    expected = fit("y ~ x1 + C(time)", data)
    by_hand = fit("y ~ x1 + d5 + d4 + d0 + d1 + d2 + d3", data)
    assert set(by_hand.params.index) == {"x1", "d2", "d3", "d4", "d5", "y.L1"}
    assert by_hand.params["y.L1"] == pytest.approx(expected.params["y.L1"], abs=1e-6)


def test_an_event_study_takes_the_earliest_period_as_its_base():
    data = sample(1500).assign(g=lambda d: d["id"] % 2)
    with pytest.warns(DataWarning, match="^g was dropped: it is constant"):
        names = fit("y ~ x1 + C(time) * g", data).params.index
    assert [name for name in names if ":" in name] == [f"C(time)[T.{t}]:g" for t in range(2, 6)]


@pytest.mark.parametrize(
    ("terms", "dropped"),
    [
        ("age + C(time)", "age"),
        ("x2 + I(2 * x2)", r"I\(2 \* x2\)"),
        ("lag(y):one", "y.L1:one"),
        ("patchy", "patchy"),
    ],
)
def test_other_redundant_terms_go_with_a_warning(terms, dropped):
    data = sample().assign(age=lambda d: d["time"] + d["id"] % 40, one=1)
    data["patchy"] = data["id"].where(data["id"] % 5 > 0)
    with pytest.warns(DataWarning) as caught:
        result = fit(f"y ~ x1 + {terms}", data)
    assert (
        pd.Series([str(w.message) for w in caught]).str.match(f"{dropped} was dropped").sum() == 1
    )
    rest = {"age": "C(time)", "patchy": "1", "y.L1:one": "1"}.get(dropped, "x2")
    assert_same(result, fit(f"y ~ x1 + {rest}", data))


# Errors and warnings


def test_too_few_periods():
    with pytest.raises(DataError, match="needs 4 consecutive ones, and the longest run is 3"):
        fit("y ~ x1", sample(periods=3))
    data = sample(periods=5)
    with pytest.raises(DataError, match="x1 is missing in 20%"):
        fit("y ~ x1", data.assign(x1=data["x1"].where(data["time"] != 2)))


def test_no_change_after_the_first_period():
    with pytest.raises(DataError, match="never changes within the 20 blocks"):
        fit("y ~ 1", from_histories({"0111": 10, "1000": 10}))


@pytest.mark.parametrize("n", [200, 3000])
def test_separation_by_a_rare_dummy_or_a_combination(n):
    data = sample(n)
    data["rare"] = data["y"] * (data.index % 97 == 0)
    with pytest.raises(DataError, match="Separation: rare can"):
        fit("y ~ x1 + rare", data)
    with pytest.raises(DataError, match="Separation: x1 and mixed can"):
        fit("y ~ x1 + x2 + mixed", data.assign(mixed=data["x1"] + data["rare"]))


def test_separation_by_the_lag():
    with pytest.raises(DataError, match=r"Separation: y\.L1 can"):
        fit("y ~ 1", from_histories({"00011": 30, "11100": 30, "01111": 5}))
    with (
        pytest.warns(DataWarning, match="twice running"),
        pytest.raises(DataError, match=r"Separation: y\.L1 can"),
    ):
        fit("y ~ 1", from_histories({"01010": 30, "10101": 30}))


def test_histories_that_say_nothing_about_gamma():
    with pytest.raises(DataError, match=r"do not identify y\.L1"):
        fit("y ~ 1", from_histories({"0100": 30, "0010": 20, "0001": 20, "1111": 20}))


def test_a_term_of_the_lag_that_never_follows_a_one():
    data = sample().assign(y=lambda d: d["y"] * (d["time"] > 0), early=lambda d: d["time"] == 1)
    with pytest.raises(DataError, match=r"do not identify y\.L1:early"):
        fit("y ~ x1 + lag(y):early", data)


def period_effects(effects, seed):
    def dummies(rng, shape):
        return np.broadcast_to(np.eye(4)[:, 2:], shape)

    def normal(rng, x):
        return rng.normal(-0.5, 1.5, len(x))

    return sample(3000, 4, effects, seed=seed, regressors=dummies, effects=normal)


def test_of_several_roots_the_true_one_is_reported():
    with pytest.warns(IdentificationWarning, match=r"several roots: at another, C\(time\)\[T.3\]"):
        result = fit("y ~ C(time)", period_effects((0.5, -0.3), 1))
    assert_near_truth(result, [0.5, -0.3, 1], 0.25)


def test_weak_identification():
    """With four periods, dummies alone can hardly tell the last effect from an equal one."""
    with pytest.warns(IdentificationWarning, match=r"Weak identification of C\(time\)\[T.3\]"):
        fit("y ~ C(time)", period_effects((0.5, 0.5), 2))


def test_no_convergence(monkeypatch):
    monkeypatch.setattr(roots, "MOST_STEPS", 1)
    with pytest.raises(DataError, match="No convergence"):
        fit("y ~ x1", sample(beta=(3,)))


def test_least_squares_finds_the_root_that_scoring_misses(monkeypatch):
    data = sample()
    usual = fit("y ~ x1 + x2", data)
    monkeypatch.setattr(roots, "_score", lambda sums, start, *_: roots.Iterate.at(sums, start))
    assert_same(fit("y ~ x1 + x2", data), usual, rtol=1e-5)


def test_damped_steps_are_the_last_resort(monkeypatch):
    data = sample(300, 5)
    usual = fit("y ~ x1 + x2", data)
    monkeypatch.setattr(roots, "MOST_STEPS", 200)
    monkeypatch.setattr(roots, "_score", lambda sums, start, *_: roots.Iterate.at(sums, start))
    monkeypatch.setattr(roots, "_descend", lambda sums, stop: roots.Iterate.at(sums, stop.point))
    assert_same(fit("y ~ x1 + x2", data), usual, rtol=1e-4)


def test_a_coefficient_that_rests_on_few_individuals_or_on_one():
    data = sample(periods=9)
    changing = data.groupby("id")["y"].transform("mean").between(0.4, 0.6)
    rank = data["id"].where(changing).rank(method="dense")
    data = data.assign(few=data["x2"] * (rank <= 6), one=(rank == 1) * data["time"] ** 2 % 3)
    with pytest.warns(twosms.TwosmsWarning) as caught:
        result = fit("y ~ x1 + few + one", data)
    messages = " ".join(str(w.message) for w in caught)
    assert "One individual decides the coefficient of one" in messages
    assert "rest on a few individuals" in messages
    assert np.isinf(result.std_errors).tolist() == [False, False, True, False]
    with pytest.raises(OptionError, match="variance of one is infinite"):
        result.wald_test("x1 = 0")


@pytest.mark.parametrize("period", [1, 3])
@pytest.mark.parametrize("code", [99, 9999])
def test_an_extreme_value_that_agrees_with_its_outcome_changes_little(period, code):
    data = sample()
    changing = data.groupby("id")["y"].transform("mean") == 0.5
    row = data.index[changing & (data["time"] == period) & (data["y"] == 1)][0]
    usual = fit("y ~ x1 + x2", data)
    data.loc[row, "x1"] = code
    with pytest.warns(DataWarning, match="looks like a code"):
        model = DynamicLogit.from_formula("y ~ x1 + x2", data, entity="id", time="time")
    with pytest.warns(DataWarning, match="x1 has an extreme value in 1 of"):
        result = model.fit()
    np.testing.assert_allclose(result.tidy(), usual.tidy(), atol=0.03)
    data.loc[row, "x1"] = 1e6 * code
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "x1 is .* looks like a code")
        with pytest.raises(DataError, match=r"x1 has a value .* times as far out"):
            fit("y ~ x1 + x2", data)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"inference": "ordinary"}, "'auto' or None"),
        ({"block_length": 2}, "at least 3"),
        ({"block_length": 13}, "at most 12"),
        ({"normalize": "y.L1"}, "not a regressor"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(OptionError, match=message):
        fit("y ~ x1", sample(50), **options)


def test_only_this_model_takes_terms_of_the_lag():
    data = sample(lag_beta=(0.5,))
    with pytest.raises(DataError, match="DynamicLogit"):
        twosms.HKLogit.from_formula("y ~ x1 + lag(y):w1", data, entity="id", time="time")
    with pytest.raises(DataError, match="exogenous"):
        fit("y ~ x1 + lag(y, 2):w1", data)


# Results


@pytest.mark.filterwarnings("ignore::twosms.IdentificationWarning")
def test_it_shares_the_tables_plots_and_storage_of_the_other_models():
    data = sample(lag_beta=(0.5,))
    result = fit("y ~ x1 + x2 + lag(y):w1", data)
    joint = result.wald_test("y.L1:w1 = 0, y.L1 = 0")
    assert joint.pvalue < 0.001
    assert "(y.L1:w1 = y.L1 = 0): p < 0.001" in str(result)
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    assert len(result.plot().get_yticklabels()) == 4

    two_step = twosms.TwoStepMaxScore.from_formula("y ~ x1 + x2", data, entity="id", time="time")
    table = twosms.compare([result, two_step.fit(None)], normalize="x1")
    assert "Informative blocks" in str(table)
    ratios = table.tidy().loc["(1)", "estimate"]
    np.testing.assert_allclose(ratios, result.params / result.params["x1"])


def test_a_long_fit_shows_a_bar_unless_told_not_to(monkeypatch, capsys):
    data = sample(200)
    fit("y ~ x1", data)
    monkeypatch.setattr("twosms._util.progress.QUIET_SECONDS", -1)
    fit("y ~ x1", data, progress=False)
    assert capsys.readouterr().err == ""
    fit("y ~ x1", data)
    assert "Dynamic logit" in capsys.readouterr().err
