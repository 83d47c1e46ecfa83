"""Several fits side by side, on one scale."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
import pandas as pd

from twosms._util.checks import whole_number
from twosms.errors import OptionError
from twosms.results import summary
from twosms.results.record import PROBABILITY, Record, checked_level
from twosms.results.results import Results
from twosms.results.scales import describe_scale, on_one_scale
from twosms.results.selection import all_names, checked_labels, label_of, select, term_of
from twosms.tables.document import Summary
from twosms.tables.parts import (
    Numeral,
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
    pvalue,
)

_HEADING_WIDTH = 15
_STAR_LEVELS = (0.1, 0.05, 0.01)


@dataclass(frozen=True)
class _Style:
    level: float
    shown: list[str]
    labels: Mapping[str, str]
    digits: int | None
    stars: bool

    def label(self, name: str) -> str:
        return label_of(name, self.labels)


class Comparison(Summary):
    """The table that `compare` returns."""

    _shown: list[str] | None = None
    """The coefficients that the user chose. Comparisons stored before release 0.3 show all."""

    def __init__(self, records: Mapping[str, Record], style: _Style, scale: list[str]) -> None:
        self._results = {label: Results(record) for label, record in records.items()}
        self._level, columns = style.level, list(records.values())
        if style.shown != all_names(columns):
            self._shown = style.shown
        groups = [_coefficients(columns, style), _tests(columns), _facts(columns, style)]
        warnings = {label: summary.warnings(r, style.level) for label, r in records.items()}
        outcomes = dict.fromkeys(style.label(record.outcome) for record in columns)
        super().__init__(
            f"Estimates for {listing(list(outcomes))}",
            [
                Table(_header(records), [rows for rows in groups if rows], "c"),
                Remarks(None, [*scale, *_legend(records, style)]),
                Remarks("Warnings", _by_column(warnings)),
            ],
        )

    def tidy(self) -> pd.DataFrame:
        """The `tidy()` of the rows shown, on the common scale, indexed by model and coefficient."""
        tables = {label: result._tidy(self._level) for label, result in self._results.items()}
        if (shown := self._shown) is not None:
            tables = {
                label: table.loc[[name for name in shown if name in table.index]]
                for label, table in tables.items()
            }
        return pd.concat(tables, names=["model"])


def compare(
    results: Iterable[Results] | Mapping[str, Results],
    normalize: bool | str | None = None,
    level: float = 0.95,
    *,
    keep: str | Sequence[str] | None = None,
    drop: str | Sequence[str] | None = None,
    labels: Mapping[str, str] | None = None,
    digits: int | None = None,
    stars: bool = False,
) -> Comparison:
    """A table with one column for each result, and an interval under each estimate.

    Args:
        results: A list of results or of their average effects, or a dict from column headings.
        normalize: A regressor's name, True for unit-norm β, or False for the own scale of logits
            and probits. By default, a scale on which the columns can be compared, which the table
            states. Average effects stay changes in probability.
        level: Of the intervals.
        keep: The coefficients, or terms such as "C(year)", to show, in this order.
        drop: Those to hide.
        labels: The text to show for a coefficient, a term or the outcome. It is escaped.
        digits: Decimal places. By default, enough for three significant digits.
        stars: Whether to mark p-values below 0.1, 0.05 and 0.01 with one, two and three stars.

    Examples:
        >>> import twosms
        >>> d = twosms.simulate.paper_design(1).sample(2500, rng=0)
        >>> model = twosms.TwoStepMaxScore(d.y, d[["x1", "x2"]], entity=d.id, time=d.time)
        >>> fits = {"all": model.fit(rng=0), "adjacent": model.fit(terms="adjacent", rng=0)}
        >>> table = twosms.compare(fits, "x1", drop="x1", labels={"y.L1": "Last choice"}, digits=2)
        >>> table.tidy().shape
        (4, 5)
    """
    given = {label: result._record for label, result in _labelled(results).items()}
    records = on_one_scale(given, normalize)
    if not isinstance(stars, bool | np.bool_):
        raise OptionError(f"stars must be True or False, not {stars!r}.")
    style = _Style(
        level=checked_level(level),
        shown=select(list(records.values()), keep, drop),
        labels=checked_labels(labels),
        digits=None if digits is None else whole_number("digits", digits, 0, 15),
        stars=bool(stars),
    )
    own_scale = normalize is None and all(r.normalization.on is False for r in given.values())
    return Comparison(records, style, list(describe_scale(records, own_scale, style.label)))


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


def _header(records: Mapping[str, Record]) -> list[Row]:
    wrapper = textwrap.TextWrapper(_HEADING_WIDTH, break_long_words=False)
    titles = [wrapper.wrap(record.estimator) for record in records.values()]
    return [["", *records], *(["", *line] for line in zip_longest(*titles, fillvalue=""))]


def _coefficients(records: list[Record], style: _Style) -> list[Row]:
    columns = [_cells(record, style) for record in records]
    rows: list[Row] = []
    for name in style.shown:
        estimates, intervals = zip(*(column.get(name, ("", "")) for column in columns), strict=True)
        rows.append([style.label(name), *estimates])
        if any(intervals):
            rows.append(["", *intervals])
    return rows


def _cells(record: Record, style: _Style) -> Mapping[str, tuple[str, str]]:
    """The estimate and the interval of each coefficient."""
    fixed, table, cells = record.fixed(style.level), record.shown_table(style.level), {}
    for j, (estimate, _, p, lower, upper) in enumerate(table):
        above = number(estimate, style.digits)
        if style.stars and not fixed[j]:
            earned = sum(p < level and record.finest_pvalue <= level for level in _STAR_LEVELS)
            above = Numeral(above + "*" * earned)
        below = "fixed" if fixed[j] else interval(lower, upper, style.digits)
        cells[record.names[j]] = above, below if record.intervals else ""
    return cells


def _tests(records: list[Record]) -> list[Row]:
    return _aligned(
        {f"{test.name.capitalize()} (p)": pvalue(test.p_value) for test in r.diagnostics._tests}
        for r in records
    )


def _facts(records: list[Record], style: _Style) -> list[Row]:
    several_outcomes = len({record.outcome for record in records}) > 1
    rows: list[Row] = [
        ["Outcome", *(style.label(r.outcome) if several_outcomes else "" for r in records)],
        ["Raw gap", *(_raw_gap(r, style.digits) for r in records)],
        ["Observations", *(count(r.nobs) for r in records)],
        ["Individuals", *(count(r.n_entities if r.is_panel else None) for r in records)],
        ["Individuals in use", *map(_in_use, records)],
        ["Weighted", *("yes" if r.weighted else "" for r in records)],
        ["Pairs", *(count(r.n_pairs if r.is_panel and r.n_pairs else None) for r in records)],
        ["Matched terms", *(count(r.matches.n_matched if r.matches else None) for r in records)],
        ["Correctly predicted", *(percent(r.share_right) for r in records)],
        ["Maximum certified", *map(_certified, records)],
    ]
    rows += _aligned({fact.label: figure(fact.value) for fact in r.facts} for r in records)
    return [row for row in rows if any(row[1:])]


def _aligned(columns: Iterable[Mapping[str, str]]) -> list[Row]:
    """One row for each label that any column has."""
    cells = list(columns)
    labels = dict.fromkeys(label for column in cells for label in column)
    return [[label, *(column.get(label, "") for column in cells)] for label in labels]


def _in_use(record: Record) -> str:
    """The individuals who give a term to the first objective, unless all do."""
    diagnostics = record.diagnostics
    first = [terms.name for terms in diagnostics._concentrations[:1]]
    used = next((stage.individuals for stage in diagnostics._stages if stage.name in first), None)
    return count(used if record.is_panel and used != record.n_entities else None)


def _raw_gap(record: Record, digits: int | None) -> str:
    transitions = record.diagnostics._transitions
    if record.own_scale != PROBABILITY or transitions is None:
        return ""
    return number(transitions.raw_gap, digits)


def _certified(record: Record) -> str:
    if record.solution is None or record.smoothed:
        return ""
    return "yes" if record.solution.certified else "no"


def _legend(records: Mapping[str, Record], style: _Style) -> Iterator[str]:
    methods = _grouped({label: [r.intervals.method] for label, r in records.items() if r.intervals})
    if methods:
        uses = "; ".join(f"{method} in {listing(labels)}" for method, labels in methods.items())
        yield f"In brackets, {level_name(style.level)} intervals: {uses}."
        if style.stars:
            yield "* p < 0.1, ** p < 0.05, *** p < 0.01."
    if any(record.diagnostics._tests for record in records.values()):
        yield "Rows marked (p) give the p-value of a test of the model against that rival."
    if any(_raw_gap(record, None) for record in records.values()):
        yield "The raw gap is P(1 after 1) - P(1 after 0)."
    texts = {name: style.label(name) for name in style.shown}
    yield from _by_column({label: _on_column(r, style, texts) for label, r in records.items()})


def _on_column(record: Record, style: _Style, texts: Mapping[str, str]) -> Iterator[str]:
    visible = set(map(term_of, texts))
    hidden = (n if term_of(n) in visible else term_of(n) for n in record.names if n not in texts)
    if terms := [style.label(term) for term in dict.fromkeys(hidden)]:
        yield f"Estimated but not shown: {listing(terms)}."
    yield from summary.on_intervals(record, style.level, texts)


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
