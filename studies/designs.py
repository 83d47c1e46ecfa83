"""Every design that the studies use, by name.

The paper's designs have symmetric normal regressors with equal coefficients, which hides the bias
of too wide a bandwidth. The others here take that symmetry away.
"""

import math
from dataclasses import replace

import logit_designs
import mirrors
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from twosms.simulate import Design, paper_design

Array = NDArray[np.float64]
Shape = tuple[int, int, int]


# Regressors: (rng, (n, periods, k)) → x


def skewed_regressors(rng: Generator, shape: Shape) -> Array:
    """A lognormal and an exponential, with skewness 2.9 and 2."""
    cells = shape[:2]
    return np.stack([rng.lognormal(sigma=0.7, size=cells), rng.exponential(size=cells)], axis=2)


def price_dummy_and_count(rng: Generator, shape: Shape) -> Array:
    """The price has a hundred times the spread of the dummy, whose mean varies by individual."""
    cells = shape[:2]
    price = rng.gamma(4.0, 25.0, size=cells)
    dummy = rng.random(cells) < rng.uniform(0.15, 0.55, size=(shape[0], 1))
    return np.stack([price, dummy, rng.poisson(1.5, size=cells)], axis=2)


def uniform_and_laplace_regressors(rng: Generator, shape: Shape) -> Array:
    cells = shape[:2]
    return np.stack([rng.uniform(-2, 2, size=cells), rng.laplace(size=cells)], axis=2)


def trending_regressors(rng: Generator, shape: Shape) -> Array:
    """Those of design 1, with x1 rising by half a standard deviation a period."""
    x = np.array(paper_design(1).regressors(rng, shape))
    x[:, :, 0] += 0.5 * (np.arange(shape[1]) - (shape[1] - 1) / 2)
    return x


def persistent_regressors(rng: Generator, shape: Shape) -> Array:
    """Those of design 1, with an autocorrelation of 0.9 in x1 alone."""
    x = np.array(paper_design(1).regressors(rng, shape))
    for t in range(1, shape[1]):
        x[:, t, 0] = 0.9 * x[:, t - 1, 0] + math.sqrt(1 - 0.9**2) * x[:, t, 0]
    return x


def regressors_with_levels(rng: Generator, shape: Shape) -> Array:
    """Nine tenths of x1's variance lies between individuals, and four fifths of x2's."""
    return rng.standard_normal(shape) + rng.normal(scale=(3, 2), size=(shape[0], 1, 2))


def random_walk_and_dummy(rng: Generator, shape: Shape) -> Array:
    """Too persistent for the two-step estimator, and few enough for matching."""
    cells = shape[:2]
    walk = rng.standard_normal(cells).cumsum(axis=1)
    return np.stack([walk, rng.random(cells) < 0.5], axis=2)


# Effects: (rng, x) → α


def offsetting_effects(rng: Generator, x: Array) -> Array:
    """Fall as the individual's mean of x1 rises, with noise of their own."""
    return np.asarray(rng.standard_normal(len(x)) - 0.5 * x[:, :, 0].mean(axis=1))


def effects_that_cancel_levels(rng: Generator, x: Array) -> Array:
    return np.asarray(rng.standard_normal(len(x)) - x.mean(axis=1).sum(axis=1))


def effects_from_dummy(rng: Generator, x: Array) -> Array:
    return np.asarray(x[:, :, 1].mean(axis=1) + rng.normal(2.0, 0.5, size=len(x)))


# Errors: (rng, x) → ε


def gumbel_errors(rng: Generator, x: Array) -> Array:
    return rng.gumbel(-0.45, 0.78, size=x.shape[:2])  # mean 0 and variance 1


def heavy_tailed_errors(rng: Generator, x: Array) -> Array:
    """Student's t with three degrees of freedom, on a scale that differs between individuals."""
    scale = 0.6 * rng.lognormal(sigma=0.5, size=(len(x), 1))
    return scale * rng.standard_t(3, size=x.shape[:2])


def errors_that_spread_with_x1(rng: Generator, x: Array) -> Array:
    scale = np.exp(0.5 * x[:, :, 0]) * math.sqrt(3) / math.pi
    return np.asarray(scale * rng.logistic(size=x.shape[:2]))


