"""What the names in a formula stand for."""

import builtins
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from twosms.data.containers.columns import (
    Column,
    as_column,
    as_numbers,
    is_single,
    own_name,
    require_same_rows,
)
from twosms.data.containers.labels import tidied
from twosms.data.formula.functions import FUNCTIONS, diff, lag, standard_name, undefined
from twosms.data.messages import Notes
from twosms.data.time.rows import Rows


@dataclass(eq=False)
class Scope:
    """Looks a name up among the columns, then the user's variables, then the formula functions."""

    rows: Rows
    context: Mapping[str, object]
    notes: Notes
    single: bool = False
    """Whether a float32 column is read as it is stored, so that it can be compared with 0.2."""
    words: set[str] = field(default_factory=set)
    """The attributes and text in the expression, which may name the columns of a table."""
    unseen: set[str] = field(default_factory=set)
    """Likewise for what it does out of sight: inside the user's functions, or to whole tables."""
    used: dict[object, Column] = field(default_factory=dict)
    """The columns and the user's own arrays that have been read, in the user's order."""
    _values: dict[str, Any] = field(default_factory=dict, init=False)

    @cached_property
    def for_comparing(self) -> "Scope":
        return replace(self, single=True)

    def value(self, name: str) -> Any:
        if name not in self._values:
            is_data = self.rows.frame.find(name) is not None
            value = self._column(name) if is_data else self.adopt(name, self.variable(name))
            self._values[name] = value
        return self._values[name]

    def function(self, name: str) -> Any:
        """A column, or a number, named C or log doesn't hide the function when that is called."""
        for known in (self.context, self._functions):
            if callable(known.get(name)):
                return self.adopt(name, known[name])
        raise undefined(name)

    def variable(self, name: str) -> Any:
        for known in (self.context, self._functions):
            if name in known:
                return known[name]
        raise NameError(name, name=name)

    def adopt(self, name: str, value: Any) -> Any:
        """One of the user's own objects, as the expression is to see it."""
        if callable(value) and (standard := standard_name(value)):
            return self._functions[standard]
        if isinstance(value, pd.Series | pd.DataFrame) and self.is_row_aligned(value):
            labels = self.rows.frame.row_labels()
            require_same_rows([labels, replace(labels, name=name, index=value.index)])
        return self.in_order(name, value)

    def in_order(self, name: str, value: Any) -> Any:
        """An array or a table with the data's rows, put in order. Anything else is as it was."""
        if not self.is_row_aligned(value):
            return value
        is_labelled = isinstance(value, pd.Series | pd.DataFrame)
        if is_labelled and not value.index.equals(replace(self.rows, order=None).index):
            return value  # perhaps a table to look values up in
        if isinstance(value, pd.DataFrame):
            for key in (self.words | self.unseen).intersection(value.columns):
                self.used[name, key] = as_column(key, value[[key]].iloc[:, 0])
            return self.rows.arranged(value.iloc).set_axis(self.rows.index)
        if len(getattr(value, "shape", ())) > 1 or (isinstance(value, list) and np.ndim(value[0])):
            return self.rows.arranged(value) if isinstance(value, np.ndarray) else value
        column = self.used[name, None] = as_column(own_name(value, name), value)
        series = self._read(column, np.int64)
        return series.to_numpy(copy=True) if isinstance(value, np.ndarray | list) else series

    def is_row_aligned(self, value: object) -> bool:
        shape = (len(value),) if isinstance(value, list) else getattr(value, "shape", None)
        return isinstance(shape, tuple) and shape[:1] == (self.rows.frame.n_rows,)

    def incomplete_rows(self) -> Any:
        """The user's rows in which something that has been read is missing."""
        return np.any([pd.isna(column.values) for column in self.used.values()], axis=0)

    @property
    def _functions(self) -> dict[str, Any]:
        along_time = {"lag": partial(lag, self.rows), "diff": partial(diff, self.rows)}
        return vars(builtins) | FUNCTIONS | along_time | {"Q": self._column}

    def _column(self, name: str) -> Any:
        self.used[name] = self.rows.frame.column(name)
        return self._read(self.used[name], np.float64)

    def _read(self, column: Column, integers: type) -> Any:
        """Labels tidied, and numbers widened, so that age**2 doesn't overflow in one byte."""
        values: Any = column.values
        numbers, kind = as_numbers(column), values.dtype.kind
        if numbers is None:
            values = tidied(column, self.notes)
        elif kind == "b":
            values = values if isinstance(values, np.ndarray) else pd.array(values, dtype="boolean")
        elif self.single and is_single(numbers):
            values = numbers
        elif kind not in "iu" or not _skipped_by_floats(numbers):
            values = numbers.astype(float if numbers.dtype.kind == "f" else integers, copy=False)
        dtype = object if values.dtype == object else None
        copy = self.rows.order is None and values is column.values  # a function may write to it
        return pd.Series(self.rows.arranged(values), self.rows.index, dtype, column.name, copy=copy)


def _skipped_by_floats(integers: Any) -> bool:
    return any(abs(float(extreme.reduce(integers))) >= 2**53 for extreme in (np.fmin, np.fmax))
