"""The default HK bandwidth, where individuals differ in the level of a regressor."""

import numpy as np
import pytest
from samples import model_of, paper_panel

from twosms import HKLogit, HKMaxScore, IdentificationWarning

N = 5000
GAMMA = -np.pi / np.sqrt(3)  # on the logit's scale
PAPERS = 3 * N ** (-1 / 6)


def with_levels(spreads, seed=0):
    """The effects absorb a constant for each individual, so the true β and γ stay the same."""
    data = paper_panel(n=N, seed=seed)
    levels = np.random.default_rng([seed, 1]).standard_normal((N, 2)) * spreads
    data[["x1", "x2"]] += levels[data["id"]]
    return data


@pytest.mark.parametrize("design", [1, 2])
def test_the_papers_designs_keep_the_papers_bandwidth(design):
    result = model_of(HKLogit, paper_panel(design, n=N)).fit(None)
    assert result.bandwidth == pytest.approx(PAPERS)


@pytest.mark.parametrize("spreads", [(3, 3), (3, 0), (50, 50)])
def test_levels_do_not_bias_gamma(spreads):
    def bias(**options):
        return np.mean([m.fit(None, **options).params["y.L1"] for m in models]) / GAMMA - 1

    models = [model_of(HKLogit, with_levels(spreads, seed)) for seed in range(30)]
    assert abs(bias()) < 0.08 < abs(bias(bandwidth=PAPERS))


@pytest.mark.parametrize("estimator", [HKLogit, HKMaxScore])
def test_the_reported_bandwidth_gives_the_same_fit(estimator):
    model = model_of(estimator, with_levels((3, 1)))
    result = model.fit(None)
    assert result.bandwidth < PAPERS / 1.5
    assert model.fit(None, bandwidth=result.bandwidth).params.equals(result.params)


def test_missing_values_leave_the_narrowing_as_it_is():
    data = with_levels((3, 3))
    holed = data.assign(x1=data["x1"].mask(np.random.default_rng(0).random(len(data)) < 0.2))
    whole, part = (model_of(HKLogit, frame).fit(None).bandwidth for frame in (data, holed))
    assert part == pytest.approx(whole, rel=0.03)


def test_a_regressor_that_stays_unmatched_is_named_with_a_remedy_that_works():
    data = with_levels((0, 400))
    with pytest.warns(IdentificationWarning, match="x2 is hardly matched.*individual's mean"):
        result = model_of(HKLogit, data).fit(None)
    assert result.bandwidth == pytest.approx(PAPERS)
    assert "hardly matched" in result.diagnostics.warnings[0]
    data["x2"] -= data.groupby("id")["x2"].transform("mean")
    assert model_of(HKLogit, data).fit(None).diagnostics.warnings == ()


def test_an_outlier_does_not_widen_the_matching_in_silence():
    data = paper_panel(n=N)
    clean = model_of(HKMaxScore, data[["id", "time", "y", "x1"]]).fit(None)
    data.loc[data["time"].eq(2) & data["id"].lt(10), "x1"] = 99_999
    alone = model_of(HKMaxScore, data.drop(columns="x2")).fit(None)
    assert alone.n_pairs < 1.4 * clean.n_pairs
    with pytest.warns(IdentificationWarning, match="x1 is hardly matched.*extreme values"):
        model_of(HKMaxScore, data).fit(None)


def test_a_regressor_that_seldom_changes_narrows_nothing():
    data = paper_panel(n=N)
    data["x2"] = data["x2"].where(data["id"] < 250, data.groupby("id")["x2"].transform("first"))
    result = model_of(HKLogit, data).fit(None)
    assert result.bandwidth == pytest.approx(PAPERS)
    assert result.diagnostics.warnings == ()


def test_age_is_fitted_with_a_warning_and_narrows_nothing():
    data = paper_panel(n=N)
    data["x3"] = data["time"] + data["id"] % 40
    with pytest.warns(IdentificationWarning, match="trend.*x3"):
        result = model_of(HKLogit, data).fit(None)
    assert result.bandwidth == pytest.approx(3 * N ** (-1 / 7))
