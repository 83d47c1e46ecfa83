"""Finds two faults of a term by trial, whatever its functions are called.

If a term keeps within individuals, or pools over all rows, it is the same with whole individuals
permuted. If it keeps missing values missing, it is the same however comparisons with them go.
"""

import ast
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from twosms._util.typing import IntArray
from twosms.data.containers.columns import as_numbers, is_single, same_values
from twosms.data.formula.comparisons import COMPARES
from twosms.data.formula.functions import columns_of, is_standard
from twosms.data.formula.operations import MINDS_MISSING, SEEKS_MISSING
from twosms.data.formula.scope import Scope
from twosms.data.formula.syntax import Factor, name_of
from twosms.data.time.layout import Layout
from twosms.data.variables import Coded
from twosms.errors import DataError

# Calls that are known not to care for the order of the rows, and so need no trial.
_ORDER_FREE = {
    *COMPARES,
    *SEEKS_MISSING,
    *("abs", "astype", "clip", "cut", "fillna", "mask", "qcut", "round", "select", "where"),
    *("groupby", "transform", "max", "mean", "median", "min", "quantile", "std", "sum", "var"),
    *("SAS", "helmert", "poly", "treatment"),
}
_WITHIN_GROUPS = {"shift", "diff", "pct_change", "cumsum", "cummax", "cumcount", "ffill"}
_FEW_ROWS = 100_000


def tried(factor: Factor, compute: Callable[[Scope], Any], scope: Scope, *, alone: bool) -> Any:
    """The factor's value, once it has stood the trials that it needs."""
    layout = scope.layout
    if layout is None or _is_order_free(factor.tree, scope, layout):
        return compute(scope)
    orders = _orders(layout)
    scope = replace(scope, rows=next(orders), renumber=True)
    value = compute(scope)

    def holds(**change: Any) -> bool:
        return _agree(value, compute(replace(scope, **change)), layout, alone=alone)

    if not all(holds(rows=rows) for rows in orders):
        raise DataError(
            f"{factor.label} runs across individuals, or depends on the order of the rows. Write "
            "lag(x) or diff(x), which follow each individual's periods; or group by the "
            "individual, as in I(x.groupby(id).cumsum()), with the rows in time order; or "
            "compute the column beforehand."
        )
    if scope.words & COMPARES and not scope.words & MINDS_MISSING and not holds(watched=_contrary):
        doubt = (
            f"{factor.label} compares a missing value inside a function or a table, and takes "
            "the answer as known. Compare columns in the formula, as in lag(x > 0) or "
            "I(diff(x) > 0); or keep it missing, as in (x > 0).where(x.notna())."
        )
        if any(pd.isna(column.values).any() for column in scope.used):
            raise DataError(doubt)
        scope.notes.warn(doubt)  # the function made it missing, as x != x.shift() does on purpose
    return value


class _Contrary:
    """Makes pandas' comparisons go the other way where a value is missing."""

    def _cmp_method(self: Any, other: Any, op: Any) -> Any:
        return super()._cmp_method(other, op) ^ (self.isna() | pd.isna(other))  # type: ignore[misc]

    def isin(self: Any, values: Any) -> Any:
        return super().isin(values) ^ self.isna()  # type: ignore[misc]


class _Series(_Contrary, pd.Series):
    _constructor = property(lambda _: _Series)


class _Table(_Contrary, pd.DataFrame):
    _constructor, _constructor_sliced = property(lambda _: _Table), _Series


def _contrary(value: Any) -> Any:
    return _Series(value) if isinstance(value, pd.Series) else _Table(value)


def _is_order_free(tree: ast.expr, scope: Scope, layout: Layout) -> bool:
    """Whether an expression is known to be right on the rows as they lie."""

    def is_free(node: ast.AST) -> bool:
        match node:
            case ast.Call(ast.Name(name)):
                function = scope.function(name_of(name))
                return is_standard(function) or isinstance(function, np.ufunc)
            case ast.Call(ast.Attribute(_, "transform"), [ast.Constant(name)]):
                return name in _ORDER_FREE
            case ast.Call(
                ast.Attribute(ast.Call(ast.Attribute(_, "groupby"), [ast.Name(key)], []), name)
            ) if name in _WITHIN_GROUPS and name_of(key) == layout.ids.name:
                in_order = (np.diff(layout.rows)[layout.continues] > 0).all()
                return bool(in_order) and not layout.unplaced().size
            case ast.Call(ast.Attribute(_, name)) if name != "transform":
                return name in _ORDER_FREE or isinstance(getattr(np, name, None), np.ufunc)
            case ast.keyword(name):
                return name not in ("method", "limit")
        return not isinstance(node, ast.Call | ast.Subscript | ast.Lambda | ast.comprehension)

    return all(map(is_free, ast.walk(tree)))


def _orders(layout: Layout) -> Iterator[IntArray]:
    """The rows by individual and time, and again with whole individuals in other orders."""
    rows, starts, unplaced = layout.rows, layout.starts(), layout.unplaced()
    yield np.concatenate((rows, unplaced))
    n, rng = len(starts) - 1, np.random.default_rng(0)
    orders = [rng.permutation(n)]
    if len(rows) < _FEW_ROWS:  # one order may hide a rare leak by chance
        orders += [np.arange(n)[::-1], rng.permutation(n), rng.permutation(n)]
    for order in orders:
        lengths = np.diff(starts)[order]
        shifts = np.repeat(starts[order] - np.cumsum(lengths) + lengths, lengths)
        yield np.concatenate((rows[np.arange(len(rows)) + shifts], unplaced))
    if (np.diff(rows)[layout.continues] < 0).all():  # sorted backwards, perhaps on purpose
        yield np.sort(np.concatenate((rows, unplaced)))


def _agree(one: Any, other: Any, layout: Layout, *, alone: bool) -> bool:
    """Whether two values of a factor agree, up to rounding and what a fixed effect absorbs."""
    if isinstance(one, Coded):
        return _agree(one.values, other.values, layout, alone=False)
    if columns_of(one) is not None:
        same = list(one) == list(other)
        return same and all(_agree(one[key], other[key], layout, alone=alone) for key in one)
    rows, a, b = layout.rows, as_numbers(one), as_numbers(other)
    if a is None or b is None:
        return same_values(one.values[rows], other.values[rows])
    rounding = 1e-5 if is_single(a) else 1e-9
    a, b = a[rows].astype(np.float64), b[rows].astype(np.float64)
    if np.array_equal(a, b, equal_nan=True):
        return True
    finite = np.isfinite(a)
    if not np.array_equal(finite, np.isfinite(b)):
        return False
    gap, size = a[finite] - b[finite], np.abs(a[finite]) + np.abs(b[finite])
    if alone:
        same = np.diff(layout.ids.codes[rows][finite], prepend=-1) == 0
        gap = np.diff(gap, prepend=0) * same
    return bool((np.abs(gap) <= rounding * (size + np.median(size) if size.size else 0)).all())
