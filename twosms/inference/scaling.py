"""From the directions that a score's draws find to `Draws` on the reported scale."""

from dataclasses import replace

import numpy as np

from twosms._util.typing import FloatArray
from twosms.estimation.direction import Direction
from twosms.estimation.gamma import Gamma
from twosms.inference.draws import Draws


def open_unbounded(draws: FloatArray, beta: Direction, gamma: Gamma | None) -> FloatArray:
    """Makes a coefficient infinite in every other draw, if its estimate could grow for ever.

    No resampling of these terms can show how far the truth lies that way. Several such
    coefficients take turns.
    """
    for turn, (j, way) in enumerate(beta.unbounded.items()):
        draws[2 * turn :: 2 * len(beta.unbounded), j] = way * np.inf
    if gamma is not None and gamma.unbounded:
        draws[::2, -1] = gamma.unbounded * np.inf
    return draws


def unnormalized(title: str, directions: FloatArray, beta: Direction) -> Draws:
    """For draws of the coefficients whose index has about unit size."""
    reach = np.ones(directions.shape[1])  # γ multiplies a one
    reach[: len(beta.coef)] = np.hypot.reduce(beta.rows.axes, axis=0, initial=0.0)
    return Draws(title, directions, directions=directions, reach=reach)


def normalized(title: str, directions: FloatArray, beta: Direction) -> Draws:
    """Divides each such draw, γ included, by the size of its own β, and keeps it within bounds."""
    scale = beta.normalization
    draws = unnormalized(title, directions, beta).scaled(scale)
    if scale.bounds is None:
        return draws
    free = np.arange(directions.shape[1]) != scale.pinned
    values = np.where(free, np.clip(draws.values, *scale.bounds), draws.values)
    return replace(draws, values=values, directions=values * beta.whitened_scale)
