"""How near two periods' regressors must be for Honoré and Kyriazidou to match them."""

import math

import numpy as np

from twosms._util.typing import BoolArray, FloatArray, IntArray
from twosms._util.weights import effective_size, weighted_std
from twosms.data import Panel
from twosms.terms.pairs import Terms

LEEWAY = 1.3
"""A regressor's excess is its overall standard deviation over that within individuals. Above this
excess the default bandwidth narrows. The paper's designs, with five periods and an autocorrelation
of one half, stay just below it."""
TOO_UNEVEN = 5.0
"""A regressor with this many times another's excess gets a warning, not a narrower bandwidth."""


def spreads(panel: Panel, terms: Terms) -> FloatArray:
    """Each regressor's standard deviation: the unit of the bandwidth."""
    used, entity = _used_rows(panel, terms)
    weights = panel.individual_weights[entity]
    return np.array([weighted_std(column[used], weights) for column in panel.x.T])


def default_bandwidth(
    panel: Panel, terms: Terms, spread: FloatArray, exact: BoolArray
) -> tuple[float, list[str]]:
    """The paper's 3 n**(-1 / (4 + k)), narrowed if the spreads overstate how regressors change.

    Otherwise pairs would match whose regressors are far apart, which biases γ towards zero. Also
    returns a warning about each regressor for which that remains so.
    """
    weights = panel.individual_weights
    bandwidth = 3 * math.pow(effective_size(weights), -1 / (4 + int((~exact).sum())))
    used, entity = _used_rows(panel, terms)
    excess = {
        name: max(1.0, float(spread[j]) / _spread_within(panel.x[used, j], entity, weights))
        for j, name in enumerate(panel.names)
        if not exact[j] and _can_match(terms.gaps[:, j])
    }
    if not excess:
        return bandwidth, []
    limit = TOO_UNEVEN * min(excess.values())
    served = [ratio for ratio in excess.values() if ratio <= limit]
    # The bias grows with the sum of the squared widths, hence the root mean square.
    factor = min(1.0, LEEWAY * math.sqrt(len(served)) / math.hypot(*served))
    loose = [_hardly_matched(name, ratio) for name, ratio in excess.items() if ratio > limit]
    return factor * bandwidth, loose


def _used_rows(panel: Panel, terms: Terms) -> tuple[BoolArray, IntArray]:
    """The rows whose regressors a term can use, and the individual of each."""
    has_terms = np.bincount(terms.entity, minlength=panel.n_entities) > 0
    used = np.repeat(has_terms, panel.lengths)
    used[panel.starts[:-1]] = False
    return used, panel.entity[used]


def _can_match(gaps: FloatArray) -> bool:
    """No bandwidth helps a regressor that mostly drifts, such as age."""
    return bool(abs(gaps.mean()) < gaps.std())


def _spread_within(values: FloatArray, entity: IntArray, weights: FloatArray) -> float:
    """The standard deviation within individuals who change, with the top hundredth clipped."""
    known = ~np.isnan(values)
    members, first, entity, counts = np.unique(
        entity[known], return_index=True, return_inverse=True, return_counts=True
    )
    changes = values[known] - values[known][first][entity]  # exactly zero where nothing changes
    sizes = np.abs(changes - (np.bincount(entity, changes) / counts)[entity])
    clipped = np.minimum(sizes, np.quantile(sizes[sizes > 0], 0.99))
    weights = weights[members]
    freedom = (weights * (counts - 1))[np.bincount(entity, sizes) > 0].sum()
    return math.sqrt((weights[entity] * clipped**2).sum() / freedom)


def _hardly_matched(name: str, ratio: float) -> str:
    return (
        f"{name} is hardly matched, which can bias state dependence towards zero: its standard "
        f"deviation, the unit of the bandwidth, is {ratio:,.0f} times its usual spread within "
        "individuals. Check it for extreme values, and subtract each individual's mean, which the "
        "effects absorb."
    )
