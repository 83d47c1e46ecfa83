"""Checks of arguments, with one wording for every public call."""

import contextlib
import difflib
import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np

from twosms.errors import OptionError


def suggest(name: object, known: Iterable[object]) -> str:
    """A sentence that lists the near matches of a name, or else the first known names."""
    names = [str(item) for item in known]
    near = difflib.get_close_matches(str(name), names)
    if near:
        return f"Did you mean {' or '.join(map(repr, near))}?"
    return f"Choose from {', '.join(map(repr, names[:20]))}{', ...' if len(names) > 20 else '.'}"


def one_of(name: str, value: object, allowed: Iterable[str]) -> str:
    """The value, if it is one of the allowed words."""
    words = list(allowed)
    if not isinstance(value, str) or value not in words:
        raise OptionError(f"{name} must be one of {', '.join(map(repr, words))}, not {value!r}.")
    return value


def whole_number(name: str, value: object, least: int = 1, most: int = 2**62) -> int:
    """The value, if it is an integer within the limits."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise OptionError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    if int(value) > most:
        raise OptionError(f"{name} must be at most {most:,}, not {value!r}.")
    return int(value)


def positive_number(name: str, value: object, below: float = math.inf) -> float:
    """The value, if it lies strictly between zero and `below`."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        with contextlib.suppress(OverflowError):
            if 0 < float(value) < below:
                return float(value)
    wanted = "a positive finite number" if below == math.inf else f"between 0 and {below:g}"
    raise OptionError(f"{name} must be {wanted}, not {value!r}.")


def generator(rng: Any) -> np.random.Generator:
    """The generator that a user's `rng` stands for."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise OptionError(
            f"rng must be None, a non-negative integer or a NumPy Generator, not {rng!r}."
        ) from None
