"""Linear restrictions on coefficients, read from text."""

import ast
import re
from collections.abc import Sequence

import numpy as np

from twosms._util.checks import suggest
from twosms._util.typing import FloatArray
from twosms.errors import OptionError

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


def parse_restrictions(text: str, names: Sequence[str]) -> tuple[FloatArray, FloatArray]:
    """Names such as "y.L1:g[T.b]" hold operators, so Python parses plain ones in their place."""
    known = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    tokens = (
        rf"`?(?P<name>{known})`?(?![\w.:\[(])|(?P<number>{_NUMBER})"
        r"|==?|[-+*/,()]|(?P<other>\w[^\s=,+*/-]*)"
    )

    def plain(token: re.Match[str]) -> str:
        if word := token["other"]:
            raise OptionError(f"There is no coefficient named {word!r}. {suggest(word, names)}")
        if token["name"]:
            return f" b{names.index(token['name'])} "
        return np.format_float_positional(float(token[0])) if token["number"] else token[0][0]

    # "a = b = 0" is a chain of restrictions.
    parts = re.sub(tokens, plain, text).split(",")
    chains = (part.split("=") if "=" in part else [part, "0"] for part in parts)
    gaps = [f"({side}) - ({chain[-1]})" for chain in chains for side in chain[:-1]]
    try:
        forms = np.array([_linear(ast.parse(gap, mode="eval").body, len(names)) for gap in gaps])
    except (SyntaxError, ValueError):
        raise OptionError(
            f"{text!r} is not a list of linear restrictions, such as 'a = b, 2 * c + d = 1'."
        ) from None
    return forms[:, :-1], -forms[:, -1]


def _linear(node: ast.expr, size: int) -> FloatArray:
    """The factor of each coefficient in an expression, and then its constant."""
    positions = np.arange(size + 1)
    match node:
        case ast.Name(name):
            return np.where(positions == int(name[1:]), 1.0, 0.0)
        case ast.Constant(int() | float() as value):
            return np.where(positions == size, float(value), 0.0)
        case ast.UnaryOp(ast.UAdd() | ast.USub() as sign, operand):
            return _linear(operand, size) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left, operator, right):
            first, second = _linear(left, size), _linear(right, size)
            if isinstance(operator, ast.Add | ast.Sub):
                return first + second if isinstance(operator, ast.Add) else first - second
            if isinstance(operator, ast.Mult) and not first[:-1].any():
                return float(first[-1]) * second
            if isinstance(operator, ast.Mult) and not second[:-1].any():
                return first * float(second[-1])
            if isinstance(operator, ast.Div) and not second[:-1].any() and second[-1]:
                return first / float(second[-1])
    raise ValueError("The expression is not linear.")
