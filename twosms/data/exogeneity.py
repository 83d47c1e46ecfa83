"""Finds the outcome, or its lag or lead, among the regressors under any name or coding."""

import re

import numpy as np

from twosms._util.typing import IntArray
from twosms.data.containers.columns import AnyArray
from twosms.data.messages import in_formula
from twosms.data.panel import Panel
from twosms.errors import DataError

_GLANCE = 1024  # random rows that rule out nearly every regressor
_FEWEST_MATCHES = 16  # fewer may be chance


def from_outcome_error(name: str, outcome: str, what: str = "") -> DataError:
    y = in_formula(outcome)
    return DataError(
        f"{name} is {what or 'computed from the outcome itself'}, and regressors must be strictly "
        f"exogenous: remove it. A dynamic model adds the lag itself, as {outcome}.L1. DynamicLogit "
        f"alone takes a second lag, written lag({y}, 2), and state dependence that varies with w, "
        f"written w + lag({y}):w."
    )


def is_named_as_lag(name: str, outcome: str) -> bool:
    """Whether a name is one that this package or Stata gives to the outcome's lag."""
    return bool(re.fullmatch(rf"{re.escape(outcome)}\.L\d|[Ll]\d?\.{re.escape(outcome)}", name))


def refuse_copy_of_outcome(
    panel: Panel, name: str, values: AnyArray, rows: IntArray | None = None
) -> None:
    """`rows` says where the panel's rows lie among the values, if not in the same places."""
    if name == f"{panel.outcome}.L1":
        raise from_outcome_error(name, panel.outcome, "the lagged outcome")

    def paired(lag: int, now: IntArray) -> tuple[AnyArray, AnyArray]:
        """The values where the outcome was 0 that many periods before, and where it was 1."""
        now = now[(lag <= now) & (now < n_rows + lag)]
        who = np.searchsorted(panel.starts, [now, now - lag], side="right")
        now = now[(who[0] == who[1]) & (panel.period[now] - panel.period[now - lag] == lag)]
        x, y = values[now if rows is None else rows[now]], panel.y[now - lag]
        return x[~np.isnan(x) & (y == 0)], x[~np.isnan(x) & (y == 1)]

    n_rows = len(panel.y)
    glance = np.random.default_rng(0).integers(n_rows, size=min(n_rows, _GLANCE))
    for lag in (0, 1, 2, 3, 4, -1) if n_rows > panel.n_entities else (0,):
        if not _may_be_recoding(*paired(lag, glance)):
            continue
        zeros, ones = paired(lag, np.arange(n_rows))
        rarer = min(len(zeros), len(ones))
        matches = len(zeros) + len(ones) if lag in (0, 1, 2) else rarer
        if rarer and matches >= _FEWEST_MATCHES and _may_be_recoding(zeros, ones):
            what = "the lagged outcome" if lag > 0 else "the outcome's lead"
            raise from_outcome_error(name, panel.outcome, what if lag else "the outcome itself")


def _may_be_recoding(zeros: AnyArray, ones: AnyArray) -> bool:
    """Whether each side holds at most one value, and they differ."""
    single = all((side == side[:1]).all() for side in (zeros, ones))
    return single and not (zeros[:1] == ones[:1]).any()
