import numpy as np
import pandas as pd
import pytest
from numpy import inf, nan

from twosms import DataError
from twosms.simulate import summarize


def figures(estimate, lower=nan, upper=nan):
    columns = {"estimate": estimate, "lower": lower, "upper": upper, "seconds": 0.5}
    frame = pd.DataFrame({"estimator": "e", "parameter": "x1", "truth": 1.0, **columns})
    return summarize(frame).set_index("statistic")


def test_values_match_arithmetic_on_four_estimates():
    table = figures([0, 1, 2, 5], lower=[-1, 0.5, 1, 4], upper=[0.5, 1.5, 3, 6.5])
    assert table["value"].to_dict() == pytest.approx(
        {
            "bias": 1,
            "sd": np.sqrt(14 / 3),
            "mean_abs_error": 1.5,
            "median_abs_error": 1,
            "rmse": np.sqrt(4.5),
            "coverage": 0.5,
            "rejection": 0.75,
            "length": 1.75,
            "median_length": 1.75,
            "unbounded": 0,
            "time": 0.5,
        }
    )


def test_simulation_errors_match_the_spread_between_studies():
    rng = np.random.default_rng(0)
    studies = []
    for _ in range(200):
        estimate, half = 1 + rng.laplace(size=400), rng.uniform(1, 3, size=400)
        studies.append(figures(estimate, estimate - half, estimate + half))
    by_statistic = pd.concat(studies).drop(["time", "unbounded"]).groupby("statistic")
    ratio = by_statistic["simulation_error"].mean() / by_statistic["value"].std()
    assert ratio.between(0.85, 1.15).all(), ratio


def test_an_infinite_interval_covers_and_makes_the_mean_length_infinite():
    value = figures([1, 1, 3], lower=[0, -inf, 2], upper=[2, inf, 5])["value"]
    assert value["length"] == inf
    assert value["median_length"] == 3
    assert value[["coverage", "unbounded"]].tolist() == pytest.approx([2 / 3, 1 / 3])


def test_an_infinite_estimate_is_not_trimmed():
    value = figures([1, 2, inf])["value"]
    assert value[["bias", "sd", "rmse", "median_abs_error"]].tolist() == [inf, inf, inf, 1]


def test_estimates_without_intervals_have_no_coverage():
    assert "coverage" not in figures([1, 2]).index


def test_failures_are_counted_even_when_nothing_succeeds():
    some, none = figures([2, nan, 4]), figures([nan, nan])
    assert some.loc["bias", ["value", "replications", "failures"]].tolist() == [2, 2, 1]
    assert none["value"].isna().all()
    assert (none["failures"] == 2).all()


def test_another_frame_is_refused():
    with pytest.raises(DataError, match="run_replications"):
        summarize(pd.DataFrame({"estimate": [1.0]}))
