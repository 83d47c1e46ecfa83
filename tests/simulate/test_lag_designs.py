"""Designs that only the dynamic logit fits: a lag that varies, or no regressor."""

from functools import partial

import numpy as np
import pytest

import twosms
from twosms import OptionError
from twosms.simulate import Design, monte_carlo


def logistic(rng, x):
    return rng.logistic(size=x.shape[:2])


def test_the_lag_differs_by_its_terms():
    design = Design(
        (), 0.5, lag_beta=(-2,), effects=lambda rng, x: np.zeros(len(x)), errors=logistic
    )
    data = design.sample(20_000, rng=0)
    after_one = data[data.groupby("id")["y"].shift() == 1]
    shares = after_one.groupby("w1")["y"].mean()
    np.testing.assert_allclose(np.log(shares / (1 - shares)), [0.5, -1.5], atol=0.07)
    assert design.formula == "y ~ lag(y):w1"
    assert design.truth(False).to_dict() == {"y.L1:w1": -2, "y.L1": 0.5}


@pytest.mark.parametrize(
    "design",
    [Design((), 0.0, errors=logistic), Design((1,), 1.0, lag_beta=(-1,), errors=logistic)],
    ids=["no regressor", "lag by group"],
)
def test_a_study_finds_the_truth(design):
    model = partial(twosms.DynamicLogit, time_step=1)
    table = monte_carlo(design, model, 1000, 12, normalize=False, rng=0, n_jobs=1)
    bias = table[table["statistic"] == "bias"]
    assert bias["parameter"].tolist() == design.truth(False).index.tolist()
    assert not bias["failures"].any()
    assert (bias["value"].abs() < 4 * bias["simulation_error"]).all()
    assert (bias["simulation_error"] < 0.1).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Design([1], lag_beta=[1]), "Give gamma too"),
        (lambda: Design([], 0.5).truth(), "normalize=False"),
        (
            lambda: Design([1], 0, lag_beta=[1], lag_terms=lambda rng, shape: [1]).sample(2),
            r"lag_terms must have shape \(2, 5, 1\)",
        ),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(OptionError, match=message):
        call()
