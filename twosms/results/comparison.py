"""Several fits side by side, on one normalisation."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping
from itertools import zip_longest

import pandas as pd

from twosms.errors import OptionError
from twosms.results import summary
from twosms.results.record import Record, checked_level
from twosms.results.results import Results
from twosms.tables.document import Summary
from twosms.tables.parts import (
    Remarks,
    Row,
    Table,
    count,
    figure,
    interval,
    level_name,
    listing,
    number,
    percent,
)

_HEADING_WIDTH = 18


class Comparison(Summary):
    """The table that `compare` returns."""

    def __init__(self, results: Mapping[str, Results], level: float) -> None:
        self._results, self._level = dict(results), level
        records = {label: result._record for label, result in results.items()}
        columns = list(records.values())
        warnings = {label: summary.warnings(record, level) for label, record in records.items()}
        table = Table(_header(records), [_coefficients(columns, level), _facts(columns)], "c")
        super().__init__(
            f"Estimates for {listing(list(dict.fromkeys(r.outcome for r in columns)))}",
            [
                table,
                Remarks(None, list(_legend(records, level))),
                Remarks("Warnings", _by_column(warnings)),
            ],
        )

    def tidy(self) -> pd.DataFrame:
        """Every result's `tidy()` on the common scale, indexed by model and coefficient."""
        tables = {label: result._tidy(self._level) for label, result in self._results.items()}
        return pd.concat(tables, names=["model"])


def compare(
    results: Iterable[Results] | Mapping[str, Results],
    normalize: bool | str | None = None,
    level: float = 0.95,
) -> Comparison:
    """A table with one column for each result, and an interval under each estimate.

    Args:
        results: A list of results, or a dict from column headings to results.
        normalize: A regressor's name, or True for unit-norm β. By default, the regressor that a
            result is already normalised on, if all of them have it; else unit norm. False
            keeps the logits' own scale.
        level: Of the intervals.

    Examples:
        >>> import twosms
        >>> d = twosms.simulate.paper_design(1).sample(2500, rng=0)
        >>> model = twosms.TwoStepMaxScore(d.y, d[["x1", "x2"]], entity=d.id, time=d.time)
        >>> fits = {"all": model.fit(rng=0), "adjacent": model.fit(terms="adjacent", rng=0)}
        >>> twosms.compare(fits, normalize="x1").tidy().shape
        (6, 5)
    """
    labelled = _labelled(results)
    if normalize is None:
        normalize = _common_scale([result._record for result in labelled.values()])
    for label, result in labelled.items():
        try:
            labelled[label] = result.renormalize(normalize)
        except OptionError as error:
            raise OptionError(f"Result {label} cannot take this normalisation: {error}") from None
    return Comparison(labelled, checked_level(level))


def _labelled(results: object) -> dict[str, Results]:
    labelled = {}
    if isinstance(results, Mapping):
        labelled = {str(label): result for label, result in results.items()}
        if len(labelled) < len(results):
            raise OptionError(f"Two of the headings {list(results)} read the same. Rename one.")
    elif isinstance(results, Iterable):
        labelled = {f"({i})": result for i, result in enumerate(results, start=1)}
    if not labelled or not all(isinstance(result, Results) for result in labelled.values()):
        raise OptionError(
            "compare takes a list or a dict of fitted results, such as "
            "compare([first.fit(), second.fit()])."
        )
    return labelled


def _common_scale(records: list[Record]) -> bool | str:
    for record in records:
        if all(record.normalization.on in other.regressors for other in records):
            return record.normalization.on
    if all(record.regressors for record in records):
        return True
    if any(record.normalization.on is not False for record in records):
        raise OptionError(
            "These results have no common scale: one has no regressor to normalise on, and another "
            "is known only up to scale. Show them in separate tables."
        )
    return False


def _header(records: Mapping[str, Record]) -> list[Row]:
    titles = [textwrap.wrap(record.estimator, _HEADING_WIDTH) for record in records.values()]
    return [["", *records], *(["", *line] for line in zip_longest(*titles, fillvalue=""))]


def _coefficients(records: list[Record], level: float) -> list[Row]:
    regressors = [name for record in records for name in record.regressors]
    lags = [name for record in records for name in record.lags[:-1]]
    lags += [name for record in records for name in record.lags[-1:]]
    columns = [_cells(record, level) for record in records]
    rows: list[Row] = []
    for name in dict.fromkeys(regressors + lags):
        estimates, intervals = zip(*(column.get(name, ("", "")) for column in columns), strict=True)
        rows.append([name, *estimates])
        if any(intervals):
            rows.append(["", *intervals])
    return rows


def _cells(record: Record, level: float) -> Mapping[str, tuple[str, str]]:
    """The estimate and the interval of each coefficient."""
    fixed, ends, cells = record.fixed(level), record.ends(level), {}
    for j, name in enumerate(record.names):
        below = "fixed" if fixed[j] else interval(*ends[j])
        cells[name] = number(record.estimate[j]), below if record.intervals else ""
    return cells


def _facts(records: list[Record]) -> list[Row]:
    several_outcomes = len({record.outcome for record in records}) > 1
    rows = [
        ["Outcome", *(r.outcome if several_outcomes else "" for r in records)],
        ["Observations", *(count(r.nobs) for r in records)],
        ["Individuals", *(count(r.n_entities if r.is_panel else None) for r in records)],
        ["Weighted", *("yes" if r.weighted else "" for r in records)],
        ["Pairs", *(count(r.n_pairs if r.is_panel and r.n_pairs else None) for r in records)],
        ["Matched terms", *(count(r.matches.n_matched if r.matches else None) for r in records)],
        ["Correctly predicted", *(percent(r.share_right) for r in records)],
        ["Maximum certified", *map(_certified, records)],
    ]
    own = [{fact.label: figure(fact.value) for fact in record.facts} for record in records]
    for label in dict.fromkeys(label for facts in own for label in facts):
        rows.append([label, *(facts.get(label, "") for facts in own)])
    return [row for row in rows if any(row[1:])]


def _certified(record: Record) -> str:
    if record.solution is None or record.smoothed:
        return ""
    return "yes" if record.solution.certified else "no"


def _legend(records: Mapping[str, Record], level: float) -> Iterator[str]:
    first = next(iter(records.values()))
    yield f"Normalisation: {summary.on_normalization(first)}."
    methods = _grouped({label: [r.intervals.method] for label, r in records.items() if r.intervals})
    if methods:
        uses = "; ".join(f"{method} in {listing(labels)}" for method, labels in methods.items())
        yield f"In brackets, {level_name(level)} intervals: {uses}."
    yield from _by_column({label: summary.on_intervals(r, level) for label, r in records.items()})
    if (
        first.normalization.on is True
        and len({frozenset(r.regressors) for r in records.values()}) > 1
    ):
        yield (
            "The regressors differ between columns, so their unit norms are different scales. "
            "To compare sizes, pass a shared regressor's name as normalize."
        )


def _by_column(sentences: Mapping[str, Iterable[str]]) -> list[str]:
    """Each sentence once, after the columns that it concerns."""
    return [f"{', '.join(labels)}: {sentence}" for sentence, labels in _grouped(sentences).items()]


def _grouped(sentences: Mapping[str, Iterable[str]]) -> dict[str, list[str]]:
    """From each column's sentences to each sentence's columns."""
    labels: dict[str, list[str]] = {}
    for label, own in sentences.items():
        for sentence in own:
            labels.setdefault(sentence, []).append(label)
    return labels
