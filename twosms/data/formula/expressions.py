"""Evaluates the names and Python expressions in a formula, so that missing stays missing."""

import ast
import builtins
import re
import sys
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from twosms._util.typing import BoolArray
from twosms.data.containers.columns import Column, as_column, as_numbers, require_same_rows
from twosms.data.containers.frames import Frame
from twosms.data.containers.labels import read_labels
from twosms.data.formula.comparisons import Comparisons
from twosms.data.formula.syntax import Factor, name_of
from twosms.data.formula.transforms import AsCategories, formula_functions
from twosms.data.lags import is_named_as_lag, lagged_outcome_error
from twosms.data.messages import Notes, counted
from twosms.data.time.layout import Layout
from twosms.data.variables import Numeric, Variable, read_variable, refuse_numbers_as_text
from twosms.errors import DataError, TwosmsError

_SEEKS_MISSING = {"isna", "isnull", "isnan", "notna", "notnull", "isfinite"}
_FILLS_MISSING = {"fillna", "ffill", "bfill", "interpolate", "combine_first", "nan_to_num"}
_ACROSS_ROWS = {"shift", "diff", "pct_change", "roll"}


def caller_context(depth: int = 0) -> Mapping[str, object]:
    """The variables that a formula may use: those of the caller's caller, or `depth` further up."""
    frame = sys._getframe(1)
    for _ in range(depth + 1):
        frame = frame.f_back or frame
    return ChainMap(dict(frame.f_locals), frame.f_globals)


