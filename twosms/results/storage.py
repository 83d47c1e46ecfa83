"""A record as built-in values, so that a pickle outlives the releases of twosms and NumPy.

A new field with a default needs nothing here: older pickles lack it and get the default. Any other
change raises FORMAT, and `restore` then translates the older states. So does a new field without
which an earlier release would misread the result.
"""

import sys
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from twosms.diagnostics import report
from twosms.errors import DataError
from twosms.estimation.normalization import Normalization
from twosms.inference.covariance import Covariance
from twosms.inference.draws import Draws
from twosms.results.record import Record
from twosms.search.solution import Solution
from twosms.tables import document, parts
from twosms.terms.matching import Matches

FORMAT = 2

# Pickled diagnostics, summaries and comparisons name their classes' modules. These are the names
# that those modules once had. Python finds them here, since it imports twosms.results first.
sys.modules["twosms.results.blocks"] = parts
sys.modules["twosms.results.diagnostics"] = report
sys.modules["twosms.results.document"] = document

_KINDS: dict[str, type] = {
    "record": Record,
    "normalization": Normalization,
    "draws": Draws,
    "covariance": Covariance,
    "matches": Matches,
    "solution": Solution,
    "diagnostics": report.Diagnostics,
    "stage": report.Stage,
    "regressor": report.Regressor,
    "concentration": report.Concentration,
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
    stored = _from_format_1(state["record"]["fields"]) if state["format"] == 1 else state["record"]
    record: Record = _rebuilt(stored)
    return record


def _from_format_1(old: dict[str, Any]) -> dict[str, Any]:
    """Format 1 was flat, and knew neither seeds nor whether there were weights."""

    def part(kind: str, /, **content: Any) -> dict[str, Any]:
        return {"kind": kind, "fields": content}

    new = old | {"smoothed": old["search"].endswith(", then Newton")}
    regressors = old["names"][: old["n_slopes"]]
    new["normalization"] = part(
        "normalization", regressors=regressors, on=old["normalize"], bounds=old["bounds"]
    )
    if old["draws"] is not None:
        new["intervals"] = part("draws", method=old["inference"], values=old["draws"])
    elif old["covariance"] is not None:
        new["intervals"] = part(
            "covariance",
            method=old["inference"],
            estimate=old["estimate"],
            matrix=old["covariance"],
        )
    if old["bandwidth"] is not None:
        new["matches"] = part(
            "matches", **old, on_index=old["bandwidth_on_index"], path=old["bandwidth_path"]
        )
    return part("record", **new)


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
