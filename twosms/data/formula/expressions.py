"""Has Python evaluate an expression, with each operator and call routed through `operations`."""

import ast
import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial, wraps
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from twosms.data.containers.columns import is_column
from twosms.data.formula.comparisons import Misuse
from twosms.data.formula.functions import is_standard
from twosms.data.formula.operations import (
    LOGIC,
    OPERATORS,
    SEEKS_MISSING,
    as_condition,
    as_number,
    call,
    operate,
)
from twosms.data.formula.reading import variables_in, words_of
from twosms.data.formula.scope import Scope
from twosms.data.formula.syntax import called_name, compiled, name_of

_ALONG_TIME = {"ffill", "bfill", "cumsum", "cumprod", "cummax", "cummin"}
_LAGS = {"lag", "diff"}
_NO_ARGUMENTS = ast.arguments([], [], None, [], [], None, [])


def evaluate(tree: ast.expr, scope: Scope) -> Any:
    rewriter = _Rewriter(scope, tree, frozenset(variables_in(compiled(tree))))
    code = compiled(rewriter.visit(tree))
    names = (name for name in variables_in(code) if name not in rewriter.hooks)
    return eval(code, {name: scope.value(name_of(name)) for name in names} | rewriter.hooks)


@dataclass(frozen=True, eq=False)
class _Rewriter(ast.NodeTransformer):
    """Makes a copy of the expression in which `a > b` reads `hook(a, b)`, and so on."""

    scope: Scope
    root: ast.AST
    """The part of the expression whose values all belong to one period."""
    free: frozenset[str]
    """The names that are not a lambda's own."""
    hooks: dict[str, Any] = field(default_factory=dict)

    def visit(self, node: ast.AST) -> Any:
        scope = self.scope
        match node:
            case ast.Attribute() | ast.Subscript() if self._is_users_own(node):
                code = compiled(node)
                value = eval(code, {name: scope.variable(name) for name in variables_in(code)})
                return self._named(scope.adopt(ast.unparse(node), value))
            case ast.Attribute(ast.Attribute(owner, "cat" | "dt" as kind), name):
                return self._plain(attrgetter(f"{kind}.{name}"), owner)
            case ast.Attribute(owner, "codes"):
                return self._plain(attrgetter("codes"), owner)
            case ast.Subscript(owner, key):
                key = ast.Subscript(self._named(np.s_), self.visit(key))
                return ast.Subscript(self.visit(owner), self._hook(as_condition, key))
            case ast.Compare(a, [op], [b]) | ast.BinOp(a, op, b) if type(op) in OPERATORS:
                return self._operator(node, op, a, b)
            case ast.UnaryOp(op, a) if type(op) in OPERATORS:
                return self._operator(node, op, a)
            case ast.Compare(first, ops, others):
                checked = [self._hook(_no_column, self.visit(other)) for other in others]
                return ast.Compare(self.visit(first), ops, checked)
            case ast.Call():
                return self._call(node)
            case ast.Lambda(arguments, body):
                careful = ast.Lambda(arguments, replace(self, root=body).visit(body))
                return self._hook(_either, node, careful)
            case ast.ListComp():
                names = variables_in(compiled(node))
                run = eval(f"lambda {', '.join(names)}: {ast.unparse(node)}", {})
                inside: Any = self.generic_visit(copy.deepcopy(node))
                careful = ast.Lambda(_NO_ARGUMENTS, inside)
                return self._hook(_looped, self._plain(run, *map(ast.Name, names)), careful)
        return self.generic_visit(copy.deepcopy(node))

    def _plain(self, function: Callable[..., Any], *args: ast.expr) -> ast.expr:
        return self._hook(lambda *v: call("", function, [*v], {}, False), *map(self.visit, args))

    def _operator(self, node: ast.AST, op: ast.AST, *operands: ast.expr) -> ast.expr:
        hook = partial(_operate, self.scope, OPERATORS[type(op)])
        return self._hook(hook, self._excused(node), *map(self.visit, operands))

    def _call(self, node: ast.Call) -> ast.expr:
        path = ""
        match node.func:
            case ast.Name(name) if name in self.free:
                target = self._named(self.scope.function(name_of(name)))
            case ast.Attribute(ast.Attribute(owner, "str" | "cat" | "dt" as kind), name):
                target, path = self.visit(owner), f"{kind}.{name}"
            case ast.Attribute(owner, path):
                target = self.visit(owner)
            case other:
                target = self.visit(other)
        inner = replace(self, root=ast.Tuple(node.args)) if called_name(node) in _LAGS else self
        hook = self._named(partial(_call, self.scope, node, path))
        args = [self._excused(node), target, *map(inner.visit, node.args)]
        return ast.Call(hook, args, list(map(self.visit, node.keywords)))

    def _hook(self, function: Callable[..., Any], *args: ast.expr) -> ast.expr:
        return ast.Call(self._named(function), list(args), [])

    def _named(self, value: object) -> ast.expr:
        self.hooks[name := f"_hook_{len(self.hooks)}_"] = value
        return ast.Name(name)

    def _is_users_own(self, node: ast.AST) -> bool:
        """Whether a node only picks from the user's variables, as data["x"] and np.nan do."""
        return all(
            part.id in self.free and self.scope.frame.find(name_of(part.id)) is None
            if isinstance(part, ast.Name)
            else not isinstance(part, ast.Call | ast.Compare | ast.BinOp | ast.Lambda)
            and getattr(part, "attr", "") not in ("cat", "dt", "loc", "iloc")
            for part in ast.walk(node)
        )

    def _excused(self, node: ast.AST) -> ast.expr:
        """The rows in which a part of the node is missing, and the expression itself tests that."""
        parts = set(map(ast.dump, _in_one_period(node))) - {ast.dump(node)}
        tested = [
            test.args[0] if test.args else getattr(test.func, "value", test)
            for test in _in_one_period(self.root)
            if isinstance(test, ast.Call) and called_name(test) in SEEKS_MISSING
        ]
        return self._hook(_any_missing, *(self.visit(t) for t in tested if ast.dump(t) in parts))


