"""Takes the entity and the time from a pandas index when they aren't given."""

from typing import Any

import pandas as pd

from twosms.data.containers.columns import Column, as_column, own_name
from twosms.errors import DataError, OptionError

_TIME_NAMES = {"date", "day", "month", "period", "quarter", "t", "time", "wave", "week", "year"}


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
