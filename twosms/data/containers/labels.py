"""A column as codes into its distinct values, with stray spaces and missing markers cleaned."""

import re
import string
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from twosms._util.typing import IntArray
from twosms.data.containers.columns import AnyArray, Column, Values, is_number
from twosms.data.messages import Notes, listing, plain, quoted
from twosms.errors import DataError

# What Stata, SAS, R, spreadsheets, databases and astype(str) leave in place of a missing value.
MISSING_MARKERS = {
    *(".", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NaT", "NULL", "null"),
    *(f".{letter}" for letter in string.ascii_letters),
}
TRUTH_WORDS = {
    **dict.fromkeys(["0", "0.0", "f", "false", "n", "no"], 0),
    **dict.fromkeys(["1", "1.0", "t", "true", "y", "yes"], 1),
}
_INVISIBLE = "\0\u200b\ufeff"  # padding from fixed-width files, web pages and byte-order marks


@dataclass(frozen=True, eq=False)
class Labels:
    """Row i holds `levels[codes[i]]`, or is missing if its code is -1. Every level occurs."""

    name: str
    codes: IntArray
    levels: AnyArray

    def spread(self, per_level: AnyArray, missing: object) -> AnyArray:
        """One value a level, made into one value a row."""
        return np.append(per_level, np.array([missing], dtype=per_level.dtype))[self.codes]


def read_labels(column: Column, notes: Notes) -> Labels:
    """A categorical's levels keep the order of its categories; others have no set order."""
    labels = Labels(column.name, *_factorize(column.name, column.values))
    if labels.levels.dtype != object:
        return labels
    levels = _without_markers(column.name, list(map(trimmed, labels.levels)), notes)
    kinds = set(map(type, levels))
    if len(kinds) > 1 and str in kinds:
        # A reader that guesses types chunk by chunk gives both 7 and "7".
        levels = [plain(level) if is_number(level) else level for level in levels]
    merged, distinct = pd.factorize(np.fromiter(levels, dtype=object, count=len(levels)))
    return Labels(column.name, labels.spread(merged, -1), distinct)


def tidied(column: Column, notes: Notes) -> Values:
    """The column's labels as `read_labels` reads them. A categorical keeps its unused ones."""
    values = column.values
    if isinstance(values, pd.Categorical) and any(isinstance(c, str) for c in values.categories):
        read_labels(column, notes)  # warns of the markers that occur
        categories = read_labels(Column(column.name, np.asarray(values.categories)), Notes())
        codes = np.append(categories.codes, -1)[values.codes]
        return pd.Categorical.from_codes(codes, pd.Index(list(categories.levels)), values.ordered)
    typed = pd.CategoricalDtype | pd.PeriodDtype | pd.IntervalDtype
    if values.dtype.kind not in "OU" or isinstance(values.dtype, typed):
        return values
    labels = read_labels(column, notes)
    return labels.spread(labels.levels.astype(object), None)


def _factorize(name: str, values: Values) -> tuple[IntArray, AnyArray]:
    if isinstance(values, pd.Categorical):
        used = values.remove_unused_categories()
        return used.codes.astype(np.int64), _as_numpy(used.categories)
    if isinstance(values, np.ndarray) and values.dtype.kind == "i" and values.size:
        low = int(values.min())
        if int(values.max()) - low < values.size:
            return _factorize_dense(values, low)
    try:
        codes, levels = pd.factorize(values)  # type: ignore[arg-type]
    except (TypeError, ValueError, NotImplementedError):
        raise DataError(
            f"{name} must hold one number, word or date a row, not lists or other containers."
        ) from None
    return codes.astype(np.int64, copy=False), _as_numpy(levels)


def _factorize_dense(values: AnyArray, low: int) -> tuple[IntArray, AnyArray]:
    """Integers in a short range, as most ids and years are, need no hashing."""
    offsets = np.subtract(values, low, dtype=np.int64)
    occurs = np.zeros(offsets.max() + 1, dtype=bool)
    occurs[offsets] = True
    codes = offsets if occurs.all() else (np.cumsum(occurs, dtype=np.int64) - 1)[offsets]
    return codes, np.flatnonzero(occurs) + low


def _as_numpy(levels: "Values | pd.Index[Any]") -> AnyArray:
    """Types that NumPy lacks become Python objects, which keep time zones and every digit."""
    if isinstance(levels.dtype, np.dtype):
        return np.asarray(levels)
    return np.fromiter(levels, dtype=object, count=len(levels))


def trimmed(level: object) -> object:
    """Text that looks alike made alike, in its spaces and its accents; None if it is blank."""
    if isinstance(level, str):
        return unicodedata.normalize("NFC", " ".join(level.strip(_INVISIBLE).split())) or None
    if isinstance(level, bytes):
        return trimmed(level.decode(errors="backslashreplace"))
    return str(level) if type(level).__name__ == "StataMissingValue" else level


def _without_markers(name: str, levels: list[object], notes: Notes) -> list[object]:
    words = {level for level in levels if isinstance(level, str)}
    markers = words & MISSING_MARKERS
    others = words - markers
    if "NA" in markers and others and all(re.fullmatch("[A-Z]{2}", word) for word in others):
        markers.remove("NA")  # Namibia, or North America
    if not markers:
        return levels
    notes.warn(f"In {name}, {listing(sorted(map(quoted, markers)))} was read as a missing value.")
    return [None if level in markers else level for level in levels]