def _operate(scope: Scope, name: str, excused: Any, *operands: Any) -> Any:
    return scope.realigned(operate(name, list(operands), excused))


def _call(
    scope: Scope, node: ast.Call, path: str, excused: Any, target: Any, /, *pos: Any, **kwargs: Any
) -> Any:
    """`target` is the function or, with a `path`, the owner of the method."""
    name, args = called_name(node), list(pos)
    if path and is_column(target):
        name = "" if path.startswith("str.") else name  # its replace is not a column's
        function, args = partial(_method, path), [target, *args]
    else:
        function = scope.adopt(path, attrgetter(path)(target)) if path else target
        if is_standard(function):
            return function(*args, **kwargs)
    if words_of(function):  # a column of bools is one of numbers to it, as to arithmetic
        named = {j for j, arg in enumerate(node.args) if isinstance(arg, ast.Name)}
        name, args = "", [as_number(arg) if j in named else arg for j, arg in enumerate(args)]
    elif scope.layout and name in _ALONG_TIME and args and scope.is_whole(args[0]):
        kwargs.pop("axis", None)
        return getattr(scope.by_individual(args[0]), name)(**kwargs)
    elif scope.layout and name == "groupby":
        key = next(iter([*pos, *kwargs.values()]), None)
        label = getattr(key, "name", key)
        if isinstance(label, str | int) and label in (scope.layout.ids.name, 0):
            kwargs.setdefault("sort", False)  # so that results keep to the order of the rows
    return call(name, function, args, kwargs, excused)


def _method(path: str, column: Any, /, *args: Any, **kwargs: Any) -> Any:
    return attrgetter(path)(column)(*args, **kwargs)


def _either(plain: Any, careful: Any) -> Any:
    """A lambda treats columns, as groupby gives them, as the formula does. Scalars need no care."""

    @wraps(plain)
    def function(*args: Any, **kwargs: Any) -> Any:
        return (careful if args and is_column(args[0]) else plain)(*args, **kwargs)

    return function if "eq" in words_of(plain) else plain


def _looped(plain: Any, careful: Callable[[], Any]) -> Any:
    """Likewise a list of columns; a list of one value a row is a function of the names in it."""
    return careful() if any(map(is_column, plain[:1])) else plain


def _no_column(value: Any) -> Any:
    if is_column(value):
        raise Misuse(f"chains comparisons, or looks for a label with in. {LOGIC}")
    return value


def _any_missing(*columns: Any) -> Any:
    return np.logical_or.reduce([np.asarray(pd.isna(column)) for column in columns], dtype=bool)


def _in_one_period(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    if not isinstance(node, ast.Lambda) and called_name(node) not in _LAGS:
        for child in ast.iter_child_nodes(node):
            yield from _in_one_period(child)
