"""Gives each factor of a formula its values, and explains why one cannot have any."""

import contextlib
import itertools
import re
import sys
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from twosms.data.containers.columns import Column, as_column, as_numbers
from twosms.data.exogeneity import Outcome, from_outcome_error, is_named_as_lag
from twosms.data.formula import order
from twosms.data.formula.comparisons import Misuse
from twosms.data.formula.expressions import Interpreter
from twosms.data.formula.functions import each_column
from twosms.data.formula.operations import LOGIC
from twosms.data.formula.own_functions import warn_of_unseen_comparisons, words_of
from twosms.data.formula.scope import Scope
from twosms.data.formula.syntax import Factor, Terms, free_names, words_in
from twosms.data.messages import counted
from twosms.data.regressors import Term
from twosms.data.variables import Coded, Numeric, Variable, read_variable, refuse_numbers_as_text
from twosms.errors import DataError, TwosmsError

_ONLY_LAGGED = re.compile(r"(I\()?((lag|diff)\()+(\w+|`[^`]*`)(, (periods=)?\d+|\))*")


def caller_context(depth: int = 0) -> Mapping[str, object]:
    """The variables that a formula may use: those of the caller's caller, or `depth` further up."""
    frame = sys._getframe(1)
    for _ in range(depth + 1):
        frame = frame.f_back or frame
    return ChainMap(dict(frame.f_locals), frame.f_globals)


def evaluate(
    scope: Scope, left: Factor, terms: Terms, lagged: Terms = (), fixed_effects: bool = False
) -> tuple[Outcome, list[Term], list[Term]]:
    """The outcome, the terms, and those that multiply the lagged outcome."""
    factors = dict.fromkeys(itertools.chain(*terms, *lagged))
    multiplied = set(itertools.chain(*(term for term in terms if len(term) > 1), *lagged))
    # Functions that draw random numbers have their first call before any trial repeats one.
    first, *others = [_Evaluation(factor, scope, left.label) for factor in (left, *factors)]
    outcome = first.as_outcome()
    values = {
        factor: evaluation.as_variable(outcome, alone=fixed_effects and factor not in multiplied)
        for factor, evaluation in zip(factors, others, strict=True)
    }
    own, multipliers = ([tuple(values[f] for f in t) for t in part] for part in (terms, lagged))
    return outcome, own, multipliers


class _Evaluation:
    """One factor's value: a column, C() of one, or a dict of several."""

    def __init__(self, factor: Factor, scope: Scope, outcome: str) -> None:
        self._factor, self._outcome = factor, outcome
        own = {n: scope.context[n] for n in free_names(factor.tree) if n in scope.context}
        words = words_in(factor.tree)
        self._scope = replace(scope, words=words, unseen=words_of(*own.values()), used={})
        self._needs_trial = not order.is_order_free(factor.tree, scope)
        self._as_given = None
        if self._needs_trial and (own.keys() - {"np", "pd"} or "random" in words):
            with contextlib.suppress(DataError):  # it may need sorted rows
                self._as_given = self._compute(self._scope)

    def as_outcome(self) -> Outcome:
        value = self._value(alone=False)
        column = value.values if isinstance(value, Coded) else value
        if not isinstance(column, Column):
            raise DataError(f"The outcome {self._outcome} must be one column, but has several.")
        return Outcome.of(column, self._factor, self._scope.used.values(), self._scope.rows.layout)

    def as_variable(self, outcome: Outcome, *, alone: bool) -> Variable:
        """`alone` says that a fixed effect absorbs its level, as it does outside interactions."""
        label, notes = self._factor.label, self._scope.notes
        try:
            value = self._value(alone=alone)
        finally:  # this is the first thing to mend
            used = list(self._scope.used.values())
            outcome.refuse_use(self._factor, used, notes)
        if _ONLY_LAGGED.fullmatch(label) and used and as_numbers(used[0]) is None:
            refuse_numbers_as_text(used[0])  # a lag reads digits as numbers
        if layout := self._scope.rows.layout:  # the id only groups a term's rows
            used = [column for column in used if column.name != layout.ids.name]
        if isinstance(value, Column | Coded):
            return read_variable(value, notes, used)
        columns = {f"{label}[{key}]": as_numbers(part) for key, part in value.items()}
        numeric = {name: numbers for name, numbers in columns.items() if numbers is not None}
        if len(numeric) < len(columns):
            raise DataError(f"{label} has several columns, so all must be numbers.")
        return Numeric(label, numeric, used)

    def _value(self, *, alone: bool) -> Any:
        label, scope, as_given = self._factor.label, self._scope, self._as_given
        if self._factor.code is None:
            return self._look_up(label)
        if not self._needs_trial:
            return self._compute(scope)
        try:
            value = order.by_individual_and_time(self._compute, scope, as_given, alone=alone)
            if value is not None:
                return value
        except DataError:  # the user's own objects may be of no use on reordered rows
            if as_given is None:
                raise
        order.object_to(self._factor, scope.notes)
        return self._compute(scope) if as_given is None else as_given

    def _look_up(self, name: str) -> Any:
        scope, rows = self._scope, replace(self._scope.rows, order=None)
        if rows.frame.find(name) is not None:
            value: Any = replace(rows.frame.column(name), name=name)
        elif scope.is_row_aligned(given := scope.context.get(name)):
            value = each_column(lambda part: rows.restored(as_column(name, part)), given)
        else:
            raise self._unknown(name)
        scope.used |= {name: value} if isinstance(value, Column) else {}
        return value

    def _compute(self, scope: Scope) -> Any:
        label, tree, rows = self._factor.label, self._factor.tree, scope.rows
        invalid: list[str] = []
        try:
            with np.errstate(all="ignore", invalid="call", call=lambda *_: invalid.append(label)):
                value = Interpreter(replace(scope), tree).value(tree)
        except TwosmsError:
            raise
        except Exception as error:  # the user's own code may raise anything
            raise self._failure(error) from None
        if "groupby" in scope.words | scope.unseen:
            value = each_column(rows.realigned, value)
        value = each_column(lambda part: rows.restored(as_column(label, part)), value)
        warn_of_unseen_comparisons(label, value, scope)
        if invalid and isinstance(value, Column):
            undefined = pd.isna(value.values) & (rows.positions >= 0) & ~scope.incomplete_rows()
            if count := np.count_nonzero(undefined):
                scope.notes.warn(
                    f"{label} is undefined in {counted(count, 'row')}, as the log of a negative "
                    "number is, and is treated as missing there."
                )
        return value

    def _failure(self, error: Exception) -> DataError:
        label = self._factor.label
        if isinstance(error, Misuse):
            return DataError(f"{label} {error}")
        if isinstance(error, NameError) and error.name:
            return self._unknown(error.name)
        for column in self._scope.used.values():
            if as_numbers(column) is None:
                refuse_numbers_as_text(column)
        if "is ambiguous" in str(error):
            return DataError(f"{label} asks whether a whole column is true. {LOGIC}")
        return DataError(f"{label} cannot be computed: {type(error).__name__}: {error}")

    def _unknown(self, name: str) -> DataError:
        if is_named_as_lag(name, self._outcome):
            return from_outcome_error(name, self._outcome)
        for column in self._scope.rows.frame.names:
            if str(column).startswith(f"{name}."):
                return DataError(f"The data has no column {name!r}. Write `{column}` in backticks.")
        return self._scope.rows.frame.unknown(name)
