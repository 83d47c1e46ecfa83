"""The paper's two objectives in plain NumPy, searched by SciPy with DEoptim's settings.

It shares no code with twosms, so it shows what the search alone does to the estimates.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.optimize import Bounds, differential_evolution

Array = NDArray[np.float64]

PERIODS = 5


class EvolvedTwoStep:
    """For balanced, sorted panels of five periods. β has unit norm."""

    def __init__(self, y: NDArray[np.int8], x: Array, **layout: object) -> None:
        self._y = y.reshape(-1, PERIODS).T
        self._x = x.reshape(-1, PERIODS, x.shape[1]).swapaxes(0, 1)

    def fit(self, rng: Generator, bandwidth: float, **unused: object) -> SimpleNamespace:
        beta = self._beta(rng)
        names = [f"x{j + 1}" for j in range(len(beta))]
        estimates = [*beta, self._gamma(beta, bandwidth, rng)]
        return SimpleNamespace(params=pd.Series(estimates, [*names, "y.L1"]))

    def _beta(self, rng: Generator) -> Array:
        y, x = self._y, self._x
        weights = (y[3] - y[1]) * (y[0] == y[2]) * (y[2] == y[4])
        beta = _evolve(weights.astype(np.float64), np.zeros(len(weights)), x[3] - x[1], rng)
        return beta / np.linalg.norm(beta)

    def _gamma(self, beta: Array, bandwidth: float, rng: Generator) -> float:
        y, change = self._y, np.diff(self._x @ beta, axis=0)
        kernel = np.maximum(1 - (change[2:4] / bandwidth) ** 2, 0)
        weights, lags = kernel * (y[2:4] - y[1:3]), (y[3:5] - y[0:2]).astype(np.float64)
        return float(_evolve(weights.ravel(), change[1:3].ravel(), lags.reshape(-1, 1), rng)[0])


def _evolve(weights: Array, offsets: Array, rows: Array, rng: Generator) -> Array:
    """The best b in [−3, 3]ᵏ that evolution finds for Σ weight · sgn(offset + row · b)."""
    used = weights != 0
    weights, offsets, rows = weights[used], offsets[used, None], rows[used]
    edge = np.full(rows.shape[1], 3.0)

    def losses(population: Array) -> Any:
        return -weights @ np.sign(offsets + rows @ population)

    found = differential_evolution(
        losses,
        Bounds(-edge, edge),
        strategy="currenttobest1bin",
        mutation=0.8,
        recombination=0.5,
        popsize=10,
        maxiter=500,
        tol=1e-8,
        init="random",
        polish=False,
        vectorized=True,
        updating="deferred",
        seed=rng,
    )
    return np.asarray(found.x)
