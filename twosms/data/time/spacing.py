"""The time between neighbouring periods: given by the user, or inferred from the histories."""

import datetime
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from twosms._util.checks import positive_number
from twosms._util.typing import BoolArray, IntArray
from twosms.data.containers.columns import AnyArray
from twosms.data.messages import counted, plain
from twosms.data.time.dates import counts_months
from twosms.data.time.times import Times
from twosms.errors import DataError, OptionError

# Each unit as a count of one of NumPy's, from the longest down.
_UNITS = {
    "year": ("M", 12),
    "quarter": ("M", 3),
    "month": ("M", 1),
    "week": ("D", 7),
    "day": ("D", 1),
    "hour": ("us", 3_600_000_000),
    "minute": ("us", 60_000_000),
    "second": ("us", 1_000_000),
    "microsecond": ("us", 1),
}
_ALIASES = {
    **dict.fromkeys(["y", "ys", "ye", "a", "as", "annual", "yearly"], "year"),
    **dict.fromkeys(["q", "qs", "qe", "quarterly"], "quarter"),
    **dict.fromkeys(["m", "ms", "me", "monthly"], "month"),
    **{"w": "week", "weekly": "week", "d": "day", "daily": "day", "h": "hour", "min": "minute"},
}
_STEP_AS_TEXT = re.compile(r"([1-9]\d{0,5})?\s*([a-z]+)(?:-[a-z]{3})?")
_ROUNDING = 0.05  # of a step: 2001.08 is February
_DRIFT = 6  # days: as between the last working days, or the first Mondays, of two months


@dataclass(frozen=True, eq=False)
class Moves:
    """The distinct changes of time from one row of an individual to the next, as codes."""

    start: IntArray
    end: IntArray

    def lengths(self, ticks: AnyArray) -> AnyArray:
        lengths: AnyArray = ticks[self.end] - ticks[self.start]
        return lengths


@dataclass(frozen=True)
class Step:
    size: int | float
    unit: str | None = None
    """A key of `_UNITS`, or None if time is a number."""

    def __str__(self) -> str:
        return counted(int(self.size), self.unit) if self.unit else plain(self.size)

    def periods(self, times: Times) -> IntArray:
        """The period of each distinct time, from zero."""
        ticks, size = self._ticks(times)
        periods: IntArray = (ticks - ticks[0]) // size
        return periods

    def misses(self, times: Times, moves: Moves) -> BoolArray:
        """Which moves are not a whole number of steps."""
        ticks, size = self._ticks(times)
        return (moves.lengths(ticks) % size).astype(bool)

    def after(self, time: np.generic, n_steps: int) -> str:
        """The name of the period some steps after a time."""
        if self.unit is None:
            return plain(round(time.item() + n_steps * self.size, 6))
        base, count = _UNITS[self.unit]
        later = np.asarray(n_steps * int(self.size) * count, dtype=f"timedelta64[{base}]")
        moment = np.asarray(time, dtype=f"datetime64[{base}]") + later
        if self.unit in ("year", "quarter"):
            year, month = divmod(int(moment.astype(np.int64)), 12)
            return f"{1970 + year}" + (f"Q{month // 3 + 1}" if self.unit == "quarter" else "")
        return str(moment) if base == "M" else plain(moment)

    def _ticks(self, times: Times) -> tuple[IntArray, int]:
        """Each distinct time and the step, as whole numbers of one unit."""
        if self.unit is not None:
            base, count = _UNITS[self.unit]
            since_monday = 3 if self.unit == "week" else 0  # NumPy counts from a Thursday
            return (_count(times.values, base) + since_monday) // count, int(self.size)
        if isinstance(self.size, int) and times.values.dtype.kind == "i":
            return times.values, self.size
        with np.errstate(all="ignore"):
            steps = (times.values - times.values[0]) / self.size
            fits = (np.abs(steps - np.rint(steps)) <= _ROUNDING) & (steps < 2.0**53)
        if not fits.all():
            raise self.misfit(times, 0, int(np.argmin(fits)))
        return np.rint(steps).astype(np.int64), 1

    def misfit(self, times: Times, start: int, end: int) -> DataError:
        return DataError(
            f"{times.name} goes from {plain(times.labels[start])} to {plain(times.labels[end])}, "
            f"which is not a whole number of steps of {self}. Change time_step, or keep only the "
            "rows that lie on one grid."
        )


