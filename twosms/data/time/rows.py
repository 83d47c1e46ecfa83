"""Shows the user's rows in a chosen order, and puts what is computed from them back."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import take

from twosms._util.typing import IntArray
from twosms.data.containers.columns import Column, is_column, is_reordering, require_same_rows
from twosms.data.containers.frames import Frame
from twosms.data.time.layout import Layout

_FEW_ROWS = 100_000


@dataclass(frozen=True, eq=False)
class Rows:
    """A table's rows, or some of them, in one order. A cross-section has no layout."""

    frame: Frame
    layout: Layout | None
    order: IntArray | None = None
    """The user's row at each position; None for all the rows, as given."""
    renumber: bool = False
    """Whether row labels that are mere numbers start afresh, as after a sort and reset_index."""

    @classmethod
    def as_given(cls, frame: Frame, layout: Layout | None) -> "Rows":
        """All the rows but those of individuals of weight zero."""
        if layout is None or len(layout.rows) == frame.n_rows:
            return cls(frame, layout)
        kept = np.sort(np.concatenate((layout.rows, layout.unplaced())))
        return cls(frame, layout, kept if len(kept) < frame.n_rows else None)

    def reorderings(self) -> Iterator["Rows"]:
        """The rows by individual and time, and then with whole individuals in other orders."""
        assert self.layout is not None
        rows, starts, unplaced = self.layout.rows, self.layout.starts(), self.layout.unplaced()
        yield replace(self, order=np.concatenate((rows, unplaced)), renumber=True)
        n, rng = len(starts) - 1, np.random.default_rng(0)
        orders = [rng.permutation(n)]
        if len(rows) < _FEW_ROWS:  # one order may hide a rare leak between individuals by chance
            orders += [np.arange(n)[::-1], rng.permutation(n), rng.permutation(n)]
        for order in orders:
            lengths = np.diff(starts)[order]
            shifts = np.repeat(starts[order] - np.cumsum(lengths) + lengths, lengths)
            permuted = rows[np.arange(len(rows)) + shifts]
            yield replace(self, order=np.concatenate((permuted, unplaced)), renumber=True)
        if (np.diff(rows)[self.layout.continues] < 0).all():  # sorted backwards, perhaps on purpose
            yield replace(self, renumber=True)

    @cached_property
    def index(self) -> "pd.Index[Any]":
        index = pd.RangeIndex(self.frame.n_rows) if self.frame.index is None else self.frame.index
        if self.order is None:
            return index
        numbered = index.dtype.kind == "i" and index.name is None
        return pd.RangeIndex(len(self.order)) if self.renumber and numbered else index[self.order]

    @cached_property
    def positions(self) -> IntArray:
        """Where each of the user's rows lies in this order, or -1."""
        positions = np.full(self.frame.n_rows, -1, dtype=np.int64)
        positions[self.arranged(np.arange(self.frame.n_rows))] = np.arange(len(self.index))
        return positions

    def equals(self, other: "Rows") -> bool:
        first, second = (rows.arranged(np.arange(self.frame.n_rows)) for rows in (self, other))
        return np.array_equal(first, second) and self.index.equals(other.index)

    def arranged(self, values: Any) -> Any:
        return values[slice(None) if self.order is None else self.order]

    def restored(self, column: Column) -> Column:
        """A column that follows this order, in the user's."""
        self._require_all(column)
        values = column.values if self.order is None else _take(column.values, self.positions)
        return Column(column.name, values, self.frame.index)

    def realigned(self, value: Any) -> Any:
        """A series whose rows pandas has sorted, in grouping or in matching labels, put back."""
        return value.reindex(self.index) if self._is_moved(value) else value

    def are_all_in(self, value: Any) -> bool:
        """Whether a value is a column with all these rows, and not one that has been sorted."""
        return is_column(value) and len(value) == len(self.index) and not self._is_moved(value)

    def are_grouped_by(self, key: Any = None, *_: Any) -> bool:
        """Whether a first argument of groupby is the individual's id, or the first index level."""
        label = getattr(key, "name", key)
        ids = () if self.layout is None else (self.layout.ids.name, 0)
        return isinstance(label, str | int) and label in ids

    def by_individual(self, column: Any) -> Any:
        assert self.layout is not None
        series = pd.Series(column, getattr(column, "index", self.index))
        return series.groupby(self.arranged(self.layout.ids.codes))

    def lagged(self, column: Column, periods: int) -> "pd.Series[Any]":
        """Each row's value from its individual's row that many periods before."""
        assert self.layout is not None
        self._require_all(column)
        earlier = self.layout.earlier(periods)
        if self.order is not None:
            earlier = np.append(self.positions, -1)[earlier[self.order]]
        return pd.Series(_take(column.values, earlier), self.index, name=column.name, copy=False)

    def _is_moved(self, value: Any) -> bool:
        return isinstance(value, pd.Series) and is_reordering(value.index, self.index)

    def _require_all(self, column: Column) -> None:
        rows = Column("The data", np.broadcast_to(False, len(self.index)), self.index)
        require_same_rows([rows, column])


def _take(values: Any, positions: IntArray) -> Any:
    """The values at some positions, and a missing value for -1."""
    if values.dtype == bool and positions.min() < 0:
        values = pd.array(values, dtype="boolean")
    return take(values, positions, allow_fill=True)
