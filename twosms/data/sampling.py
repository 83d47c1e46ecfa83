"""Reads how the sample was drawn: clusters and weights."""

import numpy as np
import pandas as pd

from twosms._util.typing import FloatArray, IntArray
from twosms.data.columns import Column, as_numbers
from twosms.data.labels import read_labels
from twosms.data.messages import Notes, plain, quoted
from twosms.data.regressors import Place
from twosms.data.variables import refuse_numbers_as_text
from twosms.errors import DataError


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


def read_weights(column: Column, rows: IntArray, place: Place) -> FloatArray:
    """The weights of the given rows."""
    numbers = as_numbers(column)
    if numbers is None:
        refuse_numbers_as_text(column)
        raise DataError(f"The weights ({column.name}) must be numbers.")
    weights = numbers[rows].astype(np.float64, copy=False)
    usable = np.isfinite(weights) & (weights >= 0)
    if not usable.all():
        j = np.argmin(usable)
        value = "missing" if np.isnan(weights[j]) else plain(weights[j])
        raise DataError(
            f"The weights must be finite and not negative, but {column.name} is {value} in "
            f"{place(rows[j])}. A weight of zero leaves a row out."
        )
    if not weights.any():
        raise DataError(f"The weights ({column.name}) are zero in every row.")
    return weights
