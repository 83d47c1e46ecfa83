"""Decides whether a regressor is numeric or categorical, and refuses one that is neither."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from twosms._util.typing import BoolArray
from twosms.data.containers.columns import AnyArray, Column, as_numbers, is_number
from twosms.data.containers.labels import MISSING_MARKERS, TRUTH_WORDS, Labels, read_labels, trimmed
from twosms.data.messages import Notes, in_formula, listing, plain, quoted
from twosms.errors import DataError

_MOST_IMPLIED_LEVELS = 100
_MOST_NUMBERED_LEVELS = 20
_MOST_BANDS = 10
_CURRENCY = "[$€£¥₹]"
_NUMBER_AS_TEXT = re.compile(
    rf"[('\s]*[-+−]?(?:[A-Z]{{0,3}}{_CURRENCY}|[A-Z]{{3}} )?\s*[-+−]?"
    rf"(?:[.,]?\d[\d.,'’\s]*(?:[eE][-+]?\d+)?|[Ii]nf)(?:%|{_CURRENCY}|[A-Z]{{3}})?[-)]?"
)
_DECIMAL_WITH_UNIT = re.compile(r"[-+−<>]?\d+[.,]\d+\s*[^\d]{1,10}")
_BAND = re.compile(r"\d+ ?(?:\+|or more|[-–] ?\d+)")  # as among "0", "1", "2-3", "4+"
_TIME_TYPES = (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64, pd.Period)


@dataclass(frozen=True, eq=False)
class Numeric:
    """A variable that enters as it is: one column, or several as from poly(x, 2)."""

    name: str
    columns: dict[str, AnyArray]
    sources: Sequence[Column] = ()
    """The user's columns that it was computed from."""

    def missing(self) -> BoolArray:
        missing: BoolArray = np.any([np.isnan(part) for part in self.columns.values()], axis=0)
        return missing


@dataclass(frozen=True, eq=False)
class Coded:
    """What C() returns. The dummies are made later, once it is known which rows are kept."""

    values: Any
    contrasts: Any = None
    levels: list[object] | None = None
    spans_intercept: bool = True


@dataclass(frozen=True, eq=False)
class Categorical:
    """A variable that enters as dummies."""

    name: str
    labels: Labels
    order: list[int]
    """The levels' codes, the base level first."""
    contrasts: Any
    spans_intercept: bool
    sources: Sequence[Column] = ()

    def missing(self) -> BoolArray:
        return self.labels.codes < 0


Variable = Numeric | Categorical


def read_variable(given: Column | Coded, notes: Notes, sources: Sequence[Column] = ()) -> Variable:
    """What is inside C() is categorical whatever it holds. A plain column is its own source."""
    if isinstance(given, Column):
        numbers = as_numbers(given)
        if numbers is not None:
            return Numeric(given.name, {given.name: numbers}, sources or [given])
        refuse_numbers_as_text(given)
    coded = given if isinstance(given, Coded) else Coded(given)
    labels = _merge_spellings(read_labels(coded.values, notes), notes)
    if isinstance(given, Column):
        _refuse_unlikely_categories(labels)
    order = _level_order(coded.values, labels, coded.levels)
    return Categorical(labels.name, labels, order, coded.contrasts, coded.spans_intercept, sources)


def _level_order(column: Column, labels: Labels, listed: list[object] | None) -> list[int]:
    """As listed, a categorical's own, or ascending: never one that depends on the rows' order."""
    codes, levels = range(len(labels.levels)), labels.levels
    if listed is not None:
        if lacking := [level for level in levels if level not in listed]:
            raise DataError(f"In {column.name}, levels= lacks {quoted(lacking[0])}, which occurs.")
        return sorted(codes, key=lambda code: listed.index(levels[code]))
    if isinstance(column.values, pd.Categorical):
        return list(codes)
    try:
        return sorted(codes, key=lambda code: levels[code])
    except TypeError:
        return sorted(codes, key=lambda code: str(levels[code]))


