"""Parses a formula into its outcome and terms. The grammar is formulaic's."""

import ast
import dis
import functools
import keyword
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from types import CodeType
from typing import Any

import formulaic

from twosms.errors import OptionError

_STRING_OR_QUOTED_NAME = re.compile(r"""'[^']*'|"[^"]*"|`([^`]*)`""")
_ALIAS = re.compile(r"_quoted_([0-9a-f]*)_")
FILENAME = "<formula>"


@dataclass(frozen=True)
class Factor:
    """A column's name or a Python expression."""

    label: str
    """As it is shown in results."""
    code: str | None
    """The expression, with an alias for each name in backticks; None for a bare name."""

    @property
    def tree(self) -> ast.expr:
        return ast.parse((self.code or _alias(self.label)).strip(), mode="eval").body


Terms = Sequence[tuple[Factor, ...]]


@dataclass(frozen=True)
class Formula:
    outcome: Factor
    terms: Terms
    intercept: bool
    doubts: tuple[str, ...]
    """Warnings of what is allowed but may be a slip."""


@functools.lru_cache(maxsize=128)
def parse_formula(formula: str, columns: tuple[str, ...], entity: str | None) -> Formula:
    """`columns` are the ones that a dot stands for, and `entity` names the individual's id."""
    text = _STRING_OR_QUOTED_NAME.sub(lambda m: m[0] if m[1] is None else _alias(m[1]), formula)
    available = [_alias(name) if f"`{name}`" in formula else name for name in columns]
    try:
        parsed = formulaic.Formula(text, _context={"__formulaic_variables_available__": available})
        tokens = list(formulaic.parser.DefaultFormulaParser().get_tokens(text))
    except Exception as error:  # formulaic raises many kinds
        reason = re.split(r"\n\n", str(error))[0]
        raise OptionError(
            f"The formula {formula!r} cannot be read: {reason.rstrip('.')}. Put names that hold "
            "spaces or signs in backticks, as in `hh income`, and chains of calls inside I()."
        ) from None
    _refuse_fixed_effects(text, tokens, entity)
    _refuse_lookalikes(formula, tokens)
    outcomes = list(getattr(parsed, "lhs", ()))
    if len(outcomes) != 1 or len(outcomes[0].factors) != 1:
        raise OptionError(f"The formula {formula!r} needs one outcome before ~, as in 'y ~ x'.")
    terms = [term.factors for term in parsed.rhs if str(term) != "1"]
    return Formula(
        outcome=_factor(outcomes[0].factors[0]),
        terms=tuple(tuple(map(_factor, factors)) for factors in terms),
        intercept=len(terms) < len(parsed.rhs),
        doubts=_idle_removals(tokens),
    )


def compiled(node: ast.AST) -> CodeType:
    return compile(ast.unparse(node), FILENAME, "eval")


def instructions(code: CodeType) -> Iterator[dis.Instruction]:
    for step in dis.get_instructions(code):
        yield from instructions(step.argval) if isinstance(step.argval, CodeType) else [step]


def free_names(source: ast.AST | CodeType) -> list[str]:
    """The names that an expression or a function reads and doesn't define."""
    steps = instructions(source if isinstance(source, CodeType) else compiled(source))
    return sorted({step.argval for step in steps if step.opname in ("LOAD_NAME", "LOAD_GLOBAL")})


def words_in(tree: ast.AST) -> set[str]:
    """An expression's attributes and text."""
    found = (getattr(node, "attr", getattr(node, "value", None)) for node in ast.walk(tree))
    return {word for word in found if isinstance(word, str)}


def name_of(alias: str) -> str:
    """The column behind a name in an expression."""
    match = _ALIAS.fullmatch(alias)
    return bytes.fromhex(match[1]).decode(errors="surrogatepass") if match else alias


def called_name(node: ast.AST) -> str:
    """The name of the function or method that a node calls, if it is a call."""
    function = getattr(node, "func", None)
    return str(getattr(function, "attr", getattr(function, "id", "")))


def as_typed(code: str | ast.AST) -> str:
    text = code if isinstance(code, str) else ast.unparse(code)
    return _ALIAS.sub(lambda match: f"`{name_of(match[0])}`", text)


def _alias(name: str) -> str:
    """A Python identifier for any name. It keeps formulaic from rewriting names in backticks."""
    if name.isascii() and name.isidentifier() and not keyword.iskeyword(name):
        return name
    return f"_quoted_{name.encode(errors='surrogatepass').hex()}_"


def _refuse_fixed_effects(text: str, tokens: list[Any], entity: str | None) -> None:
    """Other packages list fixed effects after a bar, as in y ~ x | id + t."""
    bars = [t.source_start for t in tokens if t.kind.value == "operator" and "|" in t.token]
    if not bars:
        return
    listed = [t.token for t in tokens if t.kind.value == "name" and t.source_start > bars[0]]
    dummies = [f"C({name})" for name in listed if name_of(name) != entity]
    mended = as_typed(" + ".join([text[: bars[0]].strip(), *dummies]))
    implied = f"The individual effects of {entity} are implied. " if entity else ""
    periods = " Period effects need DynamicLogit." if entity and dummies else ""
    raise OptionError(f"A formula has no part after |. {implied}Write {mended!r}.{periods}")


def _refuse_lookalikes(formula: str, tokens: list[Any]) -> None:
    """Refuse what parses, but not as the user means it."""
    texts = ["", *(token.token for token in tokens), ""]
    lone = {j for j in range(len(tokens)) if (texts[j], texts[j + 2]) == ("(", ")")}
    tokens = [token for j, token in enumerate(tokens) if not lone & {j - 1, j + 1}]  # (x) is x
    for operand, operator, other in zip(tokens, tokens[1:], tokens[2:], strict=False):
        is_power = operand.kind.value in ("name", "python") and operator.token in ("**", "^")
        if is_power or (operator.token in ("*", ":") and operand.token == other.token):
            raise OptionError(
                f"In the formula {formula!r}, {operator.token} crosses terms, and a term crossed "
                f"with itself is itself. For a square, write I({as_typed(operand.token)}**2)."
            )


def _idle_removals(tokens: list[Any]) -> tuple[str, ...]:
    texts = [token.token for token in tokens]
    return tuple(
        f"In the formula, - {as_typed(token.token)} removes a term that is not there. For a "
        "difference, write I(a - b)."
        for sign, token in zip(texts, tokens[1:], strict=False)
        if sign == "-" and token.kind.value in ("name", "python")
        if texts.count(token.token) == 1 and not any("." in text for text in texts if len(text) < 3)
    )


def _factor(factor: Any) -> Factor:
    if factor.eval_method.value == "lookup":
        return Factor(name_of(factor.expr), None)
    if factor.eval_method.value == "literal":
        raise OptionError(
            f"The formula has the constant {factor.expr} where a column is needed. "
            "Put arithmetic inside I(), as in I(2 * x), and awkward names in backticks."
        )
    return Factor(as_typed(factor.expr), factor.expr)
