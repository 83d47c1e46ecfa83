"""Finds a term that reads other individuals' rows by position, whatever its functions are called.

The term is computed with the rows by individual and time, and again with whole individuals
permuted. If it keeps within individuals, or pools over all rows, the two agree.
"""

import ast
from collections.abc import Iterator
from typing import Any

import numpy as np

from twosms._util.typing import IntArray
from twosms.data.containers.columns import as_numbers, is_single, same_values
from twosms.data.formula.functions import Coded, columns_of
from twosms.data.formula.operations import COMPARES, SEEKS_MISSING
from twosms.data.formula.scope import Scope
from twosms.data.formula.syntax import name_of
from twosms.data.time.layout import Layout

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


def is_order_free(tree: ast.expr, scope: Scope, layout: Layout) -> bool:
    """Whether an expression is known to be right on the rows as they lie."""

    def is_free(node: ast.AST) -> bool:
        match node:
            case ast.Call(ast.Name(name)):
                function = scope.variable(name_of(name), called=True)
                return scope.is_standard(function) or isinstance(function, np.ufunc)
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


def trial_orders(layout: Layout) -> Iterator[IntArray]:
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


def agree(one: Any, other: Any, scope: Scope, *, alone: bool) -> bool:
    """Whether two values of a factor agree, up to rounding and what a fixed effect absorbs."""
    assert scope.layout is not None
    if isinstance(one, Coded):
        return agree(one.values, other.values, scope, alone=False)
    if columns_of(one) is not None:
        same = list(one) == list(other)
        return same and all(agree(one[key], other[key], scope, alone=alone) for key in one)
    rows, a, b = scope.layout.rows, as_numbers(one), as_numbers(other)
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
        same = np.diff(scope.layout.ids.codes[rows][finite], prepend=-1) == 0
        gap = np.diff(gap, prepend=0) * same
    return bool((np.abs(gap) <= rounding * (size + np.median(size) if size.size else 0)).all())
