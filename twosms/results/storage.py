"""A record as built-in values, so that a pickle outlives the releases of twosms and NumPy.

A new field with a default needs nothing here: older pickles lack it and get the default. Any other
change raises FORMAT, and `restore` then translates the older states.
"""

from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from twosms.errors import DataError
from twosms.results.diagnostics import Concentration, Diagnostics, Regressor, Stage
from twosms.results.record import Record
from twosms.search.solution import Solution

FORMAT = 1

_KINDS: dict[str, type] = {
    "record": Record,
    "solution": Solution,
    "diagnostics": Diagnostics,
    "stage": Stage,
    "regressor": Regressor,
    "concentration": Concentration,
}
_LABELS = {kind: label for label, kind in _KINDS.items()}


def store(record: Record) -> dict[str, Any]:
    return {"format": FORMAT, "record": _plain(record)}


def restore(state: dict[str, Any]) -> Record:
    if state["format"] > FORMAT:
        raise DataError(
            f"This result was stored in format {state['format']}, and this release of twosms reads "
            f"formats up to {FORMAT}. Upgrade twosms to open it."
        )
    record: Record = _rebuilt(state["record"])
    return record


def _plain(value: Any) -> Any:
    """Arrays become lists, and dataclasses become dicts that name their kind."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, tuple | list):
        return tuple(map(_plain, value))
    if is_dataclass(value):
        content = {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
        return {"kind": _LABELS[type(value)], "fields": content}
    return value


def _rebuilt(value: Any) -> Any:
    if isinstance(value, list):
        return np.array(value, dtype=np.float64)
    if isinstance(value, tuple):
        return tuple(map(_rebuilt, value))
    if isinstance(value, dict):
        kind = _KINDS[value["kind"]]
        known = {field.name for field in fields(kind)}
        return kind(**{name: _rebuilt(v) for name, v in value["fields"].items() if name in known})
    return value
