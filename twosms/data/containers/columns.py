"""One named column, whatever it came in."""

import decimal
import numbers
import sys
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.extensions import ExtensionArray

from twosms.errors import DataError

AnyArray = NDArray[Any]
Values = AnyArray | ExtensionArray

_NUMERIC_OBJECTS = {"boolean", "decimal", "empty", "floating", "integer", "mixed-integer-float"}
_ARROW_IN_PANDAS = {"bool[pyarrow]", "string[pyarrow]", "large_string[pyarrow]"}  # read as they are


@dataclass(frozen=True, eq=False)
class Column:
    """One value a row. The values may be the user's own array, so they are never written to."""

    name: str
    values: Values
    index: "pd.Index[Any] | None" = None
    """The row labels, if the column came from pandas."""

    def __len__(self) -> int:
        return len(self.values)


def own_name(source: object, default: str) -> str:
    """The name that a series carries, if it has one."""
    name = getattr(source, "name", None)
    return name if isinstance(name, str) and name else default


def as_table(source: Any) -> Any:
    """A table or series of another library, in memory and in pandas or narwhals; else as it is."""
    if isinstance(source, pd.DataFrame | pd.Series | np.ndarray | list | tuple):
        return source
    try:
        if arrow := sys.modules.get("pyarrow"):
            if isinstance(source, arrow.RecordBatch | arrow.RecordBatchReader):
                source = arrow.table(source)
            elif isinstance(source, arrow.Array):
                source = arrow.chunked_array([source])
        table = nw.from_native(source, allow_series=True, pass_through=True)
        if isinstance(table, nw.LazyFrame):
            table = table.collect() if table.implementation.is_polars() else _run_query(table)
    except Exception as error:  # a query may fail in any way
        raise DataError(f"The {type(source).__name__} cannot be read: {error}") from None
    in_pandas = isinstance(table, nw.DataFrame | nw.Series) and table.implementation.is_pandas()
    return table.to_native() if in_pandas else table


def _run_query(query: "nw.LazyFrame[Any]") -> Any:
    """A query's rows in pandas, which gets wide integers and decimals as floats.

    Columns that a float would round, such as long ids, are fetched again as exact decimals.
    """
    table = query.collect("pandas").to_native()
    rounded = [
        name
        for name, dtype in query.collect_schema().items()
        if dtype in (nw.Decimal, nw.Int128) and (table[name].abs() >= 2**53).any()
    ]
    if rounded:
        table = query.with_columns(nw.col(rounded).cast(nw.String)).collect("pandas").to_native()
        table[rounded] = table[rounded].map(decimal.Decimal, na_action="ignore")
    return table


def as_column(name: str, source: Any) -> Column:
    """A series, an array, a list or a table with one column, as a `Column`."""
    source = as_table(source)
    if isinstance(source, pd.DataFrame) and source.shape[1] == 1:
        source = source.iloc[:, 0]
    if isinstance(source, nw.DataFrame):
        source = source[:, 0] if source.shape[1] == 1 else source.to_numpy()
    if isinstance(source, pd.MultiIndex):
        return Column(name, source.to_numpy())
    if isinstance(source, pd.Series | pd.Index | ExtensionArray):
        index = source.index if isinstance(source, pd.Series) else None
        return replace(_from_pandas(name, getattr(source, "array", source)), index=index)
    if isinstance(source, nw.Series):
        try:
            return Column(name, _exact_values(source))
        except Exception as error:  # each library has its own kinds
            raise DataError(f"The column {name} cannot be read: {error}") from None
    array = as_array(name, source)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise DataError(f"{name} must hold one value a row, but has the shape {array.shape}.")
    return Column(name, array)


def as_array(name: str, source: Any) -> AnyArray:
    """A plain NumPy array of any shape, in which masked entries are missing."""
    if isinstance(source, str | bytes | Mapping | Set) or not isinstance(source, Iterable):
        raise DataError(f"{name} must be an array, a series or a list, not {source!r:.60}.")
    if isinstance(source, np.ma.MaskedArray):
        array = np.array(source.data, dtype=object)
        array[np.ma.getmaskarray(source)] = None
        return array
    if hasattr(source, "toarray"):  # a SciPy sparse matrix
        source = source.toarray()
    try:
        # Left to itself, NumPy would turn a mixed list into text and round its large integers.
        array = np.asarray(source) if hasattr(source, "__array__") else np.array(list(source), "O")
    except (TypeError, ValueError) as error:
        raise DataError(f"{name} cannot be read as an array: {error}") from None
    if array.dtype.kind == "V":
        raise DataError(f"{name} holds records, where one value a row is needed.")
    if array.dtype.kind == "f" and array.dtype.itemsize not in (4, 8):
        return array.astype(np.float64)
    if array.dtype.kind not in "biufmM":
        return array.astype(object, copy=False)
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder("="))


