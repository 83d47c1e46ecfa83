"""Notes for the summary, and the way that values are written in messages."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from twosms.data.time.dates import counts_months
from twosms.errors import DataWarning, _warn

MOST_LISTED = 8


class Notes:
    """Collects what was done to the data, each sentence once."""

    def __init__(self) -> None:
        self._is_warning: dict[str, bool] = {}

    def add(self, sentence: str) -> None:
        self._is_warning[sentence] = False

    def warn(self, sentence: str) -> None:
        """Note something that the user may not have meant."""
        self._is_warning[sentence] = True

    def publish(self) -> tuple[str, ...]:
        """Give the warnings, now that the data is accepted, and return all the sentences."""
        for sentence, is_warning in self._is_warning.items():
            if is_warning:
                _warn(DataWarning(sentence))
        return tuple(self._is_warning)


def plain(value: object) -> str:
    """A value as a person would write it: 1984 for 1984.0, and a date without its midnight."""
    if isinstance(value, float | np.floating) and value.is_integer() and abs(float(value)) < 1e16:
        return str(int(value))
    if isinstance(value, np.datetime64):
        return str(np.datetime_as_string(value, unit="auto"))
    if isinstance(value, np.timedelta64) and not counts_months(value):
        return str(pd.Timedelta(value)).removesuffix(" 00:00:00")
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(value)


def quoted(value: object) -> str:
    """Like `plain`, but text is in quotes, so that '1' is told from 1."""
    return repr(str(value)) if isinstance(value, str) else plain(value)


def listing(words: Sequence[str], total: int | None = None) -> str:
    """The first few words, and how many more there are."""
    shown = words[:MOST_LISTED]
    more = (len(words) if total is None else total) - len(shown)
    return ", ".join(shown) + (f" and {more:,} more" if more else "")


def counted(count: "int | np.integer[Any]", noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def in_formula(name: str) -> str:
    """A column's name as it must be typed in a formula."""
    return name if name.isidentifier() or name.endswith(")") else f"`{name}`"
