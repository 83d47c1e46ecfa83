"""Evaluates one Python expression of a formula, node by node."""

import ast
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from twosms.data.formula.operations import (
    LOGIC,
    OPERATORS,
    SEEKS_MISSING,
    Misuse,
    as_condition,
    as_number,
    call,
    is_column,
    operate,
    words_of,
)
from twosms.data.formula.scope import Scope
from twosms.data.formula.syntax import called_name, name_of

_ALONG_TIME = {"ffill", "bfill", "cumsum", "cumprod", "cummax", "cummin"}
_LAGS = {"lag", "diff"}


@dataclass(frozen=True, eq=False)
class Interpreter:
    scope: Scope
    root: ast.AST
    """The part of the expression whose values all belong to one period."""
    bound: Mapping[str, object] = field(default_factory=dict)
    """The arguments of the enclosing lambdas."""

    def value(self, node: ast.AST) -> Any:
        match node:
            case ast.Constant(value):
                return value
            case ast.Name(name):
                return self.bound[name] if name in self.bound else self.scope.value(name_of(name))
            case ast.Attribute() | ast.Subscript() if self._is_users_own(node):
                value = _python(node, {name: self.scope.variable(name) for name in _names(node)})
                return self.scope.adopt(ast.unparse(node), self.scope.standard(value))
            case ast.Attribute(ast.Attribute(subject, "cat" | "dt" as kind), name):
                return call(name, attrgetter(f"{kind}.{name}"), [self.value(subject)], {}, False)
            case ast.Attribute(subject, name):
                return getattr(self.value(subject), name)
            case ast.Subscript(subject, key):
                return self.value(subject)[as_condition(self.value(key))]
            case ast.Slice(start, stop, step):
                return slice(*(part and self.value(part) for part in (start, stop, step)))
            case ast.List(items) | ast.Tuple(items) if not _unpacks(items):
                return (list if isinstance(node, ast.List) else tuple)(map(self.value, items))
            case ast.Dict(keys, items) if all(keys):
                return dict(
                    zip(map(self.value, filter(None, keys)), map(self.value, items), strict=True)
                )
            case ast.Compare(a, [op], [b]) | ast.BinOp(a, op, b) if type(op) in OPERATORS:
                operands = [self.value(a), self.value(b)]
                value = operate(OPERATORS[type(op)], operands, self._excused(node))
                return self.scope.realigned(value)
            case ast.UnaryOp(op, operand) if type(op) in OPERATORS:
                return operate(OPERATORS[type(op)], [self.value(operand)], False)
            case ast.Compare(_, _, others) if any(is_column(self.value(b)) for b in others):
                raise Misuse(f"chains comparisons, or looks for a label with in. {LOGIC}")
            case ast.Call(_, args, keywords) if not _unpacks([*args, *keywords]):
                return self._call(node)
            case ast.Lambda():
                return self._lambda(node)
        # Anything else, such as a comprehension, is a function of the names in it.
        names = sorted(_names(node))
        function = _python(f"lambda {', '.join(names)}: ({ast.unparse(node)})", {})
        return call("", function, [self.value(ast.Name(name)) for name in names], {}, False)

    def _is_users_own(self, node: ast.AST) -> bool:
        """Whether a node only picks from the user's variables, as data["x"] and np.nan do."""
        computes = ast.Call | ast.Compare | ast.BinOp | ast.Lambda
        return not any(isinstance(part, computes) for part in ast.walk(node)) and not any(
            name in self.bound or self.scope.frame.find(name_of(name)) is not None
            for name in _names(node)
        )

    def _call(self, node: ast.Call) -> Any:
        name = called_name(node)
        inner = replace(self, root=ast.Tuple(node.args)) if name in _LAGS else self
        function, subject = self._function(node.func)
        args = [*subject, *map(inner.value, node.args)]
        kwargs = {str(keyword.arg): self.value(keyword.value) for keyword in node.keywords}
        if ast.unparse(node.func).endswith(f".str.{name}"):  # its replace is not a column's
            name = ""
        if self.scope.is_standard(function):
            return function(*args, **kwargs)
        if words_of(function):  # a column of bools is one of numbers to it, as to arithmetic
            named = (isinstance(arg, ast.Name) for arg in node.args)
            args = [as_number(v) if is_name else v for v, is_name in zip(args, named, strict=True)]
            name = ""
        elif self.scope.layout and name in _ALONG_TIME and args and self._is_whole(args[0]):
            series = pd.Series(as_number(args[0]), getattr(args[0], "index", self.scope.index))
            by_individual = series.groupby(self.scope.layout.ids.codes[self.scope.rows])
            kwargs.pop("axis", None)
            return getattr(by_individual, name)(**kwargs)
        elif self.scope.layout and name == "groupby":
            key = next(iter([*args[len(subject) :], *kwargs.values()]), None)
            label = getattr(key, "name", key)
            if isinstance(label, str | int) and label in (self.scope.layout.ids.name, 0):
                kwargs.setdefault("sort", False)  # so that results keep to the order of the rows
        return call(name, function, args, kwargs, self._excused(node))

    def _is_whole(self, value: Any) -> bool:
        return is_column(value) and len(value) == len(self.scope.index)

    def _function(self, node: ast.expr) -> tuple[Any, list[Any]]:
        """What is called and, for a column's method, the column as its first argument."""
        match node:
            case ast.Name(name) if name not in self.bound:
                return self.scope.adopt(name, self.scope.variable(name_of(name), called=True)), []
            case ast.Attribute(ast.Attribute(owner, "str" | "cat" | "dt" as kind), name):
                path = f"{kind}.{name}"
            case ast.Attribute(owner, path):
                pass
            case _:
                return self.value(node), []
        subject = self.value(owner)
        if not is_column(subject):
            return self.scope.adopt(path, self.scope.standard(attrgetter(path)(subject))), []
        return lambda column, *args, **kwargs: attrgetter(path)(column)(*args, **kwargs), [subject]

    def _lambda(self, node: ast.Lambda) -> Any:
        """A lambda that is given columns, as by groupby, treats them as the formula does."""
        plain = _python(node, {name: self.value(ast.Name(name)) for name in _names(node)})
        names = [argument.arg for argument in node.args.args]
        if not any(isinstance(part, ast.Compare) for part in ast.walk(node)):
            return plain

        def function(*args: Any) -> Any:
            if len(args) == len(names) and any(map(is_column, args)):
                bound = {**self.bound, **dict(zip(names, args, strict=True))}
                return Interpreter(self.scope, node.body, bound).value(node.body)
            return plain(*args)

        function.__wrapped__ = plain  # type: ignore[attr-defined]
        return function

    def _excused(self, node: ast.AST) -> Any:
        """The rows in which a part of the node is missing, and the expression itself tests that."""
        excused: Any = False
        for test in _in_one_period(self.root):
            if isinstance(test, ast.Call) and called_name(test) in SEEKS_MISSING:
                tested = test.args[0] if test.args else getattr(test.func, "value", test)
                if ast.dump(tested) in map(ast.dump, _in_one_period(node)):
                    excused = excused | np.asarray(pd.isna(self.value(tested)))
        return excused


def _python(code: ast.AST | str, names: dict[str, object]) -> Any:
    """An expression as Python itself evaluates it."""
    return eval(code if isinstance(code, str) else ast.unparse(code), names)


def _in_one_period(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    if not isinstance(node, ast.Lambda) and called_name(node) not in _LAGS:
        for child in ast.iter_child_nodes(node):
            yield from _in_one_period(child)


def _names(node: ast.AST) -> set[str]:
    """The names that a node reads and doesn't define."""
    parts = list(ast.walk(node))
    names = [part for part in parts if isinstance(part, ast.Name)]
    defined = {part.arg for part in parts if isinstance(part, ast.arg)}
    defined |= {name.id for name in names if isinstance(name.ctx, ast.Store)}
    return {name.id for name in names} - defined


def _unpacks(nodes: list[Any]) -> bool:
    return any(isinstance(n, ast.Starred) or getattr(n, "arg", "") is None for n in nodes)
