"""Pairs of periods from a panel, and what to say when there are too many or none."""

from dataclasses import dataclass, replace

import numpy as np

from twosms import _core
from twosms._core import TermKind
from twosms._util.typing import FloatArray, IntArray
from twosms._util.weights import relative_weights
from twosms.data import Panel, longest_run
from twosms.errors import DataError
from twosms.terms.collinearity import drop_columns, moving_columns, redundant_columns
from twosms.terms.matching import Matching
from twosms.terms.precision import note_rounding_noise, refuse_extreme_units
from twosms.terms.rows import Rows

_HK_NEEDS = (4, "a change of outcome between two periods that each have a neighbour on both sides")
_NEEDS = {
    TermKind.static_pair: (2, "a change of outcome between two periods"),
    TermKind.step_one: (
        5,
        "a change of outcome between two periods, two or more apart, with equal outcomes just "
        "before both and just after both",
    ),
    TermKind.equal_lags: (
        3,
        "a change of outcome between two periods with equal outcomes just before both",
    ),
    TermKind.step_two: (4, "a change of outcome whose lagged outcomes differ too"),
    TermKind.hk_score: _HK_NEEDS,
    TermKind.hk_logit: _HK_NEEDS,
}


@dataclass(frozen=True, eq=False)
class Terms:
    """Pairs of periods s < t with d = y_t − y_s ≠ 0."""

    entity: IntArray
    rows: FloatArray
    """d (x_t − x_s)"""
    lag: FloatArray
    """The factor of γ. Empty unless the terms are matched."""
    gaps: FloatArray
    """x_{t+1} − x_{s+1}. Empty unless the terms are matched."""
    weights: FloatArray
    """The sampling weight of each term's individual."""


def signed_pairs(panel: Panel, kind: TermKind, limit: int) -> tuple[Panel, Rows]:
    """The regressors that are kept, and the rows of an objective that matches nothing."""
    panel, terms = informative_terms(panel, kind, limit)
    return panel, Rows.of(panel.names, terms.rows, terms.weights, terms.entity)


def step_one_pairs(panel: Panel, rule: str, limit: int) -> tuple[Panel, Rows]:
    """Like `signed_pairs`, for the two-step estimator's argument `pairs`.

    Pairs with equal lags grow with the square of a history's length. So that long histories don't
    dominate, an individual's weight is divided by its number of periods that have a lag.
    """
    if rule == "paper":
        return signed_pairs(panel, TermKind.step_one, limit)
    panel, rows = signed_pairs(panel, TermKind.equal_lags, limit)
    has_lag = np.append(False, np.diff(panel.period) == 1)
    has_lag[panel.starts[:-1]] = False
    lags = np.add.reduceat(has_lag, panel.starts[:-1], dtype=np.int64)
    weights = rows.weights / lags[rows.entity]
    relative = relative_weights(weights)  # three thirds must tie with two halves
    return panel, replace(rows, weights=relative, weight_unit=float(weights.max() / relative.max()))


def step_two_terms(panel: Panel, matching: Matching, limit: int) -> Terms:
    """Step 2's terms, before they are matched. Matching has to wait for β."""
    return _build_terms(panel, TermKind.step_two, limit, matching.adjacent_only)


def _build_terms(panel: Panel, kind: TermKind, limit: int, adjacent_only: bool) -> Terms:
    arguments = (panel.y, panel.x, panel.period, panel.starts, kind, adjacent_only)
    count = _core.count_terms(*arguments)
    if count == 0:
        raise DataError(_why_none(panel, kind))
    if count > limit:
        raise DataError(
            f"This panel gives {count:,} terms, and the limit is {limit:,}. Pairs of periods grow "
            f"with the square of a history's length, and the longest has "
            f"{panel.lengths.max():,} periods. Use shorter histories, or build the model "
            f"with max_terms={count} if you have the memory."
        )
    entity, rows, lag, gaps = _core.build_terms(*arguments)
    return Terms(entity, rows, lag, gaps, panel.individual_weights[entity])


def informative_terms(
    panel: Panel, kind: TermKind, limit: int, adjacent_only: bool = False
) -> tuple[Panel, Terms]:
    """The terms, and the panel without the regressors that they say nothing about."""
    terms = _build_terms(panel, kind, limit, adjacent_only)
    refuse_extreme_units(panel.names, terms.rows)
    if redundant := redundant_columns(terms.rows):
        moving = () if kind == TermKind.static_pair else moving_columns(panel)
        # Where a dropped regressor was missing, there may now be more terms.
        smaller = drop_columns(panel, redundant, terms.rows, moving=moving)
        return informative_terms(smaller, kind, limit, adjacent_only)
    return note_rounding_noise(panel, terms.rows), terms


def _why_none(panel: Panel, kind: TermKind) -> str:
    periods, pattern = _NEEDS[kind]
    run = longest_run(panel)
    missing = np.isnan(panel.x).mean(axis=0)
    purpose = " for state dependence" if kind == TermKind.step_two else ""
    message = (
        f"No informative pair of periods{purpose}. "
        f"The longest run of consecutive periods is {run}. This estimator needs {pattern}, which "
        f"takes {periods} periods"
    )
    if run >= periods and missing.any():
        name = panel.names[int(missing.argmax())]
        message += f" with their regressors, and {name} is missing in {missing.max():.0%} of rows"
    message += "."
    if kind == TermKind.step_one:
        message += (
            ' With fit(pairs="equal_lags") it uses more pairs and needs 4 periods, as do '
            "DynamicLogit, HKLogit and HKMaxScore."
        )
    if kind != TermKind.static_pair:
        message += " StaticPanelMaxScore needs 2."
        if run < periods:
            message += " If the waves are evenly spaced, check time_step."
    return message
