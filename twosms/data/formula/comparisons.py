"""Finds the rows in which an expression compares a missing value.

NaN == 2 is False, so a recoding such as I(y == 2) would turn a missing outcome into a zero.
"""

import ast
from typing import TypeVar

import numpy as np
import pandas as pd

_T = TypeVar("_T")

_TESTS = {
    *("eq", "ne", "lt", "le", "gt", "ge", "between", "isin", "astype", "str"),
    *("equal", "not_equal", "less", "less_equal", "greater", "greater_equal", "isclose"),
}


class Comparisons(ast.NodeTransformer):
    """Rewrites `a > b` as `watch(a) > watch(b)`; running that fills `missing`."""

    NAME = "_watch_"
    """The name by which the rewritten expression calls `watch`."""

    def __init__(self, n_rows: int) -> None:
        self.missing = np.zeros(n_rows, dtype=bool)

    def watch(self, value: _T) -> _T:
        if isinstance(value, pd.Series | np.ndarray) and value.shape == self.missing.shape:
            self.missing |= np.asarray(pd.isna(value))
        return value

    def visit_Compare(self, node: ast.Compare) -> ast.Compare:
        self.generic_visit(node)
        node.left, *node.comparators = map(self._watched, [node.left, *node.comparators])
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.Attribute:
        self.generic_visit(node)
        if node.attr in _TESTS:
            node.value = self._watched(node.value)
        return node

    def visit_Call(self, node: ast.Call) -> ast.Call:
        self.generic_visit(node)
        name = getattr(node.func, "attr", None)
        n_tested = 2 if name in _TESTS else 1 if name == "where" else 0
        node.args[:n_tested] = map(self._watched, node.args[:n_tested])
        return node

    def _watched(self, node: ast.expr) -> ast.expr:
        return ast.Call(ast.Name(self.NAME, ast.Load()), [node], [])
