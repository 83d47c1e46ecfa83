"""The default HK bandwidth, where individuals differ in the level of a regressor."""

import warnings

import numpy as np
import pytest
from samples import model_of, paper_panel

from twosms import DataWarning, HKLogit, HKMaxScore, IdentificationWarning

N = 5000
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


@pytest.mark.parametrize("spreads", [(3, 3), (4, 0), (50, 50)])
def test_levels_do_not_bias_gamma(spreads):
    def bias(**options):
        return np.mean([-m.fit(None, normalize="x2", **options).params["y.L1"] for m in models]) - 1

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


def test_a_costly_narrowing_names_a_remedy_that_works():
    data = with_levels((0, 20))
    with pytest.warns(DataWarning, match="Subtract each individual's mean from x2"):
        narrow = model_of(HKLogit, data).fit(None)
    data["x2"] -= data.groupby("id")["x2"].transform("mean")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert model_of(HKLogit, data).fit(None).n_pairs > 3 * narrow.n_pairs


def test_age_is_fitted_with_a_warning_and_narrows_nothing():
    data = paper_panel(n=N)
    data["x3"] = data["time"] + data["id"] % 40
    with pytest.warns(IdentificationWarning, match="trend.*x3"):
        result = model_of(HKLogit, data).fit(None)
    assert result.bandwidth == pytest.approx(3 * N ** (-1 / 7))
