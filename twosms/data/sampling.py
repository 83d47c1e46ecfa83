"""Reads how the sample was drawn: clusters and weights, of which each individual has one."""

import numpy as np
import pandas as pd

from twosms._util.typing import BoolArray, FloatArray, IntArray
from twosms.data.containers.columns import Column, as_numbers
from twosms.data.containers.labels import Labels, read_labels
from twosms.data.messages import Notes, counted, plain, quoted
from twosms.data.regressors import Place
from twosms.data.variables import refuse_numbers_as_text
from twosms.errors import DataError

_ROUNDING = 1e-12  # weights that were computed row by row may differ in their last digits


def read_clusters(
    column: Column, rows: IntArray, starts: IntArray, place: Place, notes: Notes
) -> IntArray:
    """Each individual's cluster, from whichever of its rows give one."""
    labels = read_labels(column, notes)
    codes = labels.codes[rows]
    cluster = np.maximum.reduceat(codes, starts[:-1])
    if (cluster < 0).any():
        row = rows[starts[np.argmax(cluster < 0)]]
        raise DataError(
            f"The cluster column {column.name} is missing in {place(row)}. Give every individual "
            "a cluster, or drop those that have none."
        )
    expected = np.repeat(cluster, np.diff(starts))
    differs = (codes != expected) & (codes >= 0)
    if differs.any():
        j = np.argmax(differs)
        raise DataError(
            f"The cluster column {column.name} varies within an individual: it is "
            f"{quoted(labels.levels[codes[j]])} in {place(rows[j])} and "
            f"{quoted(labels.levels[expected[j]])} in another period. Each individual must lie in "
            "one cluster, such as the one it was first seen in."
        )
    numbered, distinct = pd.factorize(cluster)
    if len(distinct) < 2:
        raise DataError(f"{column.name} has only one cluster, and resampling needs at least two.")
    return numbered.astype(np.int64, copy=False)


def weightless(column: Column, ids: Labels, notes: Notes) -> BoolArray:
    """Which individuals have a weight of zero."""
    weights, known = _as_weights(column), ids.codes >= 0

    def anywhere(rows: BoolArray) -> BoolArray:
        return np.bincount(ids.codes[known & rows], minlength=len(ids.levels)) > 0

    dropped = anywhere(weights == 0)
    mixed = dropped & anywhere(np.abs(weights) > 0)
    if mixed.any():
        who = f"{ids.name} {quoted(ids.levels[np.argmax(mixed)])}"
        raise _varying(column, f"zero in only some of the rows of {who}")
    if dropped.all():
        raise _all_zero(column)
    if dropped.any():
        notes.add(f"Dropped {counted(dropped.sum(), 'individual')} with a weight of zero.")
    return dropped


def read_weights(
    column: Column, rows: IntArray, starts: IntArray, place: Place, ids: Labels | None = None
) -> FloatArray:
    """Each individual's weight. In a panel, any one of its rows may give it, even in a gap."""
    weights = _as_weights(column)[rows]
    if ids is not None and np.isnan(weights).any():
        weights = np.where(np.isnan(weights), _shared(column, ids)[rows], weights)
    usable = np.isfinite(weights) & (weights >= 0)
    if not usable.all():
        j = np.argmin(usable)
        value = "missing" if np.isnan(weights[j]) else plain(weights[j])
        raise DataError(
            f"The weights must be finite and not negative, but {column.name} is {value} in "
            f"{place(rows[j])}. Give every individual a weight, or drop those that have none."
        )
    first = weights[starts[:-1]]
    expected = np.repeat(first, np.diff(starts))
    differs = np.abs(weights - expected) > _ROUNDING * expected
    if differs.any():
        j = np.argmax(differs)
        here = f"{plain(weights[j])} in {place(rows[j])}"
        raise _varying(column, f"{here} and {plain(expected[j])} in an earlier period")
    if not first.any():
        raise _all_zero(column)
    return first


def _shared(column: Column, ids: Labels) -> FloatArray:
    """For each row, the one weight that its individual has in any row."""
    by_individual = pd.Series(_as_weights(column)).groupby(ids.codes)
    lowest, highest = (by_individual.transform(end).to_numpy() for end in ("min", "max"))
    differs = (highest - lowest > _ROUNDING * np.abs(highest)) & (ids.codes >= 0)
    if differs.any():
        j = np.argmax(differs)
        who = f"{ids.name} {quoted(ids.levels[ids.codes[j]])}"
        raise _varying(column, f"both {plain(lowest[j])} and {plain(highest[j])} for {who}")
    return highest


def _as_weights(column: Column) -> FloatArray:
    numbers = as_numbers(column)
    if numbers is None:
        refuse_numbers_as_text(column)
        raise DataError(f"The weights ({column.name}) must be numbers.")
    return numbers.astype(np.float64, copy=False)


def _varying(column: Column, how: str) -> DataError:
    return DataError(
        f"The weights must not vary within an individual, but {column.name} varies: it is {how}. "
        "Give each individual one weight, such as its longitudinal weight or its first."
    )


def _all_zero(column: Column) -> DataError:
    return DataError(f"The weights ({column.name}) are zero in every row.")
