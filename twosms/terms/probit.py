"""The random-effects probit's terms: one run of periods for each individual, and its columns."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from twosms._util.typing import BoolArray, FloatArray, IntArray
from twosms.data import Panel, period_dummies
from twosms.data.messages import counted
from twosms.errors import DataError
from twosms.tables.parts import listing
from twosms.terms.absorbed import own_periods, redundant_in_order
from twosms.terms.collinearity import redundant_columns, warn_of_dropped
from twosms.terms.precision import refuse_extreme_units

CONDITIONINGS = ("means", "history")
INTERCEPT, SIGMA = "Intercept", "sigma"
LARGE_LOSS = 0.1
"""To drop more than this share of the rows is worth a warning, and not only a note."""
ROUNDING = 1e-7
"""A mean that varies by less than this share of its regressor's range is a constant."""


@dataclass(frozen=True, eq=False)
class Runs:
    """For each individual, the consecutive periods after a first one, which is taken as given."""

    names: tuple[str, ...]
    """The regressors, the intercept, the first outcome, the summaries, and the lag."""
    x: FloatArray
    """A row for each period after the first."""
    summaries: tuple[str, ...]
    """The columns that describe a regressor's history, such as its mean. α's mean uses them."""
    signs: FloatArray
    """Of each row: 1 where the outcome is one, and -1 where it is zero."""
    source: IntArray
    """Each row's place in the panel."""
    starts: IntArray
    """Run i has the rows from starts[i] up to starts[i + 1]."""
    entity: IntArray
    weights: FloatArray
    """One for each run, like `entity`."""

    def __len__(self) -> int:
        return len(self.entity)

    @property
    def lengths(self) -> IntArray:
        return np.diff(self.starts)

    @property
    def row_weights(self) -> FloatArray:
        return self.weights.repeat(self.lengths)

    def without(self, names: list[str]) -> "Runs":
        kept = [j for j, name in enumerate(self.names) if name not in names]
        return replace(
            self,
            names=tuple(self.names[j] for j in kept),
            x=self.x.take(kept, axis=1),
            summaries=tuple(name for name in self.summaries if name not in names),
        )


def longest_runs(panel: Panel, conditioning: str) -> tuple[Panel, Runs]:
    """The runs, and the panel without the regressors that they say nothing about."""
    refuse_extreme_units(panel.names, np.nan_to_num(panel.x))
    changing = _changing_regressors(panel)
    runs = _build(panel, changing, conditioning)
    while redundant := _redundant_regressors(panel, runs):
        panel = _drop_regressors(panel, runs, redundant)
        runs = _build(panel, changing, conditioning)  # their missing values no longer cut a run

    # Only the lag follows the terms of α's mean, and it is protected.
    columns = redundant_columns(_centred(runs), last_first=True)
    if collinear := [runs.names[j] for j in columns]:
        panel = panel.with_notes(
            "Left out of the individual effect's mean, as constant or collinear: "
            f"{listing(collinear)}."
        )
    return _report_dropped_rows(panel, runs), runs.without(collinear)


def _changing_regressors(panel: Panel) -> set[str]:
    """Those with changes of their own, so that α's mean can use their history.

    That leaves out functions of time alone, and also age where such functions explain its changes.
    """
    periods, period = np.unique(panel.period, return_inverse=True)
    of_time = []
    for j, column in enumerate(panel.x.T):
        known, by_period = ~np.isnan(column), np.empty(len(periods))
        by_period[period[known]] = column[known]
        if (column[known] == by_period[period[known]]).all():
            of_time.append(j)
    later = np.delete(np.arange(len(panel.y)), panel.starts[:-1])
    changes = panel.x[later] - panel.x[later - 1]
    explained = redundant_in_order(changes[~np.isnan(changes).any(axis=1)], {}, of_time)
    return {name for j, name in enumerate(panel.names) if j not in (*of_time, *explained)}


def _choose(panel: Panel, needed_first: list[int]) -> tuple[IntArray, IntArray]:
    """The first row of each individual's longest run, and how many follow it.

    A row follows the one before if it is the next period and has all its regressors. Of equally
    long runs the earliest is taken.
    """
    missing = np.isnan(panel.x)
    can_begin = np.asarray(~missing[:, needed_first].any(axis=1))
    follows: BoolArray = np.r_[False, (np.diff(panel.period) == 1) & can_begin[:-1]]
    follows &= ~missing.any(axis=1)
    follows[panel.starts[:-1]] = False
    first = np.flatnonzero(~follows).astype(np.int64)
    lengths, entity = np.diff(first, append=len(follows)) - 1, panel.entity[first]
    if lengths.max() < 2:
        raise DataError(
            "Too few periods: this estimator needs individuals with 3 consecutive ones that have "
            f"all the regressors, and the longest such run is {lengths.max() + 1}. If the waves "
            "are evenly spaced, check time_step."
        )
    order = np.lexsort((-lengths, entity))
    longest = order[np.unique(entity[order], return_index=True)[1]]
    longest = longest[lengths[longest] > 0]
    return first[longest], lengths[longest]


