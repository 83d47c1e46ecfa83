"""Finds columns by name in a table that narwhals knows, a dict or a record array."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from twosms._util.checks import suggest
from twosms.data.containers.columns import Column, as_column, as_table, own_name
from twosms.errors import DataError


@dataclass(frozen=True, eq=False)
class Frame:
    """A table whose columns are converted only when they are asked for."""

    names: list[Hashable]
    """The columns, then the levels of a pandas index."""
    n_columns: int
    n_rows: int
    read: Callable[[int], Column]
    """The column or index level at a position in `names`."""
    index: "pd.Index[Any] | None" = None

    def find(self, name: Hashable) -> int | None:
        """The position of a name. An accent matches whether it is one character or two."""
        found = [j for j, known in enumerate(self.names) if str(known) == str(name)]
        found = found or [j for j, known in enumerate(self.names) if _fold(known) == _fold(name)]
        if len(found) > 1 and found[1] < self.n_columns:
            raise DataError(f"The data has several columns named {name!r}. Rename all but one.")
        return found[0] if found else None

    def column(self, name: Hashable) -> Column:
        position = self.find(name)
        if position is None:
            raise self.unknown(name)
        return self.read(position)

    def unknown(self, name: Hashable) -> DataError:
        known = [known for known in self.names if known is not None]
        alike = [item for item in known if str(item).strip().lower() == str(name).lower()]
        advice = f"Did you mean {alike[0]!r}?" if alike else suggest(name, known)
        if self.n_columns == 1 and re.search("[;\t|,]", str(self.names[0])):
            advice = f"Its only column is {self.names[0]!r}: give the file's separator as sep=."
        return DataError(f"The data has no column {name!r}. {advice}")

    def argument(self, role: str, given: Any) -> Column | None:
        """An argument such as `cluster`, given as a column's name or as one value a row."""
        is_short = isinstance(given, list | tuple) and 0 < len(given) < self.n_rows
        if is_short and isinstance(given[0], str) and given[0] in self.names:
            _refuse_several(role, len(given))
            given = given[0]
        if isinstance(given, str | int | np.integer):
            return self.column(given)
        return as_argument(role, given)

    def row_labels(self) -> Column:
        """A stand-in for the rows, against which other columns are checked."""
        return Column("The data", np.broadcast_to(False, self.n_rows), self.index)


def as_argument(role: str, given: Any) -> Column | None:
    """An argument that holds one value a row, if it is given."""
    if given is None:
        return None
    if len(getattr(given, "shape", ())) == 2:
        _refuse_several(role, given.shape[1])
    elif isinstance(given, list) and len(given) == 2 and hasattr(given[0], "__array__"):
        _refuse_several(role, 2 if np.ndim(given[0]) else 1)
    return as_column(own_name(given, role), given)


def _refuse_several(role: str, n_columns: int) -> None:
    if n_columns > 1 and role == "cluster":
        raise DataError(
            "cluster takes one column: two-way clustering is not offered. Combining the columns "
            "is something else, as it gives smaller clusters. If one nests the other, give the "
            "coarser."
        )
    if n_columns > 1:
        raise DataError(f"{role} takes one column. Combine the {n_columns} into one first.")


def _fold(name: Hashable) -> str:
    return unicodedata.normalize("NFKC", str(name))


def as_frame(data: Any) -> Frame | None:
    """The table as a `Frame`, or None if it isn't a table with named columns."""
    data = as_table(data)
    if isinstance(data, pd.DataFrame):
        return _from_pandas(data)
    if isinstance(data, Mapping):
        return _from_mapping(data)
    if isinstance(data, np.ndarray):
        fields = data.dtype.names
        return _from_mapping({name: data[name] for name in fields}) if fields else None
    if isinstance(data, list | tuple):
        records = data and all(isinstance(row, Mapping) for row in data)
        return _from_pandas(pd.DataFrame(list(data), dtype=object)) if records else None
    if not isinstance(data, nw.DataFrame):
        return None
    names = data.columns
    return Frame(list(names), len(names), len(data), lambda j: as_column(names[j], data[names[j]]))


def _from_pandas(data: pd.DataFrame) -> Frame:
    names: list[Hashable] = [*data.columns, *data.index.names]
    n_columns = data.shape[1]

    def read(j: int) -> Column:
        source = data.iloc[:, j] if j < n_columns else data.index.get_level_values(j - n_columns)
        return replace(as_column(str(names[j]), source), index=data.index)

    return Frame(names, n_columns, len(data), read, data.index)


def _from_mapping(data: Mapping[Hashable, object]) -> Frame:
    names = list(data)
    columns = [as_column(str(name), source) for name, source in data.items()]
    index = next((column.index for column in columns if column.index is not None), None)
    return Frame(names, len(names), len(columns[0]) if columns else 0, columns.__getitem__, index)
