"""How near two periods' regressors must be for Honoré and Kyriazidou to match them."""

import math
from collections.abc import Mapping

import numpy as np

from twosms._typing import BoolArray, FloatArray, IntArray
from twosms.data import Panel
from twosms.errors import DataWarning, _warn
from twosms.models.terms import Terms

LEEWAY = 1.3
"""How far a regressor's whole spread may exceed its spread within individuals before the default
narrows. Five periods with an autocorrelation of one half, as in the paper, stay just inside it."""
COSTLY = 0.4
"""A regressor that is matched this much more tightly than it would be alone deserves a warning."""


def spreads(panel: Panel, terms: Terms) -> FloatArray:
    """Each regressor's standard deviation: the unit of the bandwidth."""
    used = _used_rows(panel, terms)
    return np.array([np.nanstd(column[used]) for column in panel.x.T])


def default_bandwidth(panel: Panel, terms: Terms, spread: FloatArray, exact: BoolArray) -> float:
    """The paper's 3 n**(-1 / (4 + k)), narrowed if the spread lies mostly between individuals.

    The effects absorb that part. Left in, it would let pairs match whose regressors are far apart,
    and so bias γ towards zero.
    """
    bandwidth = 3 * math.pow(panel.n_entities, -1 / (4 + int((~exact).sum())))
    used = _used_rows(panel, terms)
    entity = np.repeat(np.arange(panel.n_entities), np.diff(panel.starts))[used]
    ratios = {
        name: float(spread[j]) / _spread_within(panel.x[used, j], entity)
        for j, name in enumerate(panel.names)
        if not exact[j] and _can_match(terms.gaps[:, j])
    }
    if not ratios:
        return bandwidth
    # The bias grows with the sum of the squared widths, hence the root mean square.
    narrowing = min(1.0, LEEWAY * math.sqrt(len(ratios)) / math.hypot(*ratios.values()))
    if narrowing * min(ratios.values()) < COSTLY:
        _warn(DataWarning(_describe_cost(ratios)))
    return narrowing * bandwidth


def _used_rows(panel: Panel, terms: Terms) -> BoolArray:
    """Those of individuals with terms, but for the first, whose regressors no term uses."""
    has_terms = np.bincount(terms.entity, minlength=panel.n_entities) > 0
    used = np.repeat(has_terms, np.diff(panel.starts))
    used[panel.starts[:-1]] = False
    return used


def _can_match(gaps: FloatArray) -> bool:
    """No bandwidth helps a regressor that mostly drifts, such as age."""
    return bool(abs(gaps.mean()) < gaps.std())


def _spread_within(values: FloatArray, entity: IntArray) -> float:
    known = ~np.isnan(values)
    values, entity = values[known], entity[known]
    counts = np.bincount(entity)
    means = np.bincount(entity, values) / np.maximum(counts, 1)
    return math.sqrt(
        ((values - means[entity]) ** 2).sum() / (len(values) - np.count_nonzero(counts))
    )


def _describe_cost(ratios: Mapping[str, float]) -> str:
    name = max(ratios, key=ratios.__getitem__)
    return (
        f"{name} has {ratios[name]:,.0f} times the spread overall that it has within individuals. "
        "The default bandwidth is narrow enough to match on it, so few pairs match on the other "
        f"regressors. Subtract each individual's mean from {name}: the model stays the same, and "
        "more pairs match."
    )