def _build(panel: Panel, changing: set[str], conditioning: str) -> Runs:
    columns = [j for j, name in enumerate(panel.names) if name in changing]
    first, lengths = _choose(panel, needed_first=columns if conditioning == "means" else [])
    if conditioning == "history" and lengths.min() < lengths.max():
        raise DataError(
            'conditioning="history" needs a balanced panel, but the individuals have from '
            f"{lengths.min() + 1} to {lengths.max() + 1} consecutive periods with all the "
            'regressors. Use conditioning="means", or keep only the complete histories.'
        )
    starts = np.r_[0, np.cumsum(lengths)].astype(np.int64)
    source = np.arange(starts[-1]) + (first + 1 - starts[:-1]).repeat(lengths)
    _require_switches(panel, source, first.repeat(lengths))
    summaries: dict[str, FloatArray] = {}
    for j in columns:
        name, later = panel.names[j], panel.x[source, j]
        if conditioning == "history":
            for t, values in enumerate(later.reshape(len(first), -1).T, start=1):
                summaries[f"{name}.t{t}"] = values
        else:
            means = np.add.reduceat(later, starts[:-1]) / lengths
            summaries[f"{name}.first"] = panel.x[first, j]
            summaries[f"{name}.mean"] = means * (np.ptp(means) > ROUNDING * np.ptp(later))

    names = (*panel.names, INTERCEPT, f"{panel.outcome}.first", *summaries, panel.gamma_name)
    if taken := [name for name, count in Counter((*names, SIGMA)).items() if count > 1]:
        raise DataError(
            f"The probit adds a term named {taken[0]!r} itself. Rename that regressor, or leave "
            "it out."
        )
    lasting = np.column_stack([np.ones(len(first)), panel.y[first], *summaries.values()])
    entity = panel.entity[first]
    return Runs(
        names=names,
        x=np.column_stack([panel.x[source], lasting.repeat(lengths, axis=0), panel.y[source - 1]]),
        summaries=tuple(summaries),
        signs=2.0 * panel.y[source] - 1,
        source=source,
        starts=starts,
        entity=entity,
        weights=panel.individual_weights[entity],
    )


def _require_switches(panel: Panel, rows: IntArray, first: IntArray) -> None:
    """`first` holds the first row of the run that each of the rows is in."""
    if (panel.y[rows - 1] == panel.y[first]).all():
        raise DataError(
            f"{panel.outcome} never changes before the last period of a run, so its lag cannot be "
            "told from the first outcome, and there is nothing to estimate."
        )
    if (panel.y[rows] == panel.y[first + 1]).all():
        raise DataError(
            f"{panel.outcome} never changes within individuals after their first period, so "
            "sigma would be infinite, and there is nothing to estimate."
        )


def _centred(runs: Runs) -> FloatArray:
    """The columns less their first value, so that a large mean does not pass for collinearity."""
    return np.asarray(runs.x - runs.x[0] * (np.array(runs.names) != INTERCEPT))


def _redundant_regressors(panel: Panel, runs: Runs) -> list[int]:
    """Period dummies are kept in preference to a trend, and the earliest of them is the base."""
    count = len(panel.names)
    values = _centred(runs)[:, [*range(count + 1), -1]]
    first = [count, count + 1, *np.flatnonzero(period_dummies(panel)).tolist()]
    return redundant_in_order(values, own_periods(panel, panel.x), first)


def _drop_regressors(panel: Panel, runs: Runs, columns: list[int]) -> Panel:
    """A term of a single period goes quietly, as a base level does. Any other gets a warning."""
    of_one_period = own_periods(panel, panel.x)
    if bases := [panel.names[j] for j in columns if j in of_one_period]:
        panel = panel.with_notes(
            "Left out as the base period, or as periods in which no outcome is modelled: "
            f"{', '.join(bases)}."
        )
    reasons = {}
    for j in columns:
        if j not in of_one_period:
            why = "collinear with other terms" if np.ptp(runs.x[:, j]) else "constant"
            reasons[panel.names[j]] = f"it is {why} in the periods after the first"
    panel = warn_of_dropped(panel, reasons)
    names = tuple(name for j, name in enumerate(panel.names) if j not in columns)
    return replace(panel, x=np.ascontiguousarray(np.delete(panel.x, columns, axis=1)), names=names)


def _report_dropped_rows(panel: Panel, runs: Runs) -> Panel:
    dropped = len(panel.y) - len(runs.x) - len(runs)
    if dropped == 0:
        return panel
    note = (
        f"Dropped {counted(dropped, 'row')} of {len(panel.y):,}: the probit uses each individual's "
        "longest run of consecutive periods with all the regressors."
    )
    if lost := panel.n_entities - len(runs):
        note += f" That leaves out {counted(lost, 'individual')} with no run of two periods."
    large = dropped > LARGE_LOSS * len(panel.y)
    return panel.with_warnings(note) if large else panel.with_notes(note)
