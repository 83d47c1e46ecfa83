"""Orders the rows by individual and time, and gives each its period."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from twosms._util.typing import BoolArray, IntArray
from twosms.data.containers.columns import Column
from twosms.data.containers.labels import Labels, read_labels
from twosms.data.messages import MOST_LISTED, Notes, listing, plain, quoted
from twosms.data.sampling import weightless
from twosms.data.time.keys import lost_digits, swap_question, warn_of_spellings
from twosms.data.time.spacing import Moves, Step, choose_step
from twosms.data.time.times import Times, read_times
from twosms.errors import DataError


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the user's rows lie in the panel."""

    ids: Labels
    times: Times
    rows: IntArray
    """The rows that have an id and a time, by individual and then by time."""
    continues: BoolArray
    """Whether each of these rows but the first has the individual of the one before."""
    moves: Moves
    step: Step
    _earlier: dict[int, IntArray] = field(default_factory=dict, init=False)

    def keep(self, wanted: BoolArray) -> "Layout":
        """The same layout with some of its rows only, and the same step."""
        if wanted.all():
            return self
        rows = self.rows[wanted]
        continues, moves = _moves(self.ids, self.times, rows)
        return replace(self, rows=rows, continues=continues, moves=moves)

    def starts(self) -> IntArray:
        return np.flatnonzero(np.concatenate(([True], ~self.continues, [True])))

    def periods(self) -> IntArray:
        return self.step.periods(self.times)[self.times.codes[self.rows]]

    def place(self, row: int) -> str:
        """Such as "id 17, year 1984"."""
        who, when = self.ids.levels[self.ids.codes[row]], self.times.labels[self.times.codes[row]]
        return f"{self.ids.name} {quoted(who)}, {self.times.name} {plain(when)}"

    def earlier(self, lag: int) -> IntArray:
        """For each of the user's rows, its individual's row `lag` periods before, or else -1."""
        if lag in self._earlier:
            return self._earlier[lag]
        ids, periods = self.ids.codes[self.rows], self.periods()
        earlier = self._earlier[lag] = np.full(len(self.ids.codes), -1, dtype=np.int64)
        for back in range(1, min(lag, len(self.times.values)) + 1):
            found = (ids[back:] == ids[:-back]) & (periods[back:] - periods[:-back] == lag)
            earlier[self.rows[back:][found]] = self.rows[:-back][found]
        return earlier

    def unplaced(self) -> IntArray:
        """The rows that lack an id or a time."""
        return np.flatnonzero((self.ids.codes < 0) | (self.times.codes < 0))


def lay_out(
    entity: Column, time: Column, time_step: object, weights: Column | None, notes: Notes
) -> Layout:
    """Individuals of weight zero are left out here, so that they have no say in the step."""
    ids = read_labels(entity, notes)
    try:
        times = read_times(time, notes)
    except DataError as error:
        raise DataError(f"{swap_question(entity, time)} {error}".lstrip()) from None
    rounded = lost_digits(entity, ids)
    for doubt in (swap_question(entity, time, len(ids.levels), len(times.values)), rounded):
        if doubt:
            notes.warn(doubt)
    warn_of_spellings(ids, times, notes)
    rows = _sorted_rows(ids, times)
    if not rows.size:
        raise DataError(f"In every row, {ids.name} or {times.name} is missing.")
    if weights is not None:
        rows = rows[~weightless(weights, ids, notes)[ids.codes[rows]]]
    continues, moves = _moves(ids, times, rows)
    if (moves.start == moves.end).any():
        repeats = continues & (np.diff(times.codes[rows]) == 0)
        raise _repeats(ids, times, rows, repeats, cause=rounded)
    return Layout(ids, times, rows, continues, moves, choose_step(times, moves, time_step))


def check_periods(layout: Layout, notes: Notes, *, static: bool) -> None:
    """Refuse rows that don't fit the step, and report the step and any periods nobody has."""
    times, moves, step = layout.times, layout.moves, layout.step
    misses = step.misses(times, moves)
    if misses.any():
        raise step.misfit(times, moves.start[misses][0], moves.end[misses][0])
    lengths = moves.lengths(step.periods(times))
    if (lengths == 0).any():
        repeats = layout.continues & (np.diff(layout.periods()) == 0)
        raise _repeats(layout.ids, times, layout.rows, repeats, f", in periods of {step}")
    if not static and lengths.size and lengths.min() > 1:
        _refuse_day_numbers(times, moves)
    if step != Step(1):
        notes.add(f"Neighbouring periods of {times.name} are {step} apart.")
    if (
        not _warn_of_absent_periods(layout, notes, static=static)
        and lengths.size
        and lengths.min() > 1
    ):
        notes.warn(f"No individual is observed in two periods {step} apart. {_step_advice(times)}")


