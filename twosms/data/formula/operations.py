"""Python's operators and calls on columns, made so that a missing value stays missing.

To NumPy, NaN > 0 is False and True + True is True. Here a truth value can be missing, as pandas'
nullable "boolean", and it counts as 0 or 1 in arithmetic.
"""

import ast
import dis
import inspect
import operator
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from types import CodeType, FunctionType, MethodType
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from twosms.data.containers.columns import as_column, is_single, own_name
from twosms.data.containers.labels import MISSING_MARKERS, trimmed
from twosms.data.variables import refuse_numbers_as_text

SEEKS_MISSING = {"isna", "isnull", "isnan", "notna", "notnull", "isfinite"}
FILLS_MISSING = {"fillna", "ffill", "bfill", "interpolate", "combine_first", "nan_to_num"}
ORDERS = {"lt", "le", "gt", "ge", "between", "less", "less_equal", "greater", "greater_equal"}
COMPARES = {*ORDERS, "eq", "ne", "isin", "equal", "not_equal", "isclose"}
_NEEDS_TRUTHS = {"astype", "map", "apply", "replace", "select", "piecewise", "case_when"}
_NEEDS_TRUTHS |= {"invert", "bitwise_and", "bitwise_or", "bitwise_not"}
_KINDS = {
    **dict.fromkeys(["boolean", "decimal", "floating", "integer"], "numbers"),
    **dict.fromkeys(["date", "datetime", "datetime64", "period"], "dates"),
    **{"mixed-integer-float": "numbers", "string": "text"},
}
_LIBRARIES = {"numpy", "pandas", "scipy", "formulaic", "patsy", "twosms"}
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


class Misuse(Exception):
    """What is wrong with an expression, as the rest of a sentence that begins with it."""


def is_column(value: object) -> bool:
    return isinstance(value, pd.Series | np.ndarray | ExtensionArray) and value.ndim == 1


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
    if name in COMPARES:
        args = _comparable(name, as_number(args))
    elif name in ("map", "replace") and args[1:] and "regex" not in kwargs:
        args = [args[0], _as_labels(args[1], args[0]), *args[2:]]
    elif name == "fillna" and is_column(args[0]) and args[0].dtype.kind in "bf":
        args = [float(item) if isinstance(item, bool) else item for item in args]
    given = list(_columns_in([*args[: 1 if name == "isin" else None], *kwargs.values()]))
    own = set().union(*map(words_of, (function, *args)))
    takes_truths = (name in _NEEDS_TRUTHS or bool(own)) and "shift" not in own
    convert = as_condition if takes_truths else as_number
    args, kwargs = convert(args), {key: convert(value) for key, value in kwargs.items()}
    if name == "astype" and given:  # NaN has no integer
        args[0] = _filled(args[0], args[0][~pd.isna(args[0])][:1])
    result = function(*args, **kwargs)
    if isinstance(result, list) and given and len(result) == len(given[0]):
        result = as_column("A list", result).values
    if not isinstance(result, pd.DataFrame | pd.Series | np.ndarray | ExtensionArray):
        return result
    if kwargs.get("dummy_na") or _minds_missing(name, own, result):
        given = [column for column in given if takes_truths and column.dtype.kind == "b"]
    return _blank(result, given, excused)


def _minds_missing(name: str, own: set[str], result: Any) -> bool:
    """Whether a call has seen to missing values itself. `own` holds the user's functions' words.

    Floats carry NaN along, unless a comparison or a cast made them.
    """
    words = {name, *own}
    if words & (SEEKS_MISSING | FILLS_MISSING) or (name in ("map", "replace") and not own):
        return True
    types = result.dtypes if isinstance(result, pd.DataFrame) else [result.dtype]
    loses_nan = words & {*COMPARES, "astype", "get_dummies"} and "shift" not in own
    return all(dtype.kind == "f" for dtype in types) and not loses_nan


def words_of(function: Any) -> set[str]:
    """The names and text in a function that the user wrote, and "eq" if it compares anything.

    The set is empty for anything else, and never for such a function.
    """

    def words(code: CodeType) -> Iterator[str]:
        yield from ("", *code.co_names)
        if any(step.opname in ("COMPARE_OP", "CONTAINS_OP") for step in dis.get_instructions(code)):
            yield "eq"
        for item in code.co_consts:
            yield from words(item) if isinstance(item, CodeType) else [str(item)]

    if callable(function):
        function = inspect.unwrap(function.func if isinstance(function, partial) else function)
    if not isinstance(function, FunctionType | MethodType) or library_of(function) in _LIBRARIES:
        return set()
    return set(words(function.__code__))


