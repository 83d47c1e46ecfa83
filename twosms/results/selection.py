"""Which coefficients a comparison shows, in what order, and under what text."""

import re
from collections.abc import Iterable, Mapping, Sequence

from twosms._util.checks import suggest
from twosms.errors import OptionError
from twosms.results.record import PROBABILITY, Record


def all_names(records: Sequence[Record]) -> list[str]:
    """The regressors, then the lags with γ last, then any auxiliary terms."""
    names = [name for record in records for name in record.regressors]
    names += [name for record in records for name in record.lags[:-1]]
    names += [name for record in records for name in record.lags[-1:]]
    names += [name for record in records for name in record.names]
    return list(dict.fromkeys(names))


def select(records: Sequence[Record], keep: object, drop: object) -> list[str]:
    """Average effects leave some terms out by themselves, so `drop` may name those too."""
    names = all_names(records)
    only_effects = all(record.own_scale == PROBABILITY for record in records)
    kept = names if keep is None else _find("keep", keep, names)
    dropped = [] if drop is None else _find("drop", drop, names, strict=not only_effects)
    if not (shown := [name for name in kept if name not in dropped]):
        raise OptionError("keep and drop leave no coefficient to show.")
    return shown


def _find(argument: str, wanted: object, names: Sequence[str], strict: bool = True) -> list[str]:
    entries = [wanted] if isinstance(wanted, str) else wanted
    if not isinstance(entries, Iterable):
        raise OptionError(f"{argument} must list coefficients or terms, not {wanted!r}.")
    found: list[str] = []
    for entry in entries:
        own = [name for name in names if _spelling(entry) in map(_spelling, (name, term_of(name)))]
        if strict and not own:
            hint = suggest(entry, dict.fromkeys([*map(term_of, names), *names]))
            raise OptionError(f"{argument} names {entry!r}, which no result has. {hint}")
        found += [entry] if entry in own else own
    return list(dict.fromkeys(found))


def _spelling(name: object) -> str:
    """A name as either the formula or the table may spell it: I(x**2) or I(x ** 2), lag(y):w."""
    return re.sub(r"^lag\(([^(),]+)(?:,(\d))?\)", _as_lag, str(name).replace(" ", ""))


def _as_lag(call: re.Match[str]) -> str:
    return f"{call[1]}.L{call[2] or 1}"


def term_of(name: str) -> str:
    """The name without the levels of its factors: C(year) for C(year)[T.1981]."""
    return re.sub(r"\[.*?\](?=:|$)", "", name)


def checked_labels(labels: object) -> dict[str, str]:
    if labels is None:
        return {}
    if not isinstance(labels, Mapping):
        raise OptionError(f"labels must be a dict from names to their text, not {labels!r}.")
    return {_spelling(name): str(text) for name, text in labels.items()}


def label_of(name: str, labels: Mapping[str, str]) -> str:
    """A variable's label also serves its levels and products, as in "Region: south x Age"."""
    if _spelling(name) in labels:
        return labels[_spelling(name)]
    factors = re.split(r":(?![^\[(]*[\])])", name)  # but not within brackets
    if len(factors) > 1:
        texts = [label_of(factor, labels) for factor in factors]
        return name if texts == factors else " x ".join(texts)
    variable, level = _spelling(term_of(name)), re.search(r"\[(?:T\.)?(.*)\]$", name)
    return f"{labels[variable]}: {level[1]}" if variable in labels and level else name
