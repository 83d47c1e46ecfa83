"""Finds the outcome among the regressors: in a formula's terms, or under any name or coding."""

import ast
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from twosms._util.typing import IntArray
from twosms.data.containers.columns import AnyArray, Column, same_values
from twosms.data.formula.syntax import Factor, called_name, name_of
from twosms.data.messages import Notes, in_formula
from twosms.data.panel import Panel
from twosms.data.time.layout import Layout
from twosms.errors import DataError

_GLANCE = 1024  # random rows that rule out nearly every regressor
_FEWEST_MATCHES = 16  # fewer may be chance


@dataclass(frozen=True, eq=False)
class Outcome:
    """The outcome's column, and the columns whose values a formula computed it from."""

    column: Column
    sources: Sequence[Column] = ()

    @classmethod
    def of(
        cls, column: Column, factor: Factor, used: Iterable[Column], layout: Layout | None
    ) -> "Outcome":
        """Ids, times and what only selects rows are used by the factor, but are not its sources."""
        keys = () if layout is None else (layout.ids.name, layout.times.name)
        asides = {*keys, *_only_selecting(factor)}
        return cls(column, list({c.name: c for c in used if c.name not in asides}.values()))

    def refuse_use(self, factor: Factor, used: Sequence[Column], notes: Notes) -> None:
        """Refuse a regressor that uses all the sources, and warn of one that uses some."""
        if factor.code is None:  # copies of the outcome are found among the columns of x
            shared = [source.name for source in self.sources if source.name == factor.label]
        else:
            shared = [s.name for s in self.sources if any(_is_same(s, column) for column in used)]
        if shared and len(shared) == len(self.sources):
            raise from_outcome_error(factor.label, self.column.name)
        if shared:
            notes.warn(
                f"{factor.label} uses {shared[0]}, and so does the outcome {self.column.name}. "
                f"That is sound only if {shared[0]} is strictly exogenous."
            )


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
        if not all(_may_be_recoding(*paired(lag, part)) for part in (glance[:48], glance)):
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


def _is_same(one: Column, other: Column) -> bool:
    """Whether two columns hold the same values, under whatever names."""
    return all(same_values(one.values[:end], other.values[:end]) for end in (64, None))


def _only_selecting(outcome: Factor) -> set[str]:
    """The names that only choose or group the outcome's rows, as age in y.where(age > 17)."""
    nodes = list(ast.walk(outcome.tree))
    asides = {
        part
        for node in nodes
        if isinstance(node, ast.Call) and called_name(node) in ("where", "mask", "groupby")
        if node.args and not ast.unparse(node.func).startswith("np.where")
        for part in ast.walk(node.args[0])
    }
    names = [node for node in nodes if isinstance(node, ast.Name)]
    return {name_of(n.id) for n in names} - {name_of(n.id) for n in names if n not in asides}
