"""Reads the two sides of a comparison alike, and refuses sides that could never be equal."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, is_list_like

from twosms.data.containers.columns import as_column, is_column, is_single, own_name
from twosms.data.containers.labels import MISSING_MARKERS, trimmed
from twosms.data.variables import refuse_numbers_as_text

_ORDERS = {"lt", "le", "gt", "ge", "between", "less", "less_equal", "greater", "greater_equal"}
COMPARES = {*_ORDERS, "eq", "ne", "isin", "equal", "not_equal", "isclose"}
LOOKS_UP = {"map", "replace"}
_KINDS = {
    **dict.fromkeys(["boolean", "decimal", "floating", "integer"], "numbers"),
    **dict.fromkeys(["date", "datetime", "datetime64", "period"], "dates"),
    **{"mixed-integer-float": "numbers", "string": "text"},
}


class Misuse(Exception):
    """What is wrong with an expression, as the rest of a sentence that begins with it."""


def read_alike(name: str, args: list[Any], kwargs: dict[str, Any]) -> tuple[list[Any], Any]:
    """A call's arguments, with what is to meet a column's values read as those values are."""
    column = next(filter(is_column, args if name in COMPARES else args[:1]), None)
    if column is None:
        return args, kwargs
    if name in COMPARES:
        n_sides = 3 if name == "between" else 2
        sides = [s if s is column else _comparable(name, column, s) for s in args[:n_sides]]
        args = sides + args[n_sides:]
    elif name in LOOKS_UP and "regex" not in kwargs:
        args = [column, *(_as_keys(column, keys) for keys in args[1:2]), *args[2:]]
        kwargs = {k: _as_keys(column, v) if k == "to_replace" else v for k, v in kwargs.items()}
    elif name in ("rank", "max", "min"):
        _require_order(column)
    elif name == "fillna" and column.dtype.kind in "bf":
        args = [float(item) if isinstance(item, bool) else item for item in args]
    return args, kwargs


def _comparable(name: str, column: Any, other: Any) -> Any:
    """What a column is compared with, ready for the comparison."""
    if name == "isin" and is_column(other):
        other = pd.Series(other).dropna().unique()
        other = list(other) if _kind(other) == "text" else other
    values = other
    if not is_column(other):
        other = _read_like(column, other)
        values = list(other) if is_list_like(other) else [other]
        if np.any(pd.isna(values)):
            raise Misuse(
                "compares with a missing value, which equals nothing. To find missing values "
                "and markers, write x.isna(); for a statistic that skips them, x.median()."
            )
    mine, theirs = _kind(column), _kind(values)
    parsed = (mine, theirs) == ("dates", "text") and column.dtype != object
    if mine and theirs and mine != theirs and not parsed:
        _refuse_digits(column, values)
        raise Misuse(
            f"compares {mine} with {theirs}, which are never equal. Convert one side, as numbers "
            "read as text need pd.to_numeric, or mend the quotes."
        )
    if name in _ORDERS and mine == theirs:
        _require_order(column, values)
    return other


def _as_keys(column: Any, keys: Any) -> Any:
    """What `map` or `replace` is to look for in a column."""
    if isinstance(keys, dict):
        table = keys.copy()  # a defaultdict stays one
        table.update(zip(_as_keys(column, list(keys)), keys.values(), strict=True))
        return table
    if isinstance(keys, pd.Series):
        return keys.rename(partial(_read_like, column)) if _kind(column) == "text" else keys
    if _kind(keys if is_list_like(keys) else [keys]) == "numbers":
        _refuse_digits(column)
    return _read_like(column, keys)


def _read_like(column: Any, value: Any) -> Any:
    """Constants read as the column has been: text trimmed, and numbers at its precision."""
    if is_list_like(value) and (column.dtype.kind == "O" or is_single(column)):
        return [_read_like(column, item) for item in value]
    if type(value) is float and is_single(column):
        return np.float32(value)
    if not isinstance(value, str) or (trimmed(value) == value and value not in MISSING_MARKERS):
        return value
    label = trimmed(value)
    for spelling in (value, label):
        if pd.Series(column).isin([spelling or ""]).any():
            return spelling
    return np.nan if label is None or label in MISSING_MARKERS else label


def _require_order(column: Any, *others: Any) -> None:
    """Digits sort as numbers do only if they have one width, or a declared order."""
    if _kind(column) == "text" and not getattr(column.dtype, "ordered", False):
        words = {word for side in (column, *others) for word in pd.Series(side).dropna().unique()}
        if len(set(map(len, words))) > 1 or not all(map(str.isdigit, words)):
            _refuse_digits(column, *others)


def _refuse_digits(*sides: Any) -> None:
    for side in sides:
        if is_column(side) and _kind(side) == "text":
            text = np.asarray(side, dtype=object)
            refuse_numbers_as_text(as_column(own_name(side, "A compared value"), text))


def _kind(values: Any) -> str:
    categories = getattr(getattr(values, "dtype", None), "categories", values)
    return _KINDS.get(infer_dtype(categories), "")
