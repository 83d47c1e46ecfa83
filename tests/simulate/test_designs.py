import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from twosms import OptionError
from twosms.simulate import Design, paper_design


def wide(frame, column):
    return frame.pivot(index="id", columns="time", values=column).to_numpy()


@pytest.mark.parametrize(
    ("number", "k", "rho"),
    [
        (1, 2, 0),
        (2, 2, 0.5),
        (3, 3, 0),
        (4, 4, 0),
        (5, 5, 0),
        (6, 3, 0.25),
        (7, 4, 0.25),
        (8, 5, 0.25),
    ],
)
def test_paper_designs_have_the_stated_moments(number, k, rho):
    frame = paper_design(number).sample(20_000, rng=number)
    names = [f"x{j + 1}" for j in range(k)]
    assert list(frame.columns) == ["id", "time", "y", *names]
    assert_allclose(frame[names].cov(), (15 * np.eye(k) + 1) / 16, atol=0.02)
    lags = np.abs(np.subtract.outer(range(5), range(5)))
    assert_allclose(np.cov(wide(frame, "x1").T), rho**lags, atol=0.04)


def test_outcomes_of_design_1_follow_the_logit_that_the_paper_states():
    frame = paper_design(1).sample(50_000, rng=0)
    y, x1, x2 = (wide(frame, name) for name in ("y", "x1", "x2"))
    lag = np.column_stack([np.zeros(len(y)), y[:, :-1]])
    index = x1 + x2 - lag + x2.mean(axis=1, keepdims=True)
    residual = y - 1 / (1 + np.exp(-index * np.pi / np.sqrt(3)))
    assert_allclose([(residual * z).mean() for z in (1, x1, x2, lag, index)], 0, atol=0.002)


def test_about_14_percent_of_individuals_give_a_pair_as_the_paper_reports():
    y = wide(paper_design(1).sample(20_000, rng=0), "y")
    pairs = (y[:, 0] == y[:, 2]) & (y[:, 2] == y[:, 4]) & (y[:, 1] != y[:, 3])
    assert pairs.mean() == pytest.approx(0.14, abs=0.01)


def test_a_seed_fixes_the_sample():
    design = paper_design(2)
    pd.testing.assert_frame_equal(design.sample(50, 3), design.sample(50, np.random.default_rng(3)))
    assert not design.sample(50, 3).equals(design.sample(50, 4))


def test_truth_follows_the_normalisation():
    design = Design(beta=[3, -4], gamma=2)
    assert design.formula == "y ~ x1 + x2"
    assert design.truth().to_dict() == {"x1": 0.6, "x2": -0.8, "y.L1": 0.4}
    assert design.truth("x2").to_dict() == {"x1": 0.75, "x2": -1, "y.L1": 0.5}
    assert design.truth(False).to_dict() == {"x1": 3, "x2": -4, "y.L1": 2}


def test_only_a_dynamic_design_has_gamma_and_only_a_cross_section_an_intercept():
    assert list(Design([1]).truth().index) == ["x1"]
    assert list(Design([1], gamma=0).truth().index) == ["x1", "y.L1"]
    assert Design([4], periods=1, intercept=3).truth().to_dict() == {"x1": 0.8, "Intercept": 0.6}


def test_an_unobserved_period_still_feeds_the_next_lag():
    design = Design(
        beta=[1],
        gamma=-2,
        periods=4,
        regressors=lambda rng, shape: np.ones(shape),
        errors=lambda rng, x: np.zeros(x.shape[:2]),
        effects=lambda rng, x: np.zeros(len(x)),
        observed=lambda rng, x: [[True, False, True, True]],
    )
    assert design.sample(1)[["time", "y"]].to_numpy().tolist() == [[0, 1], [2, 1], [3, 0]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: paper_design(9), "at most 8"),
        (lambda: paper_design("1"), "whole number"),
        (lambda: Design([]), "nonzero"),
        (lambda: Design(1.0), "sequence of finite numbers"),
        (lambda: Design([1, np.nan]), "sequence of finite numbers"),
        (lambda: Design([1], gamma="big"), "gamma must be a finite number"),
        (lambda: Design([1], gamma=1, periods=1), "no lag"),
        (lambda: Design([1], errors="normal"), "errors must be a function"),
        (lambda: Design([1]).sample(0), "n must be"),
        (lambda: Design([1]).sample(5, rng="seed"), "rng must be"),
        (lambda: Design([1]).truth("x2"), "is not a regressor"),
        (lambda: Design([1, 0]).truth("x2"), "is zero"),
        (lambda: Design([1], errors=lambda rng, x: x).sample(3), r"errors must have shape \(3, 5"),
        (lambda: Design([1], effects=lambda rng, x: [np.nan]).sample(1), "effects must be finite"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(OptionError, match=message):
        call()
