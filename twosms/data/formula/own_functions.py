"""Calls the user's own functions. This is the only code that reads how a function is written.

No check of values can tell these apart, and each has a right result:

    np.where(v == v, v, 0.0)      fills missing values on purpose, so its numbers are kept
    np.where(v > 0, 1.0, 0.0)     takes NaN for a low value by accident, so those rows stay missing
    v.groupby(id).shift()         moves a missing value to another row
    v.groupby(ids).cumsum()       needs the user's array `ids` to be sorted along with the rows

The reading may be wrong, so the user is told when a missing value comes back as a number.
"""

import contextlib
import dis
import inspect
from types import CellType, FunctionType
from typing import Any

import numpy as np
import pandas as pd

from twosms.data.containers.columns import Column, is_column, is_single
from twosms.data.formula import operations as ops
from twosms.data.formula.comparisons import COMPARES
from twosms.data.formula.functions import columns_of, library_of
from twosms.data.formula.scope import Scope
from twosms.data.formula.syntax import FILENAME, free_names, instructions
from twosms.data.messages import counted

_LIBRARIES = {"numpy", "pandas", "scipy", "formulaic", "patsy", "twosms"}
_MOVES_ROWS = {"shift", "diff", "roll", "rolling", "lag"}
_POOLS_ROWS = {"groupby", "mean", "sum", "std", "var", "rank", "cumsum", "value_counts"}
_DEEPEST = 2  # functions within functions


def words_of(*values: object) -> set[str]:
    """What the user's functions among some values mention. Only if there is none is it empty."""
    return set().union(*map(_words, values))


def with_arrays_in_order(function: Any, scope: Scope, depth: int = 0) -> Any:
    """A copy of a function, in which the arrays that it refers to follow the scope's rows."""
    words = _words(function)
    scope.unseen |= words
    if not (words and isinstance(function, FunctionType) and scope.rows.layout) or depth > _DEEPEST:
        return function

    def adopted(name: str, value: Any) -> Any:
        return with_arrays_in_order(scope.in_order(name, value), scope, depth + 1)

    code, known = function.__code__, function.__globals__
    names = {name: adopted(name, known[name]) for name in free_names(code) if name in known}
    cells = zip(code.co_freevars, function.__closure__ or (), strict=True)
    closure = tuple(CellType(adopted(name, cell.cell_contents)) for name, cell in cells)
    defaults = tuple(adopted(code.co_name, value) for value in function.__defaults__ or ())
    copy = FunctionType(code, known | names, None, defaults, closure)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


def call(label: str, scope: Scope, function: Any, args: list[Any], kwargs: Any, tested: Any) -> Any:
    """A call of the user's function, or of one that is handed it, as `apply` is."""
    words = words_of(function, *args, *kwargs.values())
    given = ops.columns_in([*args, *kwargs.values()])
    convert = ops.as_number if words & _MOVES_ROWS else ops.as_condition
    args, kwargs = convert(args), {key: convert(value) for key, value in kwargs.items()}
    result = ops.as_values(function(*args, **kwargs), given)
    if any(map(is_single, given)) and is_column(result) and result.dtype.kind == "f":
        # Single precision is kept only if a comparison needs it.
        precise = function(*map(ops.widened, args), **kwargs)
        result = precise if np.allclose(precise, result, 1e-5, 0, equal_nan=True) else result
    n_rows = len(given[0]) if given else 0
    missing = ops.missing_rows(given, n_rows) & ~np.asarray(tested)
    if words & _MOVES_ROWS or not missing.any():
        return result
    if not scope.unseen & _POOLS_ROWS:
        scope.unseen -= COMPARES  # each stays in its row, and is dealt with here
    truths = [column for column in given if column.dtype.kind == "b"]
    loses_nan = words & (COMPARES | ops.CASTS)
    if words & ops.MINDS_MISSING or (loses_nan and _only_fills(function, args)):
        final = ops.blank(result, truths, tested)
    else:
        final = ops.blank(result, given if loses_nan else truths, tested, unless_float=given)
    returned, kept = (missing & _known_rows(value, n_rows) for value in (result, final))
    if returned.any():
        is_routine = FILENAME in words and not kept.any()  # as for the rest of the formula's text
        (scope.notes.add if is_routine else scope.notes.warn)(
            f"{label} is given a missing value in {counted(returned.sum(), 'row')}, and returns a "
            f"value there, which is {'kept' if kept.any() else 'treated as missing'}. To leave no "
            "doubt, fill the argument, as in f(x.fillna(0)), or have the function return NaN."
        )
    return final


def warn_of_unseen_comparisons(label: str, value: Any, scope: Scope) -> None:
    """Warn if a missing value may have been compared, and its row cannot simply be blanked."""
    if not scope.unseen & COMPARES or (scope.unseen | scope.words) & ops.MINDS_MISSING:
        return
    rows = scope.incomplete_rows()
    if isinstance(value, Column) and not scope.unseen & _POOLS_ROWS:
        rows &= ~pd.isna(value.values)
    if rows.any() or "compares a lag" in scope.unseen:
        scope.notes.warn(
            f"{label} compares values inside a function or a table, where a missing value counts "
            "as false. Compare columns in the formula, as in lag(x > 0) or I(diff(x) > 0); or "
            "keep it missing, as in (x > 0).where(x.notna())."
        )


def _only_fills(function: Any, args: list[Any]) -> bool:
    """Whether a function returns every number as it is, however low or high."""
    numbers = [-1e9, -0.3, 0.0, 0.7, 1e9]
    with contextlib.suppress(Exception):  # the user's function may raise anything
        return list(function(pd.Series(numbers), *args[1:])) == numbers
    return False


def _known_rows(value: Any, n_rows: int) -> Any:
    """The rows in which a result of one or several columns has a value."""
    parts = [part for part in (columns_of(value) or {0: value}).values() if is_column(part)]
    return any(len(part) == n_rows for part in parts) and ~ops.missing_rows(parts, n_rows)


def _words(function: Any) -> set[str]:
    """The file, names and text in a function that the user wrote; nothing for any other value.

    A comparison counts as the word "eq", and that of a variable with itself as "isnan".
    """
    if not callable(function):
        return set()
    for holder in ("func", "pyfunc"):  # functools.partial and np.vectorize
        function = getattr(function, holder, function)
    function = inspect.unwrap(function)
    function = function if inspect.isroutine(function) else type(function).__call__
    if not hasattr(function, "__code__") or library_of(function) in _LIBRARIES:
        return set()
    words, operands = {function.__code__.co_filename}, [object(), object()]
    for step in instructions(function.__code__):
        values = step.argval if type(step.argval) is tuple else [step.argval]
        if step.opname in ("COMPARE_OP", "CONTAINS_OP"):
            words.add("isnan" if operands[-1] == operands[-2] else "eq")
            words |= {"compares a lag"} if words & _MOVES_ROWS else set()
        elif step.opcode in dis.hasname or step.opcode in dis.hasconst:
            words.update(map(str, values))
        operands += values if "LOAD_FAST" in step.opname else [object()]
    return words
