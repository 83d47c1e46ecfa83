"""Gives each factor of a formula its values, and refuses those that no panel model can take."""

import ast
import sys
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from twosms.data.containers.columns import Column, as_numbers, same_values
from twosms.data.exogeneity import from_outcome_error, is_named_as_lag
from twosms.data.formula.comparisons import Misuse
from twosms.data.formula.expressions import evaluate
from twosms.data.formula.functions import each_column
from twosms.data.formula.operations import LOGIC
from twosms.data.formula.reading import variables_in, words_in, words_of
from twosms.data.formula.scope import Scope
from twosms.data.formula.syntax import Factor, called_name, compiled, name_of
from twosms.data.formula.trials import tried
from twosms.data.messages import counted
from twosms.data.variables import Coded, Numeric, Variable, read_variable, refuse_numbers_as_text
from twosms.errors import DataError, TwosmsError


def caller_context(depth: int = 0) -> Mapping[str, object]:
    """The variables that a formula may use: those of the caller's caller, or `depth` further up."""
    frame = sys._getframe(1)
    for _ in range(depth + 1):
        frame = frame.f_back or frame
    return ChainMap(dict(frame.f_locals), frame.f_globals)


class Evaluator:
    """Evaluates the outcome, and then the other factors."""

    def __init__(self, scope: Scope, outcome: Factor) -> None:
        self._scope, self._name = scope, outcome.label
        self._sources: list[Column] = []
        value, used = self._evaluate(outcome, alone=False)
        self.outcome: Column = value.values if isinstance(value, Coded) else value
        if not isinstance(self.outcome, Column):
            raise DataError(f"The outcome {outcome.label} must be one column, but has several.")
        keys = () if scope.layout is None else (scope.layout.ids.name, scope.layout.times.name)
        innocent = {*keys, *_only_selecting(outcome)}
        self._sources = list({c.name: c for c in used if c.name not in innocent}.values())

    def variable(self, factor: Factor, *, alone: bool) -> Variable:
        """`alone` says that it is in no interaction, so that the fixed effect absorbs its level."""
        value, used = self._evaluate(factor, alone=alone)
        if isinstance(value, Column | Coded):
            return read_variable(value, self._scope.notes, used)
        columns = {f"{factor.label}[{key}]": as_numbers(part) for key, part in value.items()}
        numeric = {name: numbers for name, numbers in columns.items() if numbers is not None}
        if len(numeric) < len(columns):
            raise DataError(f"{factor.label} has several columns, so all must be numbers.")
        return Numeric(factor.label, numeric, used)

    def _evaluate(self, factor: Factor, *, alone: bool) -> tuple[Any, list[Column]]:
        """A column, C() of one or a dict of several; and the columns that it was computed from."""
        scope, label = self._scope, factor.label
        if factor.code is None:
            value, used = self._look_up(label)
            self._refuse_outcome(label, [c for c in self._sources if c.name == label])
            return value, used
        code = compiled(factor.tree)
        words = words_in(code).union(*(words_of(scope.context.get(n)) for n in variables_in(code)))
        scope = replace(scope, words=frozenset(words), used=[])
        return tried(factor, partial(self._compute, factor), scope, alone=alone), scope.used

    def _look_up(self, name: str) -> tuple[Any, list[Column]]:
        scope = replace(self._scope, rows=None)
        if scope.frame.find(name) is not None:
            column = scope.frame.column(name)
            return replace(column, name=name), [column]
        value: Any = scope.context.get(name)
        if not scope.is_row_aligned(value):
            raise self._unknown(name)
        value = each_column(partial(scope.restored, name), value)
        return value, [value] if isinstance(value, Column) else []

    def _compute(self, factor: Factor, scope: Scope) -> Any:
        label = factor.label
        invalid: list[str] = []
        try:
            with np.errstate(all="ignore", invalid="call", call=lambda *_: invalid.append(label)):
                value = evaluate(factor.tree, scope)
        except TwosmsError:
            raise
        except Exception as error:  # the user's own code may raise anything
            raise self._failure(label, error, scope) from None
        finally:  # this is the first thing to mend
            self._refuse_outcome(label, scope.used)
        value = each_column(partial(scope.restored, label), value)
        if invalid and isinstance(value, Column):
            undefined = pd.isna(value.values) & (scope.positions[:-1] >= 0)
            for column in scope.used:
                undefined &= ~pd.isna(column.values)
            if count := np.count_nonzero(undefined):
                scope.notes.warn(
                    f"{label} is undefined in {counted(count, 'row')}, as the log of a negative "
                    "number is, and is treated as missing there."
                )
        return value

    def _refuse_outcome(self, label: str, used: list[Column]) -> None:
        shared = [s.name for s in self._sources if any(_is_same(s, column) for column in used)]
        if shared and len(shared) == len(self._sources):
            raise from_outcome_error(label, self._name)
        if shared:
            self._scope.notes.warn(
                f"{label} uses {shared[0]}, and so does the outcome {self._name}. That is sound "
                f"only if {shared[0]} is strictly exogenous."
            )

    def _failure(self, label: str, error: Exception, scope: Scope) -> DataError:
        if isinstance(error, Misuse):
            return DataError(f"{label} {error}")
        if isinstance(error, NameError) and error.name:
            return self._unknown(name_of(error.name))
        for column in scope.used:
            if as_numbers(column) is None:
                refuse_numbers_as_text(column)
        if "is ambiguous" in str(error):
            return DataError(f"{label} asks whether a whole column is true. {LOGIC}")
        return DataError(f"{label} cannot be computed: {type(error).__name__}: {error}")

    def _unknown(self, name: str) -> DataError:
        if is_named_as_lag(name, self._name):
            return from_outcome_error(name, self._name)
        for column in self._scope.frame.names:
            if str(column).startswith(f"{name}."):
                return DataError(f"The data has no column {name!r}. Write `{column}` in backticks.")
        return self._scope.frame.unknown(name)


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
