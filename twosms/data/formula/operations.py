"""Python's operators and calls on columns, made so that a missing value stays missing.

To NumPy, NaN > 0 is False and True + True is True. Here a truth value can be missing, as pandas'
nullable "boolean", and it counts as 0 or 1 in arithmetic. Wherever there is an argument `tested`,
it marks the rows whose missing values the formula itself tests for, as in x.notna() & (x > 0).
"""

import ast
import operator
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from twosms._util.typing import BoolArray
from twosms.data.containers.columns import as_column, is_column, is_single
from twosms.data.formula.comparisons import COMPARES, LOOKS_UP, Misuse, read_alike

TESTS_MISSING = {"isna", "isnull", "isnan", "notna", "notnull", "isfinite"}
MINDS_MISSING = {*TESTS_MISSING, "fillna", "ffill", "bfill", "interpolate"}
MINDS_MISSING |= {"combine_first", "nan_to_num"}
CASTS = {"astype", "get_dummies"}
_NEEDS_TRUTHS = {"astype", "map", "apply", "replace", "select", "piecewise", "case_when"}
_NEEDS_TRUTHS |= {"invert", "bitwise_and", "bitwise_or", "bitwise_not"}
_ARRAYS = pd.DataFrame | pd.Series | np.ndarray | ExtensionArray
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


def operate(sign: ast.AST, operands: list[Any], tested: Any) -> Any:
    name = OPERATORS[type(sign)]
    function = getattr(operator, name)
    if name in COMPARES:
        return call(name, function, operands, {}, tested)
    if name not in ("and_", "or_", "xor", "invert"):
        return function(*map(as_number, operands))
    if all(map(_is_binary, operands)):
        return blank(function(*map(_as_bools, operands)), operands)
    if name == "xor":
        raise Misuse("uses ^, which is no power in Python. Write ** for a power, as in I(x**2).")
    if any(map(_is_float, filter(is_column, operands))):
        raise Misuse(f"applies &, | or ~ to numbers. {LOGIC}")
    return function(*operands)


def call(name: str, function: Any, args: list[Any], kwargs: dict[str, Any], tested: Any) -> Any:
    """A function of NumPy or pandas, or a method whose subject is the first argument."""
    if isinstance(function, np.ufunc) and len(args) > function.nin:
        raise Misuse(f"gives {name}() {len(args)} arguments, and it takes {function.nin}.")
    if name in ("where", "mask") and len(args) > 1:
        return _choose(function, as_number(args), kwargs, tested)
    args, kwargs = read_alike(name, as_number(args) if name in COMPARES else args, kwargs)
    given = columns_in([*args[: 1 if name == "isin" else None], *kwargs.values()])
    convert = as_condition if name in _NEEDS_TRUTHS else as_number
    truths = [column for column in given if name in _NEEDS_TRUTHS and column.dtype.kind == "b"]
    args, kwargs = convert(args), {key: convert(value) for key, value in kwargs.items()}
    if name == "astype" and given:  # NaN has no integer
        args[0] = _filled(args[0], args[0][~pd.isna(args[0])][:1])
    result = as_values(function(*args, **kwargs), given)
    if name in MINDS_MISSING | LOOKS_UP or kwargs.get("dummy_na"):
        return blank(result, truths, tested)
    return blank(result, given if name in COMPARES | CASTS else truths, tested, unless_float=given)


def blank(value: Any, sources: list[Any], tested: Any = False, unless_float: Any = ()) -> Any:
    """The value, made missing in the rows where one of the sources is.

    `unless_float` are further sources, for a value that cannot have carried their NaN along.
    """
    if type(value) is tuple:
        return tuple(blank(part, sources, tested, unless_float) for part in value)
    if not isinstance(value, _ARRAYS) or not value.ndim:
        return value
    sources = sources if _is_float(value) else [*sources, *unless_float]
    missing = missing_rows(sources, len(value)) & ~np.asarray(tested)
    if not missing.any():
        return value
    if value.ndim == 2:
        return value + np.where(missing, np.nan, 0.0)[:, None]
    series = pd.Series(value)
    blanked = (series.astype("boolean") if series.dtype == bool else series).mask(missing)
    return blanked if isinstance(value, pd.Series) else blanked.values


def missing_rows(sources: list[Any], n_rows: int) -> BoolArray:
    """The rows that have a missing value in any source of that length."""
    masks = [np.asarray(pd.isna(source)) for source in sources if len(source) == n_rows]
    return np.asarray(np.any([m.any(axis=1) if m.ndim == 2 else m for m in masks], axis=0))


def columns_in(values: Iterable[Any]) -> list[Any]:
    """The columns and matrices among some arguments, or in lists among them."""
    found = []
    for value in values:
        if type(value) in (list, tuple):
            found += columns_in(value)
        elif is_column(value) or (isinstance(value, np.ndarray) and value.ndim == 2):
            found.append(value)
    return found


def as_values(result: Any, given: list[Any]) -> Any:
    """A list with one value a row as an array, and any other result as it is."""
    is_rows = isinstance(result, list) and given and len(result) == len(given[0])
    return as_column("A list", result).values if is_rows else result


def as_number(value: Any) -> Any:
    """Truth values as 0.0, 1.0 or NaN."""
    return _on_truths(value, lambda truths: truths.astype(np.float64))


def as_condition(value: Any) -> Any:
    """Truth values as plain bools, false where they are missing."""
    return _on_truths(value, _as_bools)


def widened(value: Any) -> Any:
    return value.astype(np.float64) if is_column(value) and is_single(value) else value


def _is_float(value: Any) -> bool:
    types = value.dtypes if isinstance(value, pd.DataFrame) else [value.dtype]
    return all(dtype.kind == "f" for dtype in types)


def _choose(function: Any, args: list[Any], kwargs: dict[str, Any], tested: Any) -> Any:
    """`where` or `mask`: missing where the condition is, or the value that it picks."""
    j = 0 if function is np.where else 1
    condition = args[j](args[0]) if callable(args[j]) else args[j]
    args[j] = _as_bools(condition) if is_column(condition) else condition
    return blank(function(*args, **kwargs), columns_in([condition]), tested)


def _is_binary(value: Any) -> bool:
    if not is_column(value):
        return False
    return value.dtype.kind == "b" or bool(pd.Series(value).dropna().isin([0, 1]).all())


def _on_truths(value: Any, convert: Callable[[Any], Any]) -> Any:
    if type(value) in (list, tuple):
        return type(value)(_on_truths(item, convert) for item in value)
    return convert(value) if is_column(value) and value.dtype.kind == "b" else value


def _as_bools(column: Any) -> Any:
    return _filled(column, [False]).astype(bool)


def _filled(column: Any, among: Any) -> Any:
    """The column with a stand-in for each missing value: the first of `among`."""
    missing = np.asarray(pd.isna(column))
    if not missing.any() or not len(among):
        return column
    stand_in = next(iter(among))
    filled = column.copy()
    filled[missing] = float(stand_in) if column.dtype.kind == "f" else stand_in
    return filled
