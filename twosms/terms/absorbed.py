"""Columns that the dynamic logit's first period, fixed effect or other columns absorb."""

from dataclasses import replace

import numpy as np

from twosms._util.typing import FloatArray, IntArray
from twosms.data import Panel, period_dummies
from twosms.terms.collinearity import redundant_columns, warn_of_dropped
from twosms.terms.precision import refuse_extreme_units


def without_absorbed(panel: Panel, x: FloatArray, w: FloatArray, early: IntArray) -> Panel:
    """The panel without those columns, given the blocks' regressors x and lag terms w.

    A period dummy goes quietly, as a base level does, and so does a term of one period alone if
    that is among the `early` ones, with which blocks begin. Any other goes with a warning.
    """
    refuse_extreme_units(panel.names, x)
    refuse_extreme_units(panel.lag_names, w)
    own, lag_own = own_periods(panel, panel.x), own_periods(panel, panel.lag_columns)
    # Period dummies come first: beside them, a coefficient on age or a trend would mean nothing.
    dummies = np.flatnonzero(period_dummies(panel)).tolist()
    dropped = redundant_in_order(x, own, dummies)
    lag_dropped = redundant_in_order(np.column_stack([w, np.ones(len(w))]), lag_own, [w.shape[1]])

    bases = [panel.names[j] for j in dropped if j in dummies or own.get(j) in early.tolist()]
    bases += [panel.lag_names[j] for j in lag_dropped if lag_own.get(j) in early.tolist()]
    reasons = {panel.names[j]: _reason(x[:, j], "constant within individuals") for j in dropped}
    reasons |= {panel.lag_names[j]: _reason(w[:, j], "zero") for j in lag_dropped}
    panel = warn_of_dropped(panel, {k: why for k, why in reasons.items() if k not in bases})
    idle = [j for j in dropped if j in dummies and own[j] not in early and not x[:, j].any()]
    if unused := [panel.names[j] for j in idle]:
        panel = panel.with_notes(
            f"Left out, since no informative block holds their periods: {', '.join(unused)}."
        )
    if bases := [name for name in bases if name not in unused]:
        lacking = "two periods have no second" if panel.second_lag else "a first period has no"
        panel = panel.with_notes(
            f"Left out as base levels, since {lacking} lag and the fixed effect absorbs one more: "
            f"{', '.join(bases)}."
        )
    return replace(
        panel,
        x=np.ascontiguousarray(np.delete(panel.x, dropped, axis=1)),
        names=_without(panel.names, dropped),
        lag_x=None if panel.lag_x is None else np.delete(panel.lag_x, lag_dropped, axis=1),
        lag_names=_without(panel.lag_names, lag_dropped),
    )


def _reason(column: FloatArray, if_zero: str) -> str:
    what = "collinear with other terms" if column.any() else if_zero
    return f"it is {what} in the informative blocks"


def own_periods(panel: Panel, columns: FloatArray) -> dict[int, int]:
    """The columns that are zero in all periods but one, each with that period."""
    found = {}
    for j, column in enumerate(columns.T):
        periods = panel.period[np.abs(column) > 0]
        if len(periods) and periods.min() == periods.max():
            found[j] = int(periods[0])
    return found


def redundant_in_order(values: FloatArray, periods: dict[int, int], first: list[int]) -> list[int]:
    """Takes the columns in `first`, then the ordinary ones, and then those of a single period.

    Later periods go before earlier ones, so that the earliest is the base.
    """
    order = sorted(
        range(values.shape[1]), key=lambda j: (j not in first, j in periods, -periods.get(j, 0))
    )
    return sorted(order[j] for j in redundant_columns(values[:, order])) if order else []


def _without(names: tuple[str, ...], columns: list[int]) -> tuple[str, ...]:
    return tuple(name for j, name in enumerate(names) if j not in columns)
