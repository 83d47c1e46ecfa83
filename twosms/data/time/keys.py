"""Finds the entity and the time, and questions ids and roles that look mistaken."""

import re
from typing import Any

import numpy as np
import pandas as pd

from twosms.data.containers.columns import Column, as_column, exact_below, own_name
from twosms.data.containers.labels import Labels
from twosms.data.messages import Notes, counted, quoted
from twosms.data.time.times import Times
from twosms.errors import DataError, OptionError

_TIME_NAMES = {"date", "day", "month", "period", "quarter", "t", "time", "wave", "week", "year"}
_SPELLING = re.compile(r"(?<![\d.,])0+(?=\d)|\.0+$|[',]|(?<=[^\d\n])[-_ ]|[-_ ](?!\d)", re.M)


def entity_and_time(
    entity: Column | None, time: Column | None, index: "pd.Index[Any] | None"
) -> tuple[Column, Column]:
    if entity is None or time is None:
        if index is None or index.nlevels != 2:
            raise OptionError(
                "entity and time are needed, to tell the individuals and the periods apart. "
                "Give both, or use a pandas frame with a two-level index of (entity, time)."
            )
        first, second = _level(index, 0, "entity"), _level(index, 1, "time")
        if entity is None and time is None and _looks_like_time(first) > _looks_like_time(second):
            raise DataError(
                f"The index must be (entity, time), but its first level, {first.name}, looks like "
                "the time. Use .swaplevel(), or name the levels with entity= and time=."
            )
        if time is None:
            time = first if entity is not None and entity.name == second.name else second
        if entity is None:
            entity = second if time.name == first.name else first
    return entity, time


def _level(index: "pd.Index[Any]", position: int, default: str) -> Column:
    values = index.get_level_values(position)
    return as_column(own_name(values, default), values)


def _looks_like_time(level: Column) -> bool:
    dtype = level.values.dtype
    return (
        level.name.lower() in _TIME_NAMES or dtype.kind == "M" or isinstance(dtype, pd.PeriodDtype)
    )


def swap_question(entity: Column, time: Column, n_ids: int = 0, n_times: int = 0) -> str:
    """A question, if their names, types or numbers suggest that the roles are swapped."""
    clearly_time = _looks_like_time(time) and time.name != "time"  # the name that arrays get
    by_name = _looks_like_time(entity) and not clearly_time
    if by_name or (n_times >= max(50, 3 * n_ids) and n_ids > 1 and not clearly_time):
        return (
            f"Are entity and time swapped? As given, {entity.name} tells the individuals apart, "
            f"and {time.name} the periods."
        )
    return ""


def lost_digits(entity: Column, ids: Labels) -> str:
    """A sentence, if the ids are floats too large to be exact."""
    limit = exact_below(entity.values)
    if limit == np.inf or not (np.abs(ids.levels) >= limit).any():
        return ""
    return (
        f"{ids.name} is stored as {entity.values.dtype}, which has lost the last digits of ids "
        f"above {limit:,.0f}: such rounding can merge individuals. Read it again, as integers or "
        "as text."
    )


def warn_of_spellings(ids: Labels, times: Times, notes: Notes) -> None:
    """Warn of ids that differ only in case, zeros or punctuation, and never share a period."""
    if not all(isinstance(level, str) for level in ids.levels):
        return
    n_rows = np.bincount(ids.codes + 1, minlength=len(ids.levels) + 1)[1:]
    partial = np.flatnonzero(n_rows < len(times.values))
    text = "\n".join(ids.levels[partial]).casefold()
    keys = np.array(_SPELLING.sub("", text).split("\n"), dtype=object)
    if len(set(keys)) >= len(partial):
        return
    table = pd.DataFrame({"id": ids.codes, "time": times.codes}).merge(
        pd.DataFrame({"id": partial, "key": keys})[pd.Index(keys).duplicated(keep=False)]
    )
    overlapping = table["key"][table.duplicated(["key", "time"])]
    split = table[~table["key"].isin(overlapping)].drop_duplicates("id")
    if len(split):
        one, other = ids.levels[split["id"][split["key"] == split["key"].iloc[0]].iloc[:2]]
        notes.warn(
            f"{ids.name} has {quoted(one)} in some periods and {quoted(other)} in others "
            f"({counted(split['key'].nunique(), 'such case')}), and they are kept apart. Spell "
            "them alike if they are one individual."
        )
