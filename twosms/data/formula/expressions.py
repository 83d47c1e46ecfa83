"""Evaluates a Python expression, with each operator and call routed through `operations`."""

import ast
import inspect
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial, wraps
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from twosms.data.containers.columns import is_column
from twosms.data.formula import operations as ops
from twosms.data.formula import own_functions as own
from twosms.data.formula.comparisons import COMPARES, LOOKS_UP, Misuse
from twosms.data.formula.functions import is_standard
from twosms.data.formula.scope import Scope
from twosms.data.formula.syntax import as_typed, called_name, compiled, free_names, name_of

_ALONG_TIME = {"ffill", "bfill", "cumsum", "cumprod", "cummax", "cummin"}
_LAGS = {"lag", "diff"}


@dataclass(frozen=True, eq=False)
class Interpreter:
    """Works through one factor of a formula, from its leaves up."""

    scope: Scope
    root: ast.AST
    """The part of the expression whose values all belong to one period."""
    local: dict[str, Any] = field(default_factory=dict)
    """The variables of the lambdas and loops around this part."""

    def value(self, node: Any) -> Any:
        scope = self.scope
        if not scope.single and self._compares(node):
            return ops.widened(replace(self, scope=scope.for_comparing).value(node))
        match node:
            case ast.Name(name) if name in self.local:
                return self.local[name]
            case ast.Name(name):
                return own.with_arrays_in_order(scope.value(name_of(name)), scope)
            case ast.Attribute() | ast.Subscript() if self._picks_from_variables(node):
                picked = eval(compiled(node), {n: scope.variable(n) for n in free_names(node)})
                return own.with_arrays_in_order(scope.adopt(ast.unparse(node), picked), scope)
            case ast.Attribute(ast.Attribute(_, "cat" | "dt")) | ast.Attribute(_, "codes"):
                owner, path = _owner_and_path(node)
                return ops.call("", attrgetter(path), [self.value(owner)], {}, False)
            case ast.Attribute(owner, name):
                return getattr(self.value(owner), name)
            case ast.Subscript(owner, key):
                return self.value(owner)[ops.as_condition(self.value(key))]
            case ast.Compare(a, [op], [b]) | ast.BinOp(a, op, b) if type(op) in ops.OPERATORS:
                operands = self._each([a, b])
                if type(node) is ast.Compare and pd.DataFrame in map(type, operands):
                    scope.unseen.add("eq")
                return scope.rows.realigned(ops.operate(op, operands, self._tested(node)))
            case ast.UnaryOp(op, a) if type(op) in ops.OPERATORS:
                return ops.operate(op, [self.value(a)], False)
            case ast.Compare(_, _, others) if any(map(is_column, self._each(others))):
                raise Misuse(f"chains comparisons, or looks for a label with in. {ops.LOGIC}")
            case ast.Call():
                return self._call(node)
            case ast.Slice(start, stop, step):
                return slice(*(part and self.value(part) for part in (start, stop, step)))
            case ast.NamedExpr(ast.Name(name), value):
                self.local[name] = self.value(value)
                return self.local[name]
            case ast.IfExp(test, one, other):
                return self.value(one if self.value(test) else other)
            case ast.BoolOp(op, [first, *rest]):
                value = self.value(first)
                is_decided = not rest or bool(value) == isinstance(op, ast.Or)
                return value if is_decided else self.value(ast.BoolOp(op, rest))
            case ast.DictComp(key, value, loops):
                return dict(self._loop(ast.ListComp(ast.Tuple([key, value]), loops)))
            case ast.List(items) | ast.Tuple(items):
                return (list if isinstance(node, ast.List) else tuple)(self._each(items))
            case ast.Dict(keys, values) if None not in keys:
                return dict(zip(self._each(keys), self._each(values), strict=True))
            case ast.Lambda() if self._compares(node):
                return self._lambda(node)
            case ast.ListComp() | ast.GeneratorExp():
                return self._loop(node)
        return eval(compiled(node), self._variables(node))

    def _call(self, node: ast.Call) -> Any:
        scope, rows, name = self.scope, self.scope.rows, called_name(node)
        owner, path = _owner_and_path(node.func)
        is_named = isinstance(owner, ast.Name) and not path and name not in self.local
        function = scope.function(name_of(name)) if is_named else self.value(owner)
        is_method = bool(path) and is_column(function)
        if path and not is_method:
            scope.unseen |= {name} if isinstance(function, pd.DataFrame) else set()
            function = scope.adopt(path, attrgetter(path)(function))
        function = own.with_arrays_in_order(function, scope) if is_named or path else function
        inner = replace(self, root=ast.Tuple(node.args)) if name in _LAGS else self
        args, kwargs = inner._each(node.args), dict[str, Any]()
        for keyword in node.keywords:
            given = self.value(keyword.value)
            kwargs |= {keyword.arg: given} if keyword.arg else given
        if name == "groupby" and rows.are_grouped_by(*args, *kwargs.values()):
            kwargs.setdefault("sort", False)  # so that results keep to the order of the rows
        if is_method:
            name = "" if path.startswith("str.") else name  # its replace is not a column's
            function, args = partial(_method, path), [function, *args]
        elif is_standard(function):
            return function(*args, **kwargs)
        elif own.words_of(function):  # a column of bools is one of numbers to it, as to arithmetic
            named = {j for j, arg in enumerate(node.args) if isinstance(arg, ast.Name)}
            name, args = "", [ops.as_number(a) if j in named else a for j, a in enumerate(args)]
        if name not in ("where", "mask") and own.words_of(function, *args, *kwargs.values()):
            return own.call(as_typed(node), scope, function, args, kwargs, self._tested(node))
        if rows.layout and name in _ALONG_TIME and args and rows.are_all_in(args[0]):
            kwargs.pop("axis", None)
            return getattr(rows.by_individual(ops.as_number(args[0])), name)(**kwargs)
        return ops.call(name, function, args, kwargs, self._tested(node))

    def _lambda(self, node: ast.Lambda) -> Any:
        """It treats columns, as groupby gives them, as the formula does. Scalars need no care."""
        plain = eval(compiled(node), self._variables(node))

        @wraps(plain)
        def function(*args: Any, **kwargs: Any) -> Any:
            if not args or not is_column(args[0]):
                return plain(*args, **kwargs)
            bound = inspect.signature(plain).bind(*args, **kwargs)
            bound.apply_defaults()
            inner = replace(self, root=node.body, local=self.local | bound.arguments)
            return inner.value(node.body)

        return function

    def _loop(self, node: ast.ListComp | ast.GeneratorExp) -> Any:
        """A loop over the rows is one function of its columns, and other loops are followed."""
        first, *others = node.generators
        items = list(self.value(first.iter))
        variables = self._variables(node)
        if len(items) in map(len, [self.scope.rows.index, *ops.columns_in(variables.values())]):
            source = f"lambda {', '.join(variables)}: {ast.unparse(node)}"
            run = eval(compiled(ast.parse(source)), {})
            return own.call(as_typed(node), self.scope, run, [], variables, False)
        body = ast.ListComp(node.elt, others) if others else ast.List([node.elt])
        values: list[Any] = []
        for item in items:
            inner = replace(self, local=dict(self.local))
            exec(f"{ast.unparse(first.target)} = _item_", {"_item_": item}, inner.local)
            values += inner.value(body) if all(inner._each(first.ifs)) else []
        return values

    def _each(self, nodes: list[Any]) -> list[Any]:
        values: list[Any] = []
        for node in nodes:
            values += self.value(node.value) if type(node) is ast.Starred else [self.value(node)]
        return values

    def _variables(self, node: ast.AST) -> dict[str, Any]:
        return {name: self.value(ast.Name(name)) for name in free_names(node)}

    def _tested(self, node: ast.AST) -> Any:
        """The rows in which a part of the node is missing, and the expression itself tests that."""
        tested = [
            test.args[0] if test.args else getattr(test.func, "value", test)
            for test in _in_one_period(self.root)
            if isinstance(test, ast.Call) and called_name(test) in ops.TESTS_MISSING
        ]
        parts = tested and set(map(ast.dump, _in_one_period(node))) - {ast.dump(node)}
        return np.any([pd.isna(self.value(t)) for t in tested if ast.dump(t) in parts], axis=0)

    def _compares(self, node: ast.AST) -> bool:
        """Whether a node compares values, by itself or through a function."""
        match node:
            case ast.Name(name):
                return bool(own.words_of(self.scope.context.get(name)) & (COMPARES | LOOKS_UP))
            case ast.Lambda(_, body) | ast.ListComp(body) | ast.GeneratorExp(body):
                return any(map(self._compares, ast.walk(body)))
            case ast.Call(function, args):
                handed = [n for n in (function, *args) if isinstance(n, ast.Name | ast.Lambda)]
                return called_name(node) in COMPARES | LOOKS_UP or any(map(self._compares, handed))
        return isinstance(node, ast.Compare)

    def _picks_from_variables(self, node: ast.AST) -> bool:
        """Whether a node only picks from the user's variables, as data["x"] and np.nan do."""
        return all(
            part.id not in self.local and self.scope.rows.frame.find(name_of(part.id)) is None
            if isinstance(part, ast.Name)
            else not isinstance(part, ast.Call | ast.Compare | ast.BinOp | ast.Lambda)
            and getattr(part, "attr", "") not in ("cat", "dt", "loc", "iloc")
            for part in ast.walk(node)
        )


def _method(path: str, column: Any, /, *args: Any, **kwargs: Any) -> Any:
    return attrgetter(path)(column)(*args, **kwargs)


def _owner_and_path(node: ast.expr) -> tuple[ast.expr, str]:
    """For s.str.len, s and "str.len". The path is empty if the node is no attribute."""
    match node:
        case ast.Attribute(ast.Attribute(owner, "str" | "cat" | "dt" as accessor), name):
            return owner, f"{accessor}.{name}"
        case ast.Attribute(owner, name):
            return owner, name
    return node, ""


def _in_one_period(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    if not isinstance(node, ast.Lambda) and called_name(node) not in _LAGS:
        for child in ast.iter_child_nodes(node):
            yield from _in_one_period(child)
