"""Sampling weights, against copies of the individuals and against a known population."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from samples import model_of, paper_panel

import twosms
from twosms._util.weights import relative_weights
from twosms.simulate import paper_design

pytestmark = pytest.mark.filterwarnings("ignore::twosms.TwosmsWarning")

SCORES = [twosms.TwoStepMaxScore, twosms.HKMaxScore, twosms.StaticPanelMaxScore]
LOGITS = [twosms.HKLogit, twosms.DynamicLogit]
ALL = [*SCORES, twosms.SmoothedTwoStepMaxScore, *LOGITS]
N = 800
DATA = paper_panel(n=N)
WHOLE = np.random.default_rng(0).integers(3, 8, N)[DATA["id"]]
REAL = np.random.default_rng(0).lognormal(size=N)[DATA["id"]]


def copied(data, counts):
    copies = data.loc[data.index.repeat(counts)]
    return copies.assign(
        id=copies["id"] * 100 + copies.groupby(level=0).cumcount(), own=copies["id"]
    )


def fit(estimator, data=DATA, weights=None, inference="auto", **options):
    if inference == "auto" and estimator not in LOGITS:
        inference = twosms.OrdinaryBootstrap(19)
    return model_of(estimator, data, weights=weights).fit(inference, rng=0, **options)


def assert_same(first, second):
    pd.testing.assert_frame_equal(first.tidy(), second.tidy(), check_exact=True)
    assert first.bandwidth == second.bandwidth
    assert str(first.diagnostics) == str(second.diagnostics)


def held(estimator):
    return {} if estimator is twosms.StaticPanelMaxScore else {"bandwidth": 0.8}


@pytest.mark.parametrize("estimator", ALL)
@pytest.mark.parametrize("weights", [WHOLE, REAL], ids=["whole", "real"])
def test_a_common_factor_changes_nothing(estimator, weights):
    first = fit(estimator, weights=weights)
    for factor in (0.1, 1e-200, np.pi * 1e200):
        assert_same(fit(estimator, weights=factor * weights), first)
    assert "800 (weighted)" in str(first)


@pytest.mark.parametrize("estimator", ALL)
def test_equal_weights_are_no_weights(estimator):
    weighted, plain = fit(estimator, weights=np.full(len(DATA), 0.3)), fit(estimator)
    assert_same(weighted, plain)


@pytest.mark.parametrize("estimator", ALL)
def test_a_weight_of_zero_leaves_an_individual_out(estimator):
    kept = (DATA["id"] % 4 > 0).to_numpy()
    zeroed, dropped = fit(estimator, weights=WHOLE * kept), fit(estimator, DATA[kept], WHOLE[kept])
    pd.testing.assert_frame_equal(zeroed.tidy(), dropped.tidy(), check_exact=True)


@pytest.mark.parametrize("estimator", SCORES)
def test_whole_weights_give_the_maximum_of_copies(estimator):
    weighted = fit(estimator, weights=WHOLE, inference=None, **held(estimator))
    copies = fit(estimator, copied(DATA, WHOLE), inference=None, **held(estimator))
    assert weighted.solution.certified
    assert weighted.solution.score == pytest.approx(copies.solution.score, rel=1e-12)
    np.testing.assert_allclose(weighted.params, copies.params, rtol=1e-3)  # the same cell
    columns = ["index_share", "trend", "persistence"]
    pd.testing.assert_frame_equal(
        weighted.diagnostics.regressors[columns], copies.diagnostics.regressors[columns], rtol=1e-3
    )


def test_the_logit_equals_that_of_copies_in_their_individuals_clusters():
    copies = copied(DATA, WHOLE)
    clustered = model_of(twosms.HKLogit, copies, cluster=copies["own"]).fit(bandwidth=0.8)
    weighted = fit(twosms.HKLogit, weights=WHOLE, bandwidth=0.8)
    np.testing.assert_allclose(weighted.params, clustered.params, rtol=1e-6)
    np.testing.assert_allclose(weighted.std_errors, clustered.std_errors, rtol=1e-6)


@pytest.mark.parametrize("estimator", LOGITS)
def test_the_degrees_of_freedom_go_by_the_squared_weights(estimator):
    """Each individual has a twin of weight 3, so the parts of the variance are 1 and 9."""

    def effective_number(data, weights):
        result = fit(
            estimator, data, weights, **({} if estimator is LOGITS[1] else held(estimator))
        )
        return result._record.intervals.df + 1

    twins = copied(DATA, 2)
    weights = 1 + 2 * (twins["id"].to_numpy() % 2)
    ratio = effective_number(twins, weights) / effective_number(DATA, None)
    np.testing.assert_allclose(ratio, (1 + 9) ** 2 / (1 + 9**2), rtol=1e-3)


@pytest.mark.parametrize("estimator", ALL)
def test_estimates_and_draws_follow_the_individuals_that_have_the_weight(estimator):
    """Half of the sample has the opposite x2 and γ, and next to no weight."""
    own = paper_panel(n=2500)
    other = replace(paper_design(1), beta=(1.0, -1.0), gamma=1.0).sample(2500, 1)
    data = pd.concat([own, other.assign(id=other["id"] + 2500)])
    result = fit(estimator, data, np.where(data["id"] < 2500, 1, 1e-7), normalize="x1")
    alone = fit(estimator, own, normalize="x1")
    np.testing.assert_allclose(result.params, alone.params, atol=0.15)
    assert (result.bandwidth or 0) == pytest.approx(alone.bandwidth or 0, rel=0.1)
    assert (np.sign(result.conf_int(0.8).T) == np.sign(alone.params)).all(axis=None)


@pytest.mark.parametrize("estimator", ALL)
def test_the_order_of_twins_with_different_weights_changes_no_draw(estimator):
    twins = copied(DATA, 2)
    weights = 1 + twins["id"].to_numpy() % 2
    first, second = fit(estimator, twins, weights), fit(estimator, twins, 3 - weights)
    pd.testing.assert_frame_equal(first.tidy(), second.tidy(), rtol=1e-6)


def test_a_period_effect_counts_by_the_weight_of_those_who_have_it():
    few = (DATA["id"] < 200).to_numpy()
    data = DATA.assign(x1=DATA["x1"] + 3 * few * (DATA["time"] % 2))

    def common_share(*given):
        result = fit(twosms.TwoStepMaxScore, *given, inference=None)
        return result.diagnostics.regressors.loc["x1", "common_share"]

    assert common_share(data, np.where(few, 1, 1e-9)) == pytest.approx(common_share(data[few]))
    assert common_share(data) < 0.2 < common_share(data[few])


@pytest.mark.parametrize("estimator", ALL)
def test_a_formula_names_the_weights_and_bad_ones_are_refused_by_name(estimator):
    def build(weights):
        data = DATA.assign(pw=weights)
        return estimator.from_formula("y ~ x1 + x2", data, entity="id", time="time", weights="pw")

    assert build(REAL).fit(None).params.equals(fit(estimator, weights=REAL, inference=None).params)
    for bad in (DATA["time"] + 1, -REAL, np.where(DATA["id"] == 3, np.nan, REAL)):
        with pytest.raises(twosms.DataError, match="pw"):
            build(bad)


@pytest.mark.parametrize("weights", [[3, 4, 5], [1, 999_983, 7], [1, np.pi, 1e-9], [1e-300, 1e300]])
def test_relative_weights_keep_the_ratios(weights):
    weights = np.array(weights, dtype=float)
    relative = relative_weights(weights)
    np.testing.assert_allclose(relative / relative.max(), weights / weights.max(), rtol=1e-11)
    assert 0.5 < relative.mean() < 2


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_a_cross_sections_advice_does_not_depend_on_the_weights_unit(unit):
    data = twosms.datasets.load_union().query("year == 1981")
    plain, scaled = (
        twosms.MaxScore(data["union"], data[["lwage"]], weights=np.full(len(data), w)).fit(None)
        for w in (1.0, unit)
    )
    assert scaled.diagnostics.warnings == plain.diagnostics.warnings