class Evaluator:
    """Looks a name up among the columns, then the user's variables, then the formula functions."""

    def __init__(
        self,
        frame: Frame,
        context: Mapping[str, object],
        outcome: str,
        layout: Layout | None,
        notes: Notes,
    ) -> None:
        self._frame, self._context, self._outcome = frame, context, outcome
        self._layout, self._notes = layout, notes

    def column(self, factor: Factor) -> Column:
        """A factor that has one value a row, as the outcome must."""
        value = self._evaluate(factor)
        return value.column if isinstance(value, AsCategories) else self._one(factor.label, value)

    def variable(self, factor: Factor) -> Variable:
        value = self._evaluate(factor)
        if isinstance(value, AsCategories):
            return value.read(factor.label, self._notes)
        parts = _parts(value)
        if parts is None:
            return read_variable(self._one(factor.label, value), self._notes)
        columns = {}
        for key, part in parts.items():
            name = f"{factor.label}[{key}]"
            numbers = as_numbers(self._one(name, part))
            if numbers is None:
                raise DataError(f"{factor.label} has several columns, so all must be numbers.")
            columns[name] = numbers
        return Numeric(factor.label, columns)

    def _one(self, name: str, value: object) -> Column:
        column = value if isinstance(value, Column) else as_column(name, value)
        require_same_rows([self._frame.row_labels(), column])
        return replace(column, name=name, index=self._frame.index)

    def _evaluate(self, factor: Factor) -> object:
        if factor.code is not None:
            return self._compute(factor.label, ast.parse(factor.code.strip(), mode="eval"))
        if self._frame.find(factor.label) is not None:
            return self._frame.column(factor.label)
        value: Any = self._context.get(factor.label)
        shape = (len(value),) if isinstance(value, list) else getattr(value, "shape", None)
        if isinstance(shape, tuple) and shape[:1] == (self._frame.n_rows,):
            return value
        raise self._unknown(factor.label)

    def _unknown(self, name: str) -> DataError:
        if is_named_as_lag(name, self._outcome):
            return lagged_outcome_error(name, self._outcome)
        for column in self._frame.names:
            if str(column).startswith(f"{name}."):
                return DataError(f"The data has no column {name!r}. Write `{column}` in backticks.")
        return self._frame.unknown(name)

    def _compute(self, label: str, tree: ast.Expression) -> object:
        methods = {node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
        self._refuse_shifts(label, methods)
        inputs: list[Column] = []
        scope = self._scope(tree, inputs)
        comparisons = Comparisons(self._frame.n_rows)
        scope[comparisons.NAME] = comparisons.watch
        watched = ast.fix_missing_locations(comparisons.visit(tree))
        invalid: list[str] = []
        try:
            with np.errstate(all="ignore", invalid="call", call=lambda *_: invalid.append(label)):
                value = eval(compile(watched, "<formula>", "eval"), scope)
        except TwosmsError:
            raise
        except Exception as error:  # the user's own code may raise anything
            raise self._failure(label, error, inputs) from error
        missing = np.zeros(self._frame.n_rows, dtype=bool)
        for column in inputs:
            missing |= pd.isna(column.values)
        if invalid:
            self._warn_of_undefined(label, value, missing)
        if methods & _SEEKS_MISSING:
            return value
        if methods & _FILLS_MISSING:
            missing[:] = False
        return self._keep_missing(label, value, comparisons.missing, missing)

    def _refuse_shifts(self, label: str, methods: set[str]) -> None:
        if self._layout is None or not methods & _ACROSS_ROWS or "groupby" in methods:
            return
        if re.match(rf"(I\()?`?{re.escape(self._outcome)}`?\.shift\(", label):
            raise lagged_outcome_error(label, self._outcome)
        raise DataError(
            f"{label} would run across individuals and over gaps. Write lag(x) or diff(x), "
            "which follow each individual's periods."
        )

    def _scope(self, tree: ast.Expression, inputs: list[Column]) -> dict[str, object]:
        """The value of each name in an expression. The columns that it uses join `inputs`."""
        nodes = list(ast.walk(tree))
        keep_bool = _wants_bools(nodes)

        def series(name: str) -> "pd.Series[Any]":
            inputs.append(self._frame.column(name))
            return self._series(inputs[-1], keep_bool=keep_bool)

        functions = ChainMap(formula_functions(series, self._layout), vars(builtins))
        called = {id(node.func) for node in nodes if isinstance(node, ast.Call)}
        scope: dict[str, object] = {}
        for node in nodes:
            if not isinstance(node, ast.Name):
                continue
            name = name_of(node.id)
            if id(node) in called:  # a column or a number named C or log doesn't hide the function
                node.id = f"_call_{node.id}"
                scope[node.id] = self._function(name, functions)
            elif self._frame.find(name) is not None:
                scope[node.id] = series(name)
            elif name in self._context:
                value = scope[node.id] = self._context[name]
                if isinstance(value, pd.Series) and len(value) == self._frame.n_rows:
                    inputs.append(self._one(name, value))
            elif name in functions:
                scope[node.id] = functions[name]
        return scope

    def _function(self, name: str, functions: Mapping[str, object]) -> object:
        own = self._context.get(name)
        if not callable(own) and name not in functions:
            raise DataError(f"The formula calls {name}(), which is not defined.")
        return own if callable(own) else functions[name]

    def _series(self, column: Column, *, keep_bool: bool) -> "pd.Series[Any]":
        """Numbers become float64, so that age**2 doesn't overflow in Stata's one-byte integers."""
        values, numbers = column.values, as_numbers(column)
        if numbers is None and values.dtype.kind in "OU" and not _is_typed(column):
            labels = read_labels(column, self._notes)
            values = labels.spread(labels.levels.astype(object), None)
        elif numbers is not None and not (keep_bool and values.dtype.kind == "b"):
            floats = numbers.astype(np.float64)
            large_integers = values.dtype.kind in "iu" and (np.abs(floats) >= 2**53).any()
            values = values if large_integers else floats
        dtype = object if values.dtype == object else None
        return pd.Series(values, self._frame.index, dtype=dtype, name=column.name, copy=True)

    def _failure(self, label: str, error: Exception, inputs: list[Column]) -> DataError:
        if isinstance(error, NameError) and error.name:
            return self._unknown(name_of(error.name))
        for column in inputs:
            if as_numbers(column) is None:
                refuse_numbers_as_text(column)
        return DataError(f"{label} cannot be computed: {type(error).__name__}: {error}")

    def _warn_of_undefined(self, label: str, value: Any, missing: BoolArray) -> None:
        if isinstance(value, pd.Series | np.ndarray) and value.shape == missing.shape:
            count = np.count_nonzero(np.asarray(pd.isna(value)) & ~missing)
            if count:
                self._notes.warn(
                    f"{label} is undefined in {counted(count, 'row')}, as the log of a negative "
                    "number is, and is treated as missing there."
                )

    def _keep_missing(self, label: str, value: Any, compared: BoolArray, used: BoolArray) -> object:
        """Blank the rows where a missing value was compared.

        Floats carry NaN by themselves; other results are also blanked where one was merely used.
        """
        if not (compared.any() or used.any()) or _parts(value) is not None:
            return value
        if isinstance(value, AsCategories):
            inner = self._keep_missing(label, value.column, compared, used)
            return replace(value, column=self._one(label, inner))
        column = self._one(label, value)
        missing = compared if column.values.dtype.kind == "f" else compared | used
        numbers = as_numbers(column)
        if numbers is not None:
            return np.where(missing, np.nan, numbers)
        return pd.Series(column.values).mask(missing).array


def _wants_bools(nodes: list[ast.AST]) -> bool:
    """Logic and C() do. For arithmetic they become numbers, or True + True would be True."""
    if any(isinstance(node, ast.Invert | ast.BitAnd | ast.BitOr) for node in nodes):
        return True
    categorical = any(isinstance(node, ast.Name) and node.id == "C" for node in nodes)
    return categorical and not any(isinstance(node, ast.BinOp) for node in nodes)


def _is_typed(column: Column) -> bool:
    """Whether pandas has a type for the column that offers more than text does."""
    kinds = pd.CategoricalDtype | pd.PeriodDtype | pd.IntervalDtype
    return isinstance(column.values.dtype, kinds)


def _parts(value: object) -> Mapping[object, object] | None:
    """The columns of a value that has several."""
    if isinstance(value, pd.DataFrame):
        return dict(value.items()) or None
    if isinstance(value, np.ndarray) and value.ndim == 2 and value.shape[1] > 1:
        return dict(enumerate(value.T))
    return value if isinstance(value, Mapping) and value else None
