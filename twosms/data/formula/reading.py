"""Reads what compiled code mentions: an expression, or a function that the user wrote."""

import dis
import inspect
from collections.abc import Iterator
from types import CodeType
from typing import Any

_LIBRARIES = {"numpy", "pandas", "scipy", "formulaic", "patsy", "twosms"}


def variables_in(code: CodeType) -> list[str]:
    """The names that the code reads and doesn't define."""
    names = (step.argval for step in _steps(code) if step.opname in ("LOAD_NAME", "LOAD_GLOBAL"))
    return list(dict.fromkeys(names))


def words_in(code: CodeType) -> set[str]:
    """The code's names, attributes and text, and "eq" if it compares anything."""
    words: set[str] = set()
    for step in _steps(code):
        if step.opname in ("COMPARE_OP", "CONTAINS_OP"):
            words.add("eq")
        elif step.opcode in dis.hasname or step.opcode in dis.hasconst:
            words.update(map(str, step.argval if type(step.argval) is tuple else [step.argval]))
    return words


def words_of(function: Any) -> set[str]:
    """The words in a function that the user wrote. Only for anything else is the set empty."""
    if not callable(function):
        return set()
    for holder in ("func", "pyfunc"):  # functools.partial and np.vectorize
        function = getattr(function, holder, function)
    function = inspect.unwrap(function)
    function = function if inspect.isroutine(function) else type(function).__call__
    if not hasattr(function, "__code__") or library_of(function) in _LIBRARIES:
        return set()
    return {"", *words_in(function.__code__)}


def library_of(value: object) -> str:
    return str(getattr(value, "__module__", "")).partition(".")[0]


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    for step in dis.get_instructions(code):
        yield from _steps(step.argval) if isinstance(step.argval, CodeType) else [step]