def _sorted_rows(ids: Labels, times: Times) -> IntArray:
    key = ids.codes * len(times.values) + times.codes
    unplaced = (ids.codes < 0) | (times.codes < 0)
    key[unplaced] = -1
    rows = np.arange(len(key)) if (key[1:] >= key[:-1]).all() else np.argsort(key)
    return rows[np.count_nonzero(unplaced) :]


def _moves(ids: Labels, times: Times, rows: IntArray) -> tuple[BoolArray, Moves]:
    """Which rows are followed by one of the same individual, and the changes of time there."""
    count = len(times.values)
    # The narrowest integers that will do are several times quicker to move and compare.
    who = ids.codes.astype(np.min_scalar_type(len(ids.levels)))[rows]
    when = times.codes.astype(np.min_scalar_type(count**2))[rows]
    continues = who[1:] == who[:-1]
    keys = pd.unique((when[:-1] * count + when[1:])[continues]).astype(np.int64)
    return continues, Moves(*np.divmod(np.sort(keys), count))


def _repeats(
    ids: Labels, times: Times, rows: IntArray, repeats: BoolArray, detail: str = "", cause: str = ""
) -> DataError:
    culprits = np.concatenate((rows[:-1][repeats], rows[1:][repeats]))
    first, others = culprits.min(), len(np.unique(ids.codes[culprits])) - 1
    more = f" (and {others:,} more individual{' has' if others == 1 else 's have'} repeats)"
    return DataError(
        f"{ids.name} {quoted(ids.levels[ids.codes[first]])} has two rows for {times.name} "
        f"{plain(times.labels[times.codes[first]])}{detail}{more if others else ''}. "
        + (cause or f"Keep one row per {ids.name} and {times.name}.")
    )


def _warn_of_absent_periods(layout: Layout, notes: Notes, *, static: bool) -> bool:
    times, step = layout.times, layout.step
    used = np.arange(len(times.values))
    if len(layout.rows) < len(times.codes):
        used = np.flatnonzero(np.bincount(times.codes[layout.rows]))
    skipped = np.maximum(np.diff(step.periods(times)[used]) - 1, 0)
    if not skipped.any():
        return False
    absent = [
        step.after(times.values[used[j]], n_steps + 1)
        for j in np.flatnonzero(skipped)[:MOST_LISTED]
        for n_steps in range(min(skipped[j], MOST_LISTED))
    ]
    first = int(np.argmax(skipped > 0))
    before, after = (plain(times.labels[code]) for code in used[first : first + 2])
    notes.warn(
        f"No outcome is observed for {times.name} {listing(absent, int(skipped.sum()))}. Rows on "
        f"either side of a gap, such as {before} and {after}, are not treated as neighbours. "
        + (_step_advice(times) if static else f"{_cost_of_gaps(layout)} {_step_advice(times)}")
    )
    return True


def _cost_of_gaps(layout: Layout) -> str:
    """How many individuals a dynamic model can still use, and how to close the gaps."""
    follows = layout.continues & (np.diff(layout.periods()) == 1)
    ends_run = follows[:-2] & follows[1:-1] & follows[2:]
    n_usable = len(pd.unique(layout.ids.codes[layout.rows[3:][ends_run]]))
    times = layout.times
    are_numbers = times.labels.dtype.kind in "iuf"
    ranks = f", as data[{times.name!r}].rank(method='dense') does" if are_numbers else ""
    return (
        f"That leaves {n_usable:,} of the {len(layout.starts()) - 1:,} individuals with four "
        "consecutive periods, which most dynamic models need. To make successive waves neighbours, "
        f"number them 1, 2, 3 and so on{ranks}. That assumes that state dependence is as strong "
        "over a long interval as over a short one."
    )


def _refuse_day_numbers(times: Times, moves: Moves) -> None:
    """Refuse numbers that lie whole months apart, if they count days, seconds or milliseconds."""
    if times.are_dates:
        return
    origin = "'1899-12-30' (for a spreadsheet; Stata's is '1960-01-01', and R's '1970-01-01')"
    units = {1: f"unit='D', origin={origin}", 86_400: "unit='s'", 86_400_000: "unit='ms'"}
    for per_day, options in units.items():
        months = moves.lengths(times.values) / per_day / 30.44
        if (np.abs(months - np.maximum(np.rint(months), 1)) < 0.12).all():
            raise DataError(
                f"The values of {times.name} ({listing(list(map(plain, times.labels[:3])))}) look "
                "like dates stored as numbers, and as numbers no two are neighbours. Convert them "
                f"with pd.to_datetime, giving {options}."
            )


def _step_advice(times: Times) -> str:
    if times.are_dates:
        return "If the dates stand for longer periods, give time_step, such as 'month' or 'year'."
    return (
        "If time is coded like 200112, 200201, convert it to dates or to consecutive numbers; "
        "time_step sets the step."
    )