def choose_step(times: Times, moves: Moves, time_step: object) -> Step:
    if times.are_dates and time_step is None:
        return _calendar_step(times.values, moves)
    if times.are_dates:
        return _given_calendar_step(times, moves, time_step)
    if time_step is None:
        return _common_step(times, moves)
    if isinstance(time_step, str | datetime.timedelta | np.timedelta64):
        raise OptionError(
            f"time_step must be a positive number, since {times.name} holds numbers and not "
            f"dates; it is {time_step!r}."
        )
    size = positive_number("time_step", time_step, below=2.0**62)
    return Step(int(size) if size.is_integer() else size)


def _common_step(times: Times, moves: Moves) -> Step:
    if times.values.dtype.kind == "f":
        fraction = times.labels[np.argmax(times.values != np.rint(times.values))]
        raise DataError(
            f"The time column {times.name} holds {plain(fraction)}, which is not a whole number, "
            "so its neighbours are ambiguous. Convert it to whole numbers or dates, or give "
            "time_step, such as 0.25 for quarters written as fractions of a year."
        )
    return Step(_divisor(moves.lengths(times.values)))


def _calendar_step(dates: AnyArray, moves: Moves) -> Step:
    """Months where the dates keep their place in the month, and otherwise days or less."""
    months, days, instants = (moves.lengths(_count(dates, base)) for base in ("M", "D", "us"))
    drift = _drift_within_month(dates, moves)
    if months.all() and drift == 0:
        return _in_longest_unit("M", _divisor(months))
    if days.all() and _divisor(days) in days:
        return _in_longest_unit("D", _divisor(days))
    if months.all() and drift <= _DRIFT:
        return _in_longest_unit("M", _divisor(months))
    if days.all():
        return _in_longest_unit("D", _divisor(days))
    return _in_longest_unit("us", _divisor(instants))


def _drift_within_month(dates: AnyArray, moves: Moves) -> int:
    """The most days by which a move shifts, from the start of the month or else from its end."""
    day, month = _count(dates, "D"), dates.astype("datetime64[M]")
    from_start = np.abs(moves.lengths(day - _count(month, "D")))
    from_end = np.abs(moves.lengths(day - _count(month + np.timedelta64(1, "M"), "D")))
    return int(np.minimum(from_start, from_end).max(initial=0))


def _given_calendar_step(times: Times, moves: Moves, time_step: object) -> Step:
    if isinstance(time_step, datetime.timedelta | np.timedelta64):
        step = _duration_step(time_step)
    elif isinstance(time_step, str | pd.offsets.BaseOffset):
        step = _named_step(time_step)
    else:
        size = positive_number("time_step", time_step, below=1e6)
        step = Step(int(size), _calendar_step(times.values, moves).unit) if size % 1 == 0 else None
    if step is None:
        raise OptionError(
            "For dates, time_step must be 'year', 'quarter', 'month', 'week' or 'day', a multiple "
            f"such as '2 years', a whole number or a positive timedelta, not {time_step!r}."
        )
    return step


def _duration_step(duration: datetime.timedelta | np.timedelta64) -> Step | None:
    numpy_duration = np.timedelta64(duration)
    base = "M" if counts_months(duration) else "us"
    size = int(numpy_duration.astype(f"timedelta64[{base}]").astype(np.int64))
    if size <= 0:
        return None
    days, rest = divmod(size, 86_400_000_000)
    return _in_longest_unit(base, size) if rest else _in_longest_unit("D", days)


def _named_step(name: str | pd.offsets.BaseOffset) -> Step | None:
    if type(name) is pd.DateOffset:
        name = " ".join(f"{count} {unit}" for unit, count in name.kwds.items() if name.n == 1)
    match = _STEP_AS_TEXT.fullmatch((name if isinstance(name, str) else name.freqstr).lower())
    if match is None:
        return None
    unit = _ALIASES.get(match[2], match[2].removesuffix("s"))
    return Step(int(match[1] or 1), unit) if unit in _UNITS else None


def _in_longest_unit(base: str, size: int) -> Step:
    return next(
        Step(size // count, unit)
        for unit, (unit_base, count) in _UNITS.items()
        if unit_base == base and size % count == 0
    )


def _count(dates: AnyArray, base: str) -> IntArray:
    return dates.astype(f"datetime64[{base}]").astype(np.int64)


def _divisor(lengths: IntArray) -> int:
    return int(np.gcd.reduce(lengths)) or 1
