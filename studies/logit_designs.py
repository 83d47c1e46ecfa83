"""Designs for the dynamic logit: effects, regressors and lags that only it allows, and errors
that it does not."""

import math
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from twosms.simulate import Design

Array = NDArray[np.float64]
Shape = tuple[int, int, int]


# Regressors: (rng, (n, periods, k)) → x


def skewed(rng: Generator, shape: Shape) -> Array:
    """A lognormal and an exponential, both centred and independent over time."""
    cells = shape[:2]
    columns = [rng.lognormal(sigma=0.7, size=cells) - 1.28, rng.exponential(size=cells) - 1]
    return np.stack(columns, axis=2)


def walk_and_step(rng: Generator, shape: Shape) -> Array:
    """A random walk, and a dummy that turns on for good in a random period, or never."""
    walk = 0.7 * rng.standard_normal(shape[:2]).cumsum(axis=1)
    start = rng.integers(2 * shape[1], size=(shape[0], 1))
    return np.stack([walk, np.arange(shape[1]) >= start], axis=2)


def two_trends(rng: Generator, shape: Shape) -> Array:
    """x1 rises for half of the individuals and falls for the others. x2 is the period itself."""
    time = np.broadcast_to(np.arange(shape[1]) - (shape[1] - 1) / 2, shape[:2])
    slope = rng.choice([-0.2, 0.4], size=(shape[0], 1))
    return np.stack([slope * time + 0.7 * rng.standard_normal(shape[:2]), time], axis=2)


def period_dummies(rng: Generator, shape: Shape) -> Array:
    """For the last k periods."""
    return np.broadcast_to(np.eye(shape[1])[:, -shape[2] :], shape).copy()


def skewed_and_period_dummies(rng: Generator, shape: Shape) -> Array:
    x = period_dummies(rng, shape)
    x[:, :, 0] = skewed(rng, shape)[:, :, 0]
    return x


def dummies(rng: Generator, shape: Shape) -> Array:
    return np.asarray(rng.random(shape) < rng.uniform(0.1, 0.6, (shape[0], 1, shape[2])), float)


# Effects: (rng, x) → α


def normal(rng: Generator, x: Array) -> Array:
    return rng.normal(-0.5, 1.5, len(x))


def two_points(rng: Generator, x: Array) -> Array:
    return np.asarray(rng.choice([-2.5, 1.5], len(x)))


def tied_to_x(rng: Generator, x: Array) -> Array:
    """A function of x alone, of its past and its future."""
    return np.asarray(x[:, 0, 0] ** 2 - 1.5 * x[:, -1, 0] - 2 * x[:, -1, 1])


def by_trend(rng: Generator, x: Array) -> Array:
    return np.where(x[:, -1, 0] > x[:, 0, 0], 1.5, -2.5)


# Errors: (rng, x) → ε, all with the interquartile range of a standard logistic

QUARTILE = math.log(3)


def logistic(rng: Generator, x: Array) -> Array:
    return rng.logistic(size=x.shape[:2])


def probit(rng: Generator, x: Array) -> Array:
    return rng.standard_normal(x.shape[:2]) * QUARTILE / 0.6745


def student(rng: Generator, x: Array) -> Array:
    return rng.standard_t(3, x.shape[:2]) * QUARTILE / 0.7649


def cauchy(rng: Generator, x: Array) -> Array:
    return rng.standard_cauchy(x.shape[:2]) * QUARTILE


def uneven(rng: Generator, x: Array) -> Array:
    """Student's, on a scale that differs between individuals."""
    return np.asarray(student(rng, x) * rng.lognormal(sigma=0.7, size=(len(x), 1)))


_BASE = Design((1.0, -0.5), 1.0, periods=6, regressors=skewed, effects=normal, errors=logistic)

VALID = {
    "two_point_effects": replace(_BASE, effects=two_points),
    "effects_tied_to_x": replace(_BASE, regressors=walk_and_step, effects=tied_to_x),
    "trends": replace(_BASE, beta=(1.0, -0.2), regressors=two_trends, effects=by_trend),
    "period_effects": replace(
        _BASE, beta=(1.0, 0.5, -0.3, 0.8, 0.2), regressors=skewed_and_period_dummies
    ),
    "period_effects_alone": replace(_BASE, beta=(0.5, -0.3, 0.8, 0.2), regressors=period_dummies),
    "lag_by_group": replace(_BASE, lag_beta=(-0.7,)),
    "four_periods": replace(_BASE, periods=4),
    "dummies_null": replace(_BASE, gamma=0.0, regressors=dummies),
    "no_regressors_null": Design((), 0.0, periods=6, effects=normal, errors=logistic),
}

ERRORS = {
    f"{errors.__name__}_errors": replace(_BASE, beta=(2.0, -1.0), errors=errors)
    for errors in (logistic, probit, student, cauchy, uneven)
}
