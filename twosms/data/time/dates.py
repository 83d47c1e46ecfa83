"""Reads single dates. Text is read only in forms that cannot be mistaken."""

import datetime
import re

import numpy as np
import pandas as pd

_QUARTER = re.compile(r"(\d{4})[- ]?q([1-4])", re.IGNORECASE)
_MONTH = re.compile(r"(\d{4})(?:[-/]|[- ]?m)(\d\d?)", re.IGNORECASE)
_WEEK = re.compile(r"(\d{4})-?W(\d\d)(?:-?([1-7]))?")
_DAY = re.compile(
    r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)"
    r"(?:[T ](\d\d?):(\d\d)(?::(\d\d)(?:\.(\d+))?)? ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?)?)?"
    r"(?:/\d{4}-\d\d-\d\d)?"  # pandas writes a week as its first and last day
)
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, 9)
}


def as_moment(value: object) -> np.datetime64 | None:
    """When a date, a period or such text begins, on the local clock; None if it is none."""
    if isinstance(value, str):
        value = _parse(value)
    if isinstance(value, np.datetime64):
        return value
    if isinstance(value, pd.Period):
        return np.datetime64(value.asfreq("us", "start").ordinal, "us")
    if isinstance(value, datetime.datetime):
        value = value.replace(tzinfo=None)
    return np.datetime64(value, "us") if isinstance(value, datetime.date) else None


def as_named_moment(value: object) -> np.datetime64 | None:
    """The same for text such as Nov 2019, 01nov2019 or Q4 2019, with the year in full."""
    parts = re.findall(r"q[1-4]|[a-z]+|\d+|[^-/.,_ ]", str(value).lower())
    years = [part for part in parts if len(part) == 4 and part.isdigit()]
    months = [str(_MONTHS[part]) for part in parts if part in _MONTHS]
    rest = [part for part in parts if part not in years and part not in _MONTHS]
    named = len(months) + sum(part.startswith("q") for part in rest)
    if len(years) != 1 or named != 1 or len(rest) > 1:
        return None
    return as_moment("-".join([*years, *months, *rest]))


def counts_months(duration: object) -> bool:
    """Whether a duration is in NumPy's months or years, which have no fixed length."""
    return isinstance(duration, np.timedelta64) and np.datetime_data(duration.dtype)[0] in "YM"


def _parse(text: str) -> datetime.datetime | None:
    try:
        if match := _DAY.fullmatch(text):
            year, month, day, hour, minute, second = map(int, match.groups("0")[:6])
            microsecond = int((match[7] or "").ljust(6, "0")[:6])
            return datetime.datetime(year, month, day, hour, minute, second, microsecond)
        if match := _MONTH.fullmatch(text):
            return datetime.datetime(int(match[1]), int(match[2]), 1)
        if match := _QUARTER.fullmatch(text):
            return datetime.datetime(int(match[1]), 3 * int(match[2]) - 2, 1)
        if match := _WEEK.fullmatch(text):
            return datetime.datetime.fromisocalendar(*map(int, match.groups("1")))
    except ValueError:  # no such day
        pass
    return None
