"""Places the labels of an ordered categorical in time, so that an absent wave leaves a gap."""

import re

import numpy as np
import pandas as pd

from twosms._util.typing import IntArray
from twosms.data.containers.columns import Column
from twosms.data.containers.labels import Labels, read_labels
from twosms.data.messages import Notes
from twosms.data.time.dates import as_named_moment


def ordered_times(categories: "pd.Index[str]", labels: Labels, notes: Notes) -> IntArray | None:
    """A whole number for each level, or None if the categories' order may not be that of time."""
    declared = read_labels(Column(labels.name, np.array(categories, dtype=object)), Notes()).levels
    positions = pd.Index(declared).get_indexer(pd.Index(labels.levels)).astype(np.int64)
    order = np.argsort(positions)
    times = _times([str(level) for level in labels.levels[order]], positions[order] + 1)
    if times is None:
        return None
    if np.array_equal(times, positions[order] + 1):
        notes.add(f"{labels.name} follows the order of its categories, each one period.")
    return times[np.argsort(order)]


def _times(texts: list[str], positions: IntArray) -> IntArray | None:
    """The labels come in their declared order, with their positions among all the categories."""
    counters = _counters(texts)
    alphabetical = texts == sorted(texts)  # as any library orders labels that it was not told of
    rising = [numbers for numbers in counters if _rises(numbers)]
    if rising and not (alphabetical and any((np.diff(n) < 0).any() for n in counters)):
        # Of a wave's number and its year, the one that leaves fewer gaps counts the waves.
        return min(rising, key=lambda n: np.ptp(n) // (np.gcd.reduce(np.diff(n)) or 1))
    if counters and all(_rises(numbers[np.argsort(counters[0])]) for numbers in counters):
        return None  # the numbers agree on another order
    if len({text[:-1] for text in texts}) == 1:  # such as "wave A", "wave B"
        return _with_gaps(positions, np.array([ord(text[-1]) for text in texts]))
    if alphabetical:
        return None
    moments = [as_named_moment(text) for text in texts]
    if all(moment is not None for moment in moments):
        return _with_gaps(positions, np.array(moments, dtype="datetime64[M]").astype(np.int64))
    return positions


def _counters(texts: list[str]) -> list[IntArray]:
    """The numbers that follow the same words in every label: 7 and 2007 in "Wave 7 (2007)"."""
    split = [re.split(r"(\d{1,18})", text) for text in texts]
    return [
        np.array([int(parts[j]) for parts in split], dtype=np.int64)
        for j in range(1, min(map(len, split)), 2)
        if len({parts[j - 1] or parts[j + 1] for parts in split}) == 1
    ]


def _with_gaps(positions: IntArray, scale: IntArray) -> IntArray:
    """The positions, spread out where a mostly regular scale (letters or months) skips a step."""
    steps = np.diff(scale)
    unit = np.gcd.reduce(steps)
    if not _rises(scale) or 2 * np.count_nonzero(steps == unit) < len(steps):
        return positions
    return np.cumsum(np.r_[positions[0], np.maximum(steps // unit, np.diff(positions))])


def _rises(numbers: IntArray) -> bool:
    return bool((np.diff(numbers) > 0).all())
