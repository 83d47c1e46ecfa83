"""Records and rows built without an estimator."""

from dataclasses import replace

import numpy as np

from twosms.data import Panel
from twosms.estimation.normalization import Normalization
from twosms.inference.covariance import Covariance
from twosms.inference.draws import Draws
from twosms.results import Diagnostics, Results
from twosms.results.record import NOT_NORMAL, Record
from twosms.search.solution import Solution
from twosms.terms.matching import Matches
from twosms.terms.rows import Rows

PATH = np.array([[0.3, 0.6, 1.2, 2.4], [np.nan, 0.2, 0.1, 0.15]])


def record(names=("income", "price", "buy.L1"), draws=None, normalize=True, bounds=None, **changes):
    """A two-step fit with unit-norm slopes (0.6, −0.8) and γ = 0.1."""
    estimate = np.array([0.6, -0.8, 0.1])
    if draws is None:
        draws = estimate + 0.1 * np.random.default_rng(0).standard_normal((399, 3))
        draws /= np.linalg.norm(draws[:, :2], axis=1, keepdims=True)
    grid = np.linspace(-1, 1, 21)
    base = Record(
        estimator="Two-step maximum score",
        outcome="buy",
        names=names,
        estimate=estimate,
        normalization=Normalization(names[:2], normalize, bounds),
        intervals=Draws("reshaped bootstrap", draws, seed=12),
        why_no_covariance=NOT_NORMAL,
        nobs=12_500,
        n_entities=2_500,
        n_pairs=350,
        share_right=0.8,
        search="exact sweep",
        diagnostics=Diagnostics(),
        solution=Solution(estimate[:2].copy(), 210.0, 210.0, True),
        matches=Matches(1.2, "epanechnikov", "all", 900, 600, on_index=True, path=PATH),
        profiles=np.array([[value + grid, 210 - 50 * grid**2] for value in estimate]),
    )
    return replace(base, **changes)


def result(**changes):
    return Results(record(**changes))


COVARIANCE = np.array([[0.04, 0.01, 0.0], [0.01, 0.09, -0.02], [0.0, -0.02, 0.25]])


def logit(estimate=(3.0, -4.0, 0.5), covariance=COVARIANCE, df=None, **changes):
    return result(
        estimator="Conditional logit",
        estimate=np.array(estimate),
        normalize=False,
        intervals=Covariance("normal", np.array(estimate), covariance, df),
        own_scale="logit",
        why_no_covariance=None,
        solution=None,
        matches=Matches(1.2, "epanechnikov", "all", 900, 600, on_index=False),
        **changes,
    )


def with_lag_draws(values):
    """A result whose draws of γ are these, and whose slopes never move."""
    draws = np.tile([0.6, -0.8, 0.0], (len(values), 1))
    draws[:, 2] = values
    return result(draws=draws)


def regressors(rng, n, periods=5, k=2, rho=0.0):
    """Stationary AR(1) regressors of shape (individuals, periods, k)."""
    x = rng.standard_normal((n, periods, k))
    for t in range(1, periods):
        x[:, t] = rho * x[:, t - 1] + np.sqrt(1 - rho**2) * x[:, t]
    return x


def outcomes(rng, x):
    """The paper's model, with β = 1 and γ = −1."""
    index = np.nan_to_num(x).sum(axis=2) + np.nan_to_num(x[:, :, -1]).mean(axis=1, keepdims=True)
    index -= rng.logistic(scale=np.sqrt(3) / np.pi, size=index.shape)
    y = np.zeros(index.shape, dtype=np.int8)
    for t in range(y.shape[1]):
        y[:, t] = index[:, t] - (y[:, t - 1] if t else 0) > 0
    return y


def step_one(x, y):
    """A balanced panel, in which x may be missing, and step 1's rows."""
    n, periods, k = x.shape
    rows, entity = [np.empty((0, k))], [np.empty(0, dtype=np.int64)]
    for s in range(1, periods - 1):
        for t in range(s + 2, periods - 1):
            row = (y[:, t] - y[:, s])[:, None] * (x[:, t] - x[:, s])
            alike = (y[:, s - 1] == y[:, t - 1]) & (y[:, s + 1] == y[:, t + 1])
            used = alike & (y[:, s] != y[:, t]) & ~np.isnan(row).any(axis=1)
            rows.append(row[used])
            entity.append(np.flatnonzero(used))
    panel = Panel(
        y=y.ravel(),
        x=x.reshape(-1, k).astype(float),
        period=np.tile(np.arange(periods), n),
        starts=np.arange(n + 1) * periods,
        outcome="y",
        names=tuple(f"x{j + 1}" for j in range(k)),
        n_input_rows=n * periods,
    )
    values = np.concatenate(rows).astype(float)
    return panel, Rows.of(panel.names, values, np.ones(len(values)), np.concatenate(entity))