def refuse_numbers_as_text(column: Column) -> None:
    """Refuse a column that isn't numeric although many of its values look like numbers."""
    try:
        levels = [level for level in pd.unique(column.values) if pd.isna(level) is not True]
    except (TypeError, ValueError, NotImplementedError):
        return  # read_labels explains what is wrong with it
    others = [level for level in levels if not _looks_numeric(level)]
    if not _are_mostly_numbers(levels, others):
        return
    typed = in_formula(column.name)
    advice = f"If it is categorical, write C({typed}) in the formula."
    if isinstance(column.values, pd.Categorical) and not others:
        if _are_category_codes(levels):
            return
        raise DataError(
            f"{column.name} is stored as a categorical but holds numbers, such as "
            f"{quoted(levels[0])}. Convert it to numbers. {advice}"
        )
    if isinstance(column.values, pd.Categorical) and any(map(is_number, levels)):
        raise DataError(
            f"{column.name} holds numbers, some of which are replaced by labels such as "
            f"{quoted(others[0])}. Read a Stata file with pd.read_stata(path, "
            "convert_categoricals=False), or an SPSS file likewise, and then make any codes for "
            f"unknown values missing. {advice}"
        )
    parsed = pd.to_numeric(pd.Series(map(str, levels)), errors="coerce")
    culprit = others[0] if others else levels[np.argmax(parsed.isna())]
    raise DataError(
        f"{column.name} holds numbers read as text, such as {quoted(culprit)}. Convert it with "
        "pd.to_numeric, or give decimal=, thousands= or na_values= when reading the file (in "
        f"polars, decimal_comma= or null_values=). {advice}"
    )


def _are_mostly_numbers(levels: list[object], others: list[object]) -> bool:
    """`others` are the levels that don't look like numbers."""
    n_with_unit = sum(isinstance(level, str) and level[:1].isdigit() for level in others)
    if n_with_unit > _MOST_NUMBERED_LEVELS:  # such as "72 kg"
        return True
    n_numeric = len(levels) - len(others)
    words = [word for level in others if (word := str(level).strip()) not in {"", *MISSING_MARKERS}]
    if words and all(map(_BAND.fullmatch, words)) and len(levels) <= _MOST_BANDS:
        return False
    return n_numeric >= min(max(len(words), 1), _MOST_NUMBERED_LEVELS)


def _are_category_codes(levels: list[object]) -> bool:
    """Whether a categorical's numeric levels were plausibly meant as categories."""
    whole = all(plain(level).lstrip("-").isdigit() for level in levels)
    few = len(levels) <= _MOST_NUMBERED_LEVELS
    return (whole or few) if all(map(is_number, levels)) else (whole and few)


def _looks_numeric(level: object) -> bool:
    if isinstance(level, str | bytes):
        text = str(trimmed(level))
        return bool(_NUMBER_AS_TEXT.fullmatch(text) or _DECIMAL_WITH_UNIT.fullmatch(text))
    return is_number(level) and not isinstance(level, bool | np.bool_)


def _merge_spellings(labels: Labels, notes: Notes) -> Labels:
    """Make one level of "Yes" and "yes"; warn of other levels that are spelled nearly alike."""
    words = [level for level in labels.levels if isinstance(level, str)]
    lowered = [unicodedata.normalize("NFKC", word).lower().rstrip(".") for word in words]
    if len(set(lowered)) == len(words):
        return labels
    if len(words) == len(labels.levels) and all(word in TRUTH_WORDS for word in lowered):
        merged, levels = pd.factorize(np.array(lowered, dtype=object))
        return Labels(labels.name, labels.spread(merged, -1), levels)
    twins = np.array(words, dtype=object)[pd.Index(lowered).duplicated(keep=False)]
    notes.warn(
        f"{labels.name} has levels spelled nearly alike ({listing(sorted(map(quoted, twins)))})"
        ", and they are kept apart. Spell them alike if they are one level."
    )
    return labels


def _refuse_unlikely_categories(labels: Labels) -> None:
    for level in labels.levels:
        if isinstance(level, _TIME_TYPES):
            raise DataError(
                f"{labels.name} holds dates or durations, such as {plain(level)}. As a regressor "
                "it must be a number, such as a count of days."
            )
        if not isinstance(level, str | pd.Interval) and not is_number(level):
            raise DataError(
                f"{labels.name} must hold real numbers or categories, but holds {level!r:.60}."
            )
    if len(labels.levels) > _MOST_IMPLIED_LEVELS:
        raise DataError(
            f"{labels.name} has {len(labels.levels):,} different values, such as "
            f"{quoted(labels.levels[0])}, and each would get a dummy. Convert it to numbers, "
            f"or write C({in_formula(labels.name)}) in the formula if it is categorical."
        )
