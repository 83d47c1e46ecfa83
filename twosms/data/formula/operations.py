"""Python's operators and calls on columns, made so that a missing value stays missing.

To NumPy, NaN > 0 is False and True + True is True. Here a truth value can be missing, as pandas'
nullable "boolean", and it counts as 0 or 1 in arithmetic.
"""

import ast
import operator
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from twosms.data.containers.columns import as_column, is_column
from twosms.data.formula.comparisons import (
    COMPARES,
    LOOKS_UP,
    Misuse,
    as_keys,
    comparable,
    require_order,
)
from twosms.data.formula.reading import words_of

SEEKS_MISSING = {"isna", "isnull", "isnan", "notna", "notnull", "isfinite"}
MINDS_MISSING = {*SEEKS_MISSING, "fillna", "ffill", "bfill", "interpolate"}
MINDS_MISSING |= {"combine_first", "nan_to_num"}
_MOVES_ROWS = {"shift", "diff", "roll", "rolling", "lag"}
_NEEDS_TRUTHS = {"astype", "map", "apply", "replace", "select", "piecewise", "case_when"}
_NEEDS_TRUTHS |= {"invert", "bitwise_and", "bitwise_or", "bitwise_not"}
LOGIC = (
    "Put each comparison in brackets, and join them with &, | and ~ in place of and, or and not, "
    "as in I((a > 0) & (b == 1)). See also a.between(0, 1), a.isin([1, 2]) and np.maximum(a, 0)."
)
OPERATORS: dict[type, str] = {
    **{ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "truediv", ast.Pow: "pow"},
    **{ast.FloorDiv: "floordiv", ast.Mod: "mod", ast.MatMult: "matmul", ast.USub: "neg"},
    **{ast.BitAnd: "and_", ast.BitOr: "or_", ast.BitXor: "xor", ast.Invert: "invert"},
    **{ast.Eq: "eq", ast.NotEq: "ne", ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge"},
}


def as_number(value: Any) -> Any:
    """Truth values as 0.0, 1.0 or NaN."""
    return _on_truths(value, lambda truths: truths.astype(np.float64))


def as_condition(value: Any) -> Any:
    """Truth values as plain bools, false where they are missing."""
    return _on_truths(value, lambda truths: _filled(truths).astype(bool))


def operate(name: str, operands: list[Any], excused: Any) -> Any:
    """An operator. Missing values in the `excused` rows are dealt with by the user's own test."""
    function = getattr(operator, name)
    if name in COMPARES:
        return call(name, function, operands, {}, excused)
    if name not in ("and_", "or_", "xor", "invert"):
        return function(*map(as_number, operands))
    columns = list(filter(is_column, operands))
    binary = len(columns) == len(operands) and all(map(_is_binary, columns))
    if binary:
        return _blank(function(*(_filled(column).astype(bool) for column in columns)), columns)
    if name == "xor":
        raise Misuse("uses ^, which is no power in Python. Write ** for a power, as in I(x**2).")
    if any(column.dtype.kind == "f" for column in columns):
        raise Misuse(f"applies &, | or ~ to numbers. {LOGIC}")
    return function(*operands)


def call(
    name: str, function: Callable[..., Any], args: list[Any], kwargs: dict[str, Any], excused: Any
) -> Any:
    """A function, or a method whose subject is the first argument."""
    if isinstance(function, np.ufunc) and len(args) > function.nin:
        raise Misuse(f"gives {name}() {len(args)} arguments, and it takes {function.nin}.")
    if name in ("where", "mask") and len(args) > 1:
        return _choose(function, as_number(args), kwargs, excused)
    args, kwargs = _prepared(name, args, kwargs)
    given = list(_columns_in([*args[: 1 if name == "isin" else None], *kwargs.values()]))
    own = set().union(*map(words_of, (function, *args)))
    takes_truths = (name in _NEEDS_TRUTHS or bool(own)) and not own & _MOVES_ROWS
    filled = [column for column in given if takes_truths and column.dtype.kind == "b"]
    convert = as_condition if takes_truths else as_number
    args, kwargs = convert(args), {key: convert(value) for key, value in kwargs.items()}
    if name == "astype" and given:  # NaN has no integer
        args[0] = _filled(args[0], args[0][~pd.isna(args[0])][:1])
    result = function(*args, **kwargs)
    if isinstance(result, list) and given and len(result) == len(given[0]):
        result = as_column("A list", result).values

    def kept_missing(value: Any) -> Any:
        if not isinstance(value, pd.DataFrame | pd.Series | np.ndarray | ExtensionArray):
            return value
        minded = kwargs.get("dummy_na") or _minds_missing(name, own, value)
        return _blank(value, filled if minded else given, excused)

    return tuple(map(kept_missing, result)) if type(result) is tuple else kept_missing(result)


def _prepared(name: str, args: list[Any], kwargs: dict[str, Any]) -> tuple[list[Any], Any]:
    """The arguments, with what is to meet a column's values read as those values are."""
    if name in COMPARES:
        args = as_number(args)
        first = next(filter(is_column, args), None)
        for j, other in enumerate(args[: 3 if name == "between" else 2]):
            if first is not None and other is not first:
                args[j] = comparable(name, first, other)
    if not args or not is_column(column := args[0]):
        return args, kwargs
    if name in LOOKS_UP and "regex" not in kwargs:
        args = [column, *(as_keys(column, keys) for keys in args[1:2]), *args[2:]]
        kwargs = {k: as_keys(column, v) if k == "to_replace" else v for k, v in kwargs.items()}
    elif name in ("rank", "max", "min"):
        require_order(column)
    elif name == "fillna" and column.dtype.kind in "bf":
        args = [float(item) if isinstance(item, bool) else item for item in args]
    return args, kwargs


def _minds_missing(name: str, own: set[str], result: Any) -> bool:
    """Whether a call has seen to missing values itself. `own` holds the user's functions' words.

    Floats carry NaN along, unless a comparison or a cast made them.
    """
    words = {name, *own}
    if words & MINDS_MISSING or own & _MOVES_ROWS or (name in LOOKS_UP and not own):
        return True
    types = result.dtypes if isinstance(result, pd.DataFrame) else [result.dtype]
    loses_nan = words & {*COMPARES, "astype", "get_dummies"}
    return all(dtype.kind == "f" for dtype in types) and not loses_nan


def _choose(function: Any, args: list[Any], kwargs: dict[str, Any], excused: Any) -> Any:
    """`where` or `mask`: missing where the condition is, or the value that it picks."""
    j = 0 if function is np.where else 1
    condition = args[j](args[0]) if callable(args[j]) else args[j]
    args[j] = _filled(condition).astype(bool) if is_column(condition) else condition
    return _blank(function(*args, **kwargs), list(_columns_in([condition])), excused)


def _is_binary(column: Any) -> bool:
    return column.dtype.kind == "b" or bool(pd.Series(column).dropna().isin([0, 1]).all())


def _on_truths(value: Any, convert: Callable[[Any], Any]) -> Any:
    if type(value) in (list, tuple):
        return type(value)(_on_truths(item, convert) for item in value)
    if not is_column(value) or value.dtype.kind != "b":
        return value
    return convert(value)


def _columns_in(values: Iterable[Any]) -> Iterable[Any]:
    for value in values:
        if type(value) in (list, tuple):
            yield from _columns_in(value)
        elif is_column(value) or (isinstance(value, np.ndarray) and value.ndim == 2):
            yield value


def _filled(column: Any, among: Any = (False,)) -> Any:
    """The column with a stand-in for each missing value: the first of `among`."""
    missing = np.asarray(pd.isna(column))
    if not missing.any() or not len(among):
        return column
    stand_in = next(iter(among))
    filled = column.copy()
    filled[missing] = float(stand_in) if column.dtype.kind == "f" else stand_in
    return filled


def _blank(value: Any, sources: list[Any], excused: Any = False) -> Any:
    """The value, made missing in the rows where one of the sources is."""
    shape = getattr(value, "shape", ())
    aligned = [source for source in sources if source.shape[:1] == shape[:1]]
    masks = [pd.isna(s).any(axis=1) if s.ndim == 2 else np.asarray(pd.isna(s)) for s in aligned]
    missing: Any = np.logical_or.reduce(masks) & ~np.asarray(excused) if masks else np.False_
    if not missing.any():
        return value
    if len(shape) == 2:
        return value + np.where(missing, np.nan, 0.0)[:, None]
    series = pd.Series(value)
    blanked = (series.astype("boolean") if series.dtype == bool else series).mask(missing)
    return blanked if isinstance(value, pd.Series) else blanked.values
