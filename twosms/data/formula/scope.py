"""What the names in a formula stand for, with the rows in a chosen order."""

import builtins
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import CellType, FunctionType
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import take

from twosms._util.checks import whole_number
from twosms._util.typing import IntArray
from twosms.data.containers.columns import (
    Column,
    as_column,
    as_numbers,
    is_column,
    is_reordering,
    is_single,
    own_name,
    require_same_rows,
)
from twosms.data.containers.frames import Frame
from twosms.data.containers.labels import tidied
from twosms.data.formula.comparisons import COMPARES, LOOKS_UP
from twosms.data.formula.functions import FUNCTIONS, each_column, standard_name
from twosms.data.formula.operations import as_number
from twosms.data.formula.reading import variables_in, words_of
from twosms.data.messages import Notes
from twosms.data.time.layout import Layout
from twosms.errors import DataError

_DEEPEST = 3  # functions within functions


@dataclass(eq=False)
class Scope:
    """Looks a name up among the columns, then the user's variables, then the formula functions."""

    frame: Frame
    context: Mapping[str, object]
    layout: Layout | None
    notes: Notes
    rows: IntArray | None = None
    """The user's rows, in the order in which the expression sees them; None for all, as given."""
    renumber: bool = False
    """Whether row labels that are mere numbers start afresh, as after a sort and reset_index."""
    words: frozenset[str] = frozenset()
    """What the expression and the user's functions in it mention."""
    watched: Callable[[Any], Any] = lambda value: value
    """What a trial makes of each series and table before the expression gets it."""
    used: list[Column] = field(default_factory=list)
    """The columns and the user's own arrays that have been read, in the user's order."""

    @cached_property
    def index(self) -> "pd.Index[Any]":
        index = pd.RangeIndex(self.frame.n_rows) if self.frame.index is None else self.frame.index
        if self.rows is None:
            return index
        numbered = index.dtype.kind == "i" and index.name is None
        return pd.RangeIndex(len(self.rows)) if self.renumber and numbered else index[self.rows]

    @cached_property
    def positions(self) -> IntArray:
        """Where each of the user's rows lies in `rows`, or -1. An extra last entry is -1 too."""
        positions = np.full(self.frame.n_rows + 1, -1, dtype=np.int64)
        positions[self._ordered(np.arange(self.frame.n_rows))] = np.arange(len(self.index))
        return positions

    def value(self, name: str) -> Any:
        if self.frame.find(name) is not None:
            return self.column(name)
        return self.adopt(name, self.variable(name))

    def function(self, name: str) -> Any:
        """A column, or a number, named C or log doesn't hide the function when that is called."""
        for known in (self.context, self._functions):
            if callable(known.get(name)):
                return self.adopt(name, known[name])
        hint = f" Write np.{name}()." if hasattr(np, name) else ""
        raise DataError(f"The formula calls {name}(), which is not defined.{hint}")

    def variable(self, name: str) -> Any:
        for known in (self.context, self._functions):
            if name in known:
                return known[name]
        raise NameError(name, name=name)

    def column(self, name: str) -> Any:
        """Numbers become float64, so that age**2 doesn't overflow in Stata's one-byte integers."""
        return self._read(self.frame.column(name), np.float64)

    def adopt(self, name: str, value: Any, depth: int = 0) -> Any:
        """One of the user's own objects, with whatever holds one value a row put in order."""
        if callable(value) and not depth and (standard := standard_name(value)):
            return self._functions[standard]
        if isinstance(value, FunctionType) and words_of(value) and self.rows is not None:
            return self._rebound(value, depth + 1) if depth < _DEEPEST else value
        if not self.is_row_aligned(value):
            return value
        if isinstance(value, pd.Series | pd.DataFrame):
            labels = self.frame.row_labels()
            if not depth:
                require_same_rows([labels, replace(labels, name=name, index=value.index)])
            if not value.index.equals(replace(self, rows=None).index):
                return value  # perhaps a table to look values up in
        if isinstance(value, pd.DataFrame):
            named = [j for j, key in enumerate(value.columns) if key in self.words]
            self.used += [as_column(value.columns[j], value.iloc[:, j]) for j in named]
            return self.watched(self._ordered(value.iloc).set_axis(self.index))
        if len(getattr(value, "shape", ())) > 1 or (isinstance(value, list) and np.ndim(value[0])):
            return self._ordered(value) if isinstance(value, np.ndarray) else value
        series = self._read(as_column(own_name(value, name), value), np.int64)
        return series.to_numpy(copy=True) if isinstance(value, np.ndarray | list) else series

    def is_row_aligned(self, value: object) -> bool:
        shape = (len(value),) if isinstance(value, list) else getattr(value, "shape", None)
        return isinstance(shape, tuple) and shape[:1] == (self.frame.n_rows,)

    def is_whole(self, value: Any) -> bool:
        """Whether a value is a column with all the rows, and not one that has been sorted."""
        return is_column(value) and len(value) == len(self.index) and not self._is_moved(value)

    def by_individual(self, column: Any) -> Any:
        assert self.layout is not None
        series = pd.Series(as_number(column), getattr(column, "index", self.index))
        return series.groupby(self._ordered(self.layout.ids.codes))

    def realigned(self, value: Any) -> Any:
        """A series whose rows pandas has sorted, in grouping or in matching labels, put back."""
        return value.reindex(self.index) if self._is_moved(value) else value

    def restored(self, name: str, value: object) -> Column:
        """A result as a column in the user's order."""
        column = as_column(name, self.realigned(value) if "groupby" in self.words else value)
        rows = Column("The data", np.broadcast_to(False, len(self.index)), self.index)
        require_same_rows([rows, column])
        values = column.values if self.rows is None else _take(column.values, self.positions[:-1])
        return Column(name, values, self.frame.index)

    def _is_moved(self, value: Any) -> bool:
        return isinstance(value, pd.Series) and is_reordering(value.index, self.index)

    def _ordered(self, values: Any) -> Any:
        return values[slice(None) if self.rows is None else self.rows]

    def _read(self, column: Column, integers: type) -> Any:
        """Labels tidied, and numbers widened; but float32 is compared at its own precision."""
        self.used.append(column)
        values: Any = column.values
        numbers, kind = as_numbers(column), values.dtype.kind
        if numbers is None:
            values = tidied(column, self.notes)
        elif kind == "b":
            values = values if isinstance(values, np.ndarray) else pd.array(values, dtype="boolean")
        elif is_single(numbers) and self.words & (COMPARES | LOOKS_UP):
            values = numbers
        elif kind not in "iu" or not _skipped_by_floats(numbers):
            wide = np.float64 if numbers.dtype.kind == "f" else integers
            values = numbers.astype(wide, copy=False)
        dtype = object if values.dtype == object else None
        copy = self.rows is None and values is column.values  # the user's function may write to it
        series = pd.Series(self._ordered(values), self.index, dtype, column.name, copy=copy)
        return self.watched(series)

    def _rebound(self, function: FunctionType, depth: int) -> FunctionType:
        """A copy of the user's function, in which the arrays that it refers to are in order too."""
        code, known = function.__code__, function.__globals__
        self.words |= words_of(function)
        names = {k: self.adopt(k, known[k], depth) for k in variables_in(code) if k in known}
        cells = zip(code.co_freevars, function.__closure__ or (), strict=True)
        closure = tuple(CellType(self.adopt(k, cell.cell_contents, depth)) for k, cell in cells)
        defaults = tuple(self.adopt(code.co_name, v, depth) for v in function.__defaults__ or ())
        rebound = FunctionType(code, known | names, None, defaults, closure)
        rebound.__kwdefaults__ = function.__kwdefaults__
        return rebound

    @property
    def _functions(self) -> dict[str, Any]:
        return vars(builtins) | FUNCTIONS | {"Q": self.column, "lag": self._lag, "diff": self._diff}

    def _lag(self, values: Any, periods: int = 1) -> Any:
        if self.layout is None:
            raise DataError("lag() and diff() need a panel, and this is a cross-section.")
        earlier = self.layout.earlier(whole_number("The periods of a lag", periods))
        earlier = earlier if self.rows is None else self.positions[earlier[self.rows]]

        def lagged(value: Any) -> "pd.Series[Any]":
            column = as_column(own_name(value, "A lag's argument"), as_number(value))
            require_same_rows([Column("The data", earlier), column])
            series = pd.Series(_take(_parsed(column.values), earlier), self.index, copy=False)
            return series.rename(column.name)

        return each_column(lagged, values)

    def _diff(self, values: Any, periods: int = 1) -> Any:
        def change(value: Any) -> Any:
            now = _parsed(as_column("A difference's argument", as_number(value)).values)
            now = np.asarray(now) if isinstance(now, pd.Categorical) else now
            return self._lag(now, periods).rsub(now)

        return each_column(change, values)


def _skipped_by_floats(integers: Any) -> bool:
    return any(abs(float(extreme.reduce(integers))) >= 2**53 for extreme in (np.fmin, np.fmax))


def _parsed(values: Any) -> Any:
    """Objects as floats, if they all read as such."""
    try:
        return values.astype(np.float64) if values.dtype == object else values
    except (TypeError, ValueError):
        return values


def _take(values: Any, positions: IntArray) -> Any:
    """The values at some positions, and a missing value for -1."""
    if values.dtype == bool and positions.min() < 0:
        values = pd.array(values, dtype="boolean")
    return take(values, positions, allow_fill=True)