def library_of(value: object) -> str:
    return str(getattr(value, "__module__", "")).partition(".")[0]


def _choose(function: Any, args: list[Any], kwargs: dict[str, Any], excused: Any) -> Any:
    """`where` or `mask`: missing where the condition is, or the value that it picks."""
    j = 0 if function is np.where else 1
    condition = args[j](args[0]) if callable(args[j]) else args[j]
    args[j] = _filled(condition).astype(bool) if is_column(condition) else condition
    return _blank(function(*args, **kwargs), [condition], excused)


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
        elif is_column(value):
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
    masks = [np.asarray(pd.isna(s)) for s in sources if is_column(s) and s.shape == shape[:1]]
    missing: Any = np.logical_or.reduce(masks) & ~np.asarray(excused) if masks else np.False_
    if not missing.any():
        return value
    if len(shape) == 2:
        return value + np.where(missing, np.nan, 0.0)[:, None]
    series = pd.Series(value)
    blanked = (series.astype("boolean") if series.dtype == bool else series).mask(missing)
    return blanked if isinstance(value, pd.Series) else blanked.values


def _comparable(name: str, args: list[Any]) -> list[Any]:
    """The sides of a comparison, read alike; refused if they could never be equal."""
    column = next(filter(is_column, args), None)
    for j, other in enumerate(args[:3] if name == "between" else args[:2]):
        if column is None or other is column:
            continue
        if not is_column(other):
            other = args[j] = _as_labels(other, column)
            other = list(other) if pd.api.types.is_list_like(other) else [other]
            if np.any(pd.isna(other)):
                raise Misuse(
                    "compares with a missing value, which equals nothing. To find missing values "
                    "and markers, write x.isna(); for a statistic that skips them, x.median()."
                )
            if name == "isin" and is_single(column) and _kind(other) == "numbers":
                args[j] = np.array(other, dtype=np.float32)
        kinds = {_kind(column), _kind(other)} - {""}
        parsed = kinds == {"dates", "text"} and _kind(column) == "dates" and column.dtype != object
        by_alphabet = name in ORDERS and kinds == {"text"} and not _sorts_rightly(column, other)
        if (len(kinds) > 1 and not parsed) or by_alphabet:
            for side in (column, other):
                if is_column(side) and _kind(side) == "text":
                    text = np.asarray(side, dtype=object)
                    refuse_numbers_as_text(as_column(own_name(side, "A compared value"), text))
        if len(kinds) > 1 and not parsed:
            raise Misuse(
                f"compares {_kind(column)} with {_kind(other)}, which are never equal. Convert one "
                "side, as numbers read as text need pd.to_numeric, or mend the quotes."
            )
    return args


def _kind(values: Any) -> str:
    categories = getattr(getattr(values, "dtype", None), "categories", values)
    return _KINDS.get(pd.api.types.infer_dtype(categories), "")


def _sorts_rightly(column: Any, other: Any) -> bool:
    """Whether text has a declared order, or is digits of one width, which sort as numbers do."""
    if getattr(column.dtype, "ordered", False):
        return True
    words = {word for side in (column, other) for word in pd.Series(side).dropna().unique()}
    return len(set(map(len, words))) == 1 and all(map(str.isdigit, words))


def _as_labels(value: Any, column: Any) -> Any:
    """Text in a formula, read as the column's labels have been."""
    if isinstance(value, dict):
        relabelled = value.copy()
        relabelled.update({_as_labels(key, column): item for key, item in value.items()})
        return relabelled
    if type(value) in (list, tuple, set):
        return [_as_labels(item, column) for item in value]
    if not isinstance(value, str) or (trimmed(value) == value and value not in MISSING_MARKERS):
        return value
    label = trimmed(value)
    for spelling in (value, label):
        if pd.Series(column).isin([spelling or ""]).any():
            return spelling
    return np.nan if label is None or label in MISSING_MARKERS else label
