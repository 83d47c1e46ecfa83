"""Makes a panel's terms independent of the order of its rows, or finds that they cannot be.

A term is computed with the rows by individual and time. If it keeps within individuals, or pools
over all rows, it is then the same with whole individuals permuted, whatever functions it calls.
"""

import ast
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from twosms.data.containers.columns import as_numbers, is_single, same_values
from twosms.data.formula.comparisons import COMPARES
from twosms.data.formula.functions import is_standard
from twosms.data.formula.operations import TESTS_MISSING
from twosms.data.formula.scope import Scope
from twosms.data.formula.syntax import Factor, name_of, words_in
from twosms.data.messages import Notes
from twosms.data.variables import Coded
from twosms.errors import DataError

# Methods of NumPy, pandas and formulaic that ignore the order of the rows, and so need no trial.
_ORDER_FREE = {
    *COMPARES,
    *TESTS_MISSING,
    *("abs", "astype", "clip", "cut", "fillna", "mask", "qcut", "round", "select", "where"),
    *("groupby", "transform", "max", "mean", "median", "min", "quantile", "std", "sum", "var"),
    *("SAS", "helmert", "poly", "treatment"),
}
_WITHIN_GROUPS = {"shift", "diff", "pct_change", "cumsum", "cummax", "cumcount", "ffill"}
_ACROSS_ROWS = {"shift", "diff", "pct_change", "roll", "rolling", "expanding", "interpolate"}
_ACROSS_ROWS |= {"ewm", "accumulate", "gradient"}


def is_order_free(tree: ast.expr, scope: Scope) -> bool:
    """Whether an expression is known to be right on the rows as they lie."""
    if (layout := scope.rows.layout) is None:
        return True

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


def by_individual_and_time(
    compute: Callable[[Scope], Any], scope: Scope, as_given: Any, *, alone: bool
) -> Any:
    """The term's value on sorted rows, or None if it depends on the order of the individuals."""
    orders = scope.rows.reorderings()
    rows = next(orders)
    is_done = as_given is not None and rows.equals(scope.rows)
    value = as_given if is_done else compute(replace(scope, rows=rows))
    others = (compute(replace(scope, rows=other, notes=Notes())) for other in orders)
    agree = all(_agree(value, other, rows.layout, alone=alone) for other in others)
    return value if agree else None


def object_to(factor: Factor, notes: Notes) -> None:
    """Refuse a term that failed the trial if it plainly reads other rows, and otherwise warn."""
    methods = words_in(factor.tree)
    advice = (
        "Write lag(x) or diff(x), which follow each individual's periods; or group by the "
        "individual, as in I(x.groupby(id).cumsum()), with the rows in time order; or compute "
        "the column beforehand."
    )
    if methods & _ACROSS_ROWS and "groupby" not in methods:
        raise DataError(f"{factor.label} runs across individuals. {advice}")
    notes.warn(
        f"{factor.label} depends on the order of the rows, and is computed on them as given. That "
        "is right if it holds values of its own for each row, and wrong if it runs across "
        f"individuals. {advice}"
    )


def _agree(one: Any, other: Any, layout: Any, *, alone: bool) -> bool:
    """Whether two values of a factor agree, up to rounding and what a fixed effect absorbs."""
    if isinstance(one, Coded):
        return _agree(one.values, other.values, layout, alone=False)
    if isinstance(one, dict):
        same = list(one) == list(other)
        return same and all(_agree(one[key], other[key], layout, alone=alone) for key in one)
    rows, a, b = layout.rows, as_numbers(one), as_numbers(other)
    if a is None or b is None:
        return same_values(one.values[rows], other.values[rows])
    if np.array_equal(a, b, equal_nan=True):
        return True
    rounding = 1e-5 if is_single(a) else 1e-9
    a, b = a[rows].astype(np.float64), b[rows].astype(np.float64)
    finite = np.isfinite(a)
    if not np.array_equal(finite, np.isfinite(b)):
        return False
    gap, size = a[finite] - b[finite], np.abs(a[finite]) + np.abs(b[finite])
    if alone:
        same = np.diff(layout.ids.codes[rows][finite], prepend=-1) == 0
        gap = np.diff(gap, prepend=0) * same
    return bool((np.abs(gap) <= rounding * (size + np.median(size) if size.size else 0)).all())