def _from_pandas(name: str, values: Any) -> Column:
    if isinstance(values, pd.arrays.NumpyExtensionArray | pd.arrays.SparseArray):
        return Column(name, as_array(name, np.asarray(values)))
    if isinstance(values.dtype, np.dtype):  # dates without a time zone, and durations
        return Column(name, np.asarray(values))
    if isinstance(values.dtype, pd.ArrowDtype) and str(values.dtype) not in _ARROW_IN_PANDAS:
        return as_column(name, values.__arrow_array__())
    return Column(name, values)


def _exact_values(series: "nw.Series[Any]") -> Values:
    """The values of a polars or Arrow column, exactly and without needing pyarrow."""
    dtype = series.dtype
    if isinstance(dtype, nw.Enum):
        return pd.Categorical(series.to_list(), categories=list(dtype.categories), ordered=True)
    if getattr(getattr(series.to_native(), "type", None), "ordered", False):  # an Arrow dictionary
        categories = series.to_native().combine_chunks().dictionary.drop_null().unique().to_pylist()
        return pd.Categorical(series.to_list(), categories=categories, ordered=True)
    if dtype == nw.Categorical:
        return pd.Categorical(series.to_list())
    if dtype == nw.Datetime and getattr(dtype, "time_zone", None):
        return np.asarray(series.dt.replace_time_zone(None).to_numpy())
    if dtype in (nw.Float32, nw.Float64, nw.Datetime, nw.Duration):
        return np.asarray(series.to_numpy())
    if dtype == nw.Date:
        return np.asarray(series.to_numpy(), dtype="datetime64[D]")
    if dtype.is_integer() and dtype not in (nw.Int128, nw.UInt128):
        if not series.null_count():
            return np.asarray(series.to_numpy())
        return pd.arrays.IntegerArray(
            np.array(series.fill_null(0).to_numpy()), np.array(series.is_null().to_numpy())
        )
    return np.fromiter(series.to_list(), dtype=object, count=len(series))


def is_column(value: object) -> bool:
    return isinstance(value, pd.Series | np.ndarray | ExtensionArray) and value.ndim == 1


def is_number(value: object) -> bool:
    real = isinstance(value, numbers.Real | decimal.Decimal | np.bool_)
    return real and not isinstance(value, np.timedelta64)


def is_single(values: Any) -> bool:
    """Whether the values are floats of single precision."""
    return bool(values.dtype.kind == "f" and getattr(values.dtype, "itemsize", 8) == 4)


def exact_below(values: Values) -> float:
    """The size from which a float type skips whole numbers."""
    return 2.0**24 if is_single(values) else 2.0**53 if values.dtype.kind == "f" else np.inf


def as_numbers(column: Column) -> AnyArray | None:
    """A numeric array with NaN where a value is missing, or None if the column isn't numeric."""
    values = column.values
    if isinstance(values, pd.Categorical):
        return None
    if values.dtype.kind in "biuf":
        if isinstance(values, np.ndarray):
            return values
        precision = np.float32 if is_single(values) else np.float64
        return values.to_numpy(dtype=precision, na_value=np.nan)
    if values.dtype.kind != "O" or isinstance(values.dtype, pd.StringDtype):
        return None
    objects = np.asarray(values, dtype=object)
    try:
        present = ~pd.isna(objects)
        kind = pd.api.types.infer_dtype(objects[present])
        if kind not in _NUMERIC_OBJECTS and not all(map(is_number, objects[present])):
            return None
        floats = np.full(len(objects), np.nan)
        floats[present] = objects[present].astype(np.float64)
    except (ArithmeticError, ValueError) as error:
        raise DataError(f"{column.name} holds a number that cannot be used: {error}") from None
    return floats


def same_values(one: Values, other: Values) -> bool:
    """Whether two arrays are equal, missing values included, whatever their types."""
    first, second = pd.Series(one, copy=False), pd.Series(other, copy=False)
    if first.dtype != second.dtype:
        first, second = first.astype(object), second.astype(object)
    return first.equals(second)


def require_same_rows(columns: Sequence[Column]) -> None:
    """Refuse columns whose rows cannot be matched by position."""
    first = columns[0]
    for column in columns:
        if len(column) != len(first):
            raise DataError(
                f"{first.name} has {len(first):,} rows but {column.name} has {len(column):,}. "
                "They must have the same length, with one value for each row."
            )
    labelled = [(column.name, column.index) for column in columns if column.index is not None]
    for name, index in labelled[1:]:
        if is_reordering(index, labelled[0][1]):
            raise DataError(
                f"{labelled[0][0]} and {name} have the same index labels in different orders. "
                "Put them in one order, or pass .to_numpy() to match their rows by position."
            )


def is_reordering(one: "pd.Index[Any]", other: "pd.Index[Any]") -> bool:
    if len(one) != len(other) or one.nlevels != other.nlevels or one.equals(other):
        return False
    return bool(one.isin(other).all() and other.isin(one).all())
