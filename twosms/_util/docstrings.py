"""Describes a shared argument once, and shows it in each `help()` that has it."""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])


def shares_arguments(source: Callable[..., Any]) -> Callable[[_Function], _Function]:
    """Completes a docstring's "Args:" from that of another function."""

    def complete(function: _Function) -> _Function:
        text = inspect.cleandoc(function.__doc__ or "")
        known = _described(inspect.cleandoc(source.__doc__ or "")) | _described(text)
        entries = [known[name] for name in inspect.signature(function).parameters if name in known]
        body, heading, examples = text.partition("\n\nExamples:")
        parts = [body.partition("Args:")[0].rstrip(), "", "Args:", *entries]
        function.__doc__ = "\n".join(parts) + heading + examples
        return function

    return complete


def _described(text: str) -> dict[str, str]:
    entries = re.finditer(r"^    (\w+): .*(\n {8}.*)*", text.partition("Args:")[2], re.MULTILINE)
    return {entry[1]: entry[0] for entry in entries}
