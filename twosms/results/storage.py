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
from twosms.diagnostics.transitions import Transitions
from twosms.errors import DataError
from twosms.estimation.estimate import Fact
from twosms.estimation.normalization import Normalization
from twosms.inference.covariance import Covariance
from twosms.inference.draws import Draws
from twosms.inference.findings import AssumptionTest, Effects
from twosms.results.record import NORMAL_TOO_LATE, NOT_NORMAL, Record
from twosms.search.solution import Solution
from twosms.tables import document, parts
from twosms.terms.matching import Matches

FORMAT = 3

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
    "transitions": Transitions,
    "test": AssumptionTest,
    "effects": Effects,
    "fact": Fact,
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
    content = state["record"]["fields"]
    for migrate in (_from_format_1, _from_format_2)[state["format"] - 1 :]:
        content = migrate(content)
    record: Record = _rebuilt(_part("record", **content))
    return record


def _part(kind: str, /, **content: Any) -> dict[str, Any]:
    return {"kind": kind, "fields": content}


def _from_format_1(old: dict[str, Any]) -> dict[str, Any]:
    """Format 1 was flat, and knew neither seeds nor whether there were weights."""
    new = old | {"smoothed": old["search"].endswith(", then Newton")}
    regressors = old["names"][: old["n_slopes"]]
    new["normalization"] = _part(
        "normalization", regressors=regressors, on=old["normalize"], bounds=old["bounds"]
    )
    if old["draws"] is not None:
        new["intervals"] = _part("draws", method=old["inference"], values=old["draws"])
    elif old["covariance"] is not None:
        new["intervals"] = _part(
            "covariance",
            method=old["inference"],
            estimate=old["estimate"],
            matrix=old["covariance"],
        )
    if old["bandwidth"] is not None:
        new["matches"] = _part(
            "matches", **old, on_index=old["bandwidth_on_index"], path=old["bandwidth_path"]
        )
    return new


def _from_format_2(old: dict[str, Any]) -> dict[str, Any]:
    """Format 2 held scores and logits, which it told apart by their solution."""
    if old["solution"] is not None:
        return old | {"why_no_covariance": NORMAL_TOO_LATE if old["smoothed"] else NOT_NORMAL}
    new = old | {"own_scale": "logit"}
    if count := old.get("n_blocks"):
        longest = f"at most {old['block_length']} periods after the first"
        blocks = Fact("n_blocks", "Informative blocks", count, longest)
        new["facts"] = (blocks,)
    return new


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
