"""Reads a time column as numbers or as dates, in order."""

import datetime
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from twosms._util.typing import IntArray
from twosms.data.containers.columns import AnyArray, Column, exact_below, is_number
from twosms.data.containers.labels import Labels, read_labels
from twosms.data.messages import Notes, quoted
from twosms.data.time.dates import as_moment, as_named_moment, counts_months
from twosms.data.time.ordered import ordered_times
from twosms.errors import DataError

_WHOLE_AS_TEXT = re.compile(r"([-+]?\d{1,18})(?:\.0*)?")
_LARGEST = 2**62 - 1  # so that no difference overflows
_FARTHEST_YEARS = 100_000  # the same for dates, in microseconds


@dataclass(frozen=True, eq=False)
class Times:
    """Row i is at `values[codes[i]]`, or has no time if its code is -1."""

    name: str
    codes: IntArray
    values: AnyArray
    """Distinct and ascending: int64, float64 if some are fractions, or datetime64[us]."""
    labels: AnyArray
    """Each value as the user wrote it."""

    @property
    def are_dates(self) -> bool:
        return self.values.dtype.kind == "M"


def read_times(column: Column, notes: Notes) -> Times:
    labels = read_labels(column, notes)
    values = _on_one_scale(column, labels, notes)
    distinct, first, rank = np.unique(values, return_index=True, return_inverse=True)
    return Times(column.name, labels.spread(rank, -1), distinct, labels.levels[first])


def _on_one_scale(column: Column, labels: Labels, notes: Notes) -> AnyArray:
    """Each level as a number or a moment."""
    levels = labels.levels
    if levels.dtype.kind == "M":
        if (np.abs(levels.astype("datetime64[Y]").astype(np.int64)) > _FARTHEST_YEARS).any():
            raise DataError(
                f"{column.name} holds dates over {_FARTHEST_YEARS:,} years away. Check the unit in "
                "which they were read."
            )
        return levels.astype("datetime64[us]")
    if levels.dtype.kind in "biuf" or all(map(is_number, levels)):
        return _numbers(column, levels)
    if all(map(_is_duration, levels)):
        return _durations(column, levels, notes)
    wholes = [_WHOLE_AS_TEXT.fullmatch(str(level)) for level in levels]
    if all(wholes):
        return np.array([int(match[1]) for match in wholes if match], dtype=np.int64)
    moments = [as_moment(level) for level in levels]
    if all(moment is not None for moment in moments):
        return np.array(moments, dtype="datetime64[us]")
    if isinstance(column.values, pd.Categorical) and column.values.ordered:
        positions = ordered_times(column.values.categories, labels, notes)
        if positions is not None:
            return positions
    moments = [as_named_moment(level) for level in levels]
    if all(moment is not None for moment in moments):
        return np.array(moments, dtype="datetime64[us]")
    unread = [
        j for j, level in enumerate(levels) if moments[j] is None and as_moment(level) is None
    ]
    raise _unreadable(column.name, levels[min(unread, key=lambda j: bool(wholes[j]), default=0)])


def _numbers(column: Column, levels: AnyArray) -> AnyArray:
    sizes = [abs(level) for level in levels] if levels.dtype == object else abs(levels * 1.0)
    too_large = np.asarray(sizes) >= min(exact_below(column.values), _LARGEST)
    if too_large.any():
        raise DataError(
            f"{column.name} holds {quoted(levels[too_large][0])}, which is too large to be stored "
            "exactly as a time. Convert the column to dates, or to small whole numbers."
        )
    floats = levels.astype(np.float64)
    if (floats == np.rint(floats)).all():
        return levels.astype(np.int64)
    rounding_only = np.allclose(floats, np.rint(floats), rtol=0, atol=1e-9) and np.ptp(floats) > 0.5
    return np.rint(floats).astype(np.int64) if rounding_only else floats


def _is_duration(level: object) -> bool:
    return isinstance(level, datetime.timedelta | np.timedelta64) and not counts_months(level)


def _durations(column: Column, levels: AnyArray, notes: Notes) -> AnyArray:
    seconds = np.array(list(levels), dtype="timedelta64[us]") / np.timedelta64(1, "s")
    in_days = (seconds % 86_400 == 0).all()
    notes.add(f"{column.name} is counted in {'days' if in_days else 'seconds'}.")
    return _numbers(column, seconds / 86_400 if in_days else seconds)


def _unreadable(name: str, level: object) -> DataError:
    column = f"data[{name!r}]"
    if len(re.findall(r"\d+", str(level))) > 2:
        advice = (
            f"dates with pd.to_datetime({column}, dayfirst=True) if the day comes first, or "
            "with dayfirst=False if the month does"
        )
    else:
        advice = (
            rf"dates, or to whole numbers as with {column}.str.extract(r'(\d+)')[0].astype(int)"
        )
    return DataError(
        f"The time column {name} holds {quoted(level)}, which is ambiguous or cannot be ordered. "
        f"Convert it to {advice}."
    )