def errors_that_foretell_x1(rng: Generator, x: Array) -> Array:
    """Those of design 1, but the first outcome tends to be one where x1 will rise."""
    errors = np.array(paper_design(1).errors(rng, x))
    errors[:, 0] -= x[:, 3:, 0].sum(axis=1) - x[:, 1:3, 0].sum(axis=1)
    return errors


def standard_logistic_errors(rng: Generator, x: Array) -> Array:
    return rng.logistic(size=x.shape[:2])


def autocorrelated_errors(rng: Generator, x: Array) -> Array:
    """Stationary, which is all that the static panel estimator asks."""
    errors = rng.standard_normal(x.shape[:2])
    for t in range(1, x.shape[1]):
        errors[:, t] = 0.6 * errors[:, t - 1] + 0.8 * errors[:, t]
    return errors


# Observation: (rng, x) → which rows are kept


def spells_with_gaps(rng: Generator, x: Array) -> NDArray[np.bool_]:
    """Individuals enter up to two periods late, leave up to three early, and miss 5% between."""
    n, periods, _ = x.shape
    first, last = rng.integers(3, size=(n, 1)), periods - 1 - rng.integers(4, size=(n, 1))
    time = np.arange(periods)
    return np.asarray((first <= time) & (time <= last) & (rng.random((n, periods)) > 0.05))


PAPER = {f"design{number}": paper_design(number) for number in range(1, 9)}

LESS_AUTOCORRELATED = {"design2_at_0.25": replace(paper_design(6), beta=(1.0, 1.0))}

FOUR_PERIODS = {"design1_short": replace(paper_design(1), periods=4)}

WITHIN_ASSUMPTIONS = {
    "skewed": Design(
        beta=(1.0, -0.6),
        gamma=0.5,
        regressors=skewed_regressors,
        effects=offsetting_effects,
        errors=gumbel_errors,
    ),
    "discrete": Design(
        beta=(-0.025, 0.8, -0.4),
        gamma=0.6,
        regressors=price_dummy_and_count,
        effects=effects_from_dummy,
    ),
    "heavy_tails": Design(
        beta=(1.0, -0.8),
        gamma=0.0,
        regressors=skewed_regressors,
        effects=offsetting_effects,
        errors=heavy_tailed_errors,
    ),
    "long": Design(
        beta=(1.0, 0.5),
        gamma=0.0,
        periods=10,
        regressors=uniform_and_laplace_regressors,
        errors=heavy_tailed_errors,
        observed=spells_with_gaps,
    ),
}

BREAKING_ASSUMPTIONS = {
    "trend": replace(paper_design(1), regressors=trending_regressors),
    "persistence": replace(paper_design(1), regressors=persistent_regressors),
    "foretold": replace(paper_design(1), errors=errors_that_foretell_x1),
    "heteroskedastic": replace(paper_design(1), errors=errors_that_spread_with_x1),
}

_MATCHABLE = Design(
    beta=(1.0, 0.8), gamma=0.5, regressors=random_walk_and_dummy, effects=offsetting_effects
)

FOR_RIVALS = {
    "persistent_logit": replace(_MATCHABLE, errors=standard_logistic_errors),
    "persistent": replace(_MATCHABLE, errors=heavy_tailed_errors),
    "levels": replace(
        paper_design(1), regressors=regressors_with_levels, effects=effects_that_cancel_levels
    ),
    "cross_section": Design(
        beta=(1.0, -0.7), periods=1, intercept=0.5, errors=errors_that_spread_with_x1
    ),
    "static_panel": Design(
        beta=(1.0, -0.7), periods=3, regressors=trending_regressors, errors=autocorrelated_errors
    ),
}

DESIGNS = PAPER | LESS_AUTOCORRELATED | WITHIN_ASSUMPTIONS | BREAKING_ASSUMPTIONS | FOR_RIVALS
DESIGNS |= FOUR_PERIODS | mirrors.DESIGNS | logit_designs.VALID | logit_designs.ERRORS
