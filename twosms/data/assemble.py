"""Chooses the rows to keep, and puts the outcome, regressors and layout together as a `Panel`."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from twosms._util.typing import FloatArray, IntArray
from twosms.data.codes import warn_of_codes
from twosms.data.containers.columns import AnyArray, Column, as_numbers
from twosms.data.exogeneity import Outcome, refuse_copy_of_outcome
from twosms.data.messages import Notes, counted, in_formula, listing, quoted
from twosms.data.outcome import MISSING, read_outcome, require_variation
from twosms.data.panel import Origin, Panel
from twosms.data.regressors import Term, build_regressors
from twosms.data.sampling import read_clusters, read_weights
from twosms.data.time.layout import Layout, check_periods
from twosms.data.variables import Categorical, Numeric, Variable
from twosms.errors import DataError

_INTERCEPT = "Intercept"


def assemble_panel(
    left: Outcome,
    terms: Sequence[Term],
    layout: Layout,
    weights: Column | None,
    cluster: Column | None,
    notes: Notes,
    *,
    static: bool,
    lag_terms: Sequence[Term] = (),
    second_lag: bool = False,
) -> Panel:
    y = left.column
    outcome = read_outcome(y, notes)
    _report_unplaced_rows(layout, outcome, notes)
    observed = outcome[layout.rows] != MISSING
    if not observed.any():
        raise DataError(f"The outcome {y.name} is missing in every row.")
    if not observed.all():
        notes.add(f"{y.name} is missing in {counted((~observed).sum(), 'row')}, treated as a gap.")
    layout = layout.keep(observed)
    check_periods(layout, notes, static=static)
    rows, starts = layout.rows, layout.starts()
    require_variation(y.name, outcome[rows])

    def place(row: int) -> str:
        return f"{_row_name(y, row)} ({layout.place(row)})"

    clusters = None if cluster is None else read_clusters(cluster, rows, starts, place, notes)
    weighting = None if weights is None else read_weights(weights, rows, starts, place, layout.ids)
    period = layout.periods()
    implied = _individual_effects(terms, rows, starts, notes)
    origins, x = build_regressors(terms, rows, place, notes, implied=implied)
    multipliers, lag_x = build_regressors(lag_terms, rows, place, notes)
    lag_origins = {
        f"{y.name}.L1:{name}": replace(origin, term=f"lag({in_formula(y.name)}):{origin.term}")
        for name, origin in multipliers.items()
    }
    names, lag_names = tuple(origins), tuple(lag_origins)
    _report_missing_regressors(names, x, notes)
    _report_missing_regressors(lag_names, lag_x, notes)
    variables = list(dict.fromkeys(itertools.chain(*terms, *lag_terms)))
    warn_of_codes([*_recoded(left, outcome), *variables], rows, notes)
    panel = Panel(
        y=outcome[rows],
        x=x,
        period=period,
        starts=starts,
        outcome=y.name,
        names=names,
        cluster=clusters,
        weights=weighting,
        lag_x=lag_x if lag_names else None,
        lag_names=lag_names,
        second_lag=second_lag,
        origins=origins | lag_origins,
        n_input_rows=len(y),
        notes=notes.publish(),
    )
    for name, values in zip((*names, *lag_names), (*x.T, *lag_x.T), strict=True):
        refuse_copy_of_outcome(panel, name, values)
    for column in (source for variable in variables for source in variable.sources):
        if column.name not in names and (numbers := as_numbers(column)) is not None:
            refuse_copy_of_outcome(panel, column.name, numbers, rows)
    return panel


def assemble_cross_section(
    left: Outcome,
    terms: Sequence[Term],
    weights: Column | None,
    cluster: Column | None,
    notes: Notes,
    *,
    intercept: bool,
) -> Panel:
    def place(row: int) -> str:
        return _row_name(y, row)

    y = left.column
    outcome = read_outcome(y, notes)
    rows = _complete_rows(y.name, outcome, terms, notes)
    starts = np.arange(len(rows) + 1, dtype=np.int64)
    kept_weights = None if weights is None else read_weights(weights, rows, starts, place)
    if kept_weights is not None and not kept_weights.all():
        notes.add(f"Dropped {counted((kept_weights == 0).sum(), 'row')} with a weight of zero.")
        rows, kept_weights = rows[kept_weights > 0], kept_weights[kept_weights > 0]
    require_variation(y.name, outcome[rows])
    starts = starts[: len(rows) + 1]
    clusters = None if cluster is None else read_clusters(cluster, rows, starts, place, notes)
    origins, x = build_regressors(terms, rows, place, notes, constant=intercept)
    names = tuple(origins)
    warn_of_codes(itertools.chain(_recoded(left, outcome), *terms), rows, notes)
    panel = Panel(
        y=outcome[rows],
        x=x,
        period=np.zeros(len(rows), dtype=np.int64),
        starts=starts,
        outcome=y.name,
        names=names,
        cluster=clusters,
        weights=kept_weights,
        origins=origins,
        n_input_rows=len(y),
        notes=notes.publish(),
    )
    for name, values in zip(names, x.T, strict=True):
        refuse_copy_of_outcome(panel, name, values)
    return _with_intercept(panel) if intercept else panel


def _individual_effects(
    terms: Sequence[Term], rows: IntArray, starts: IntArray, notes: Notes
) -> list[Term]:
    """The terms that give each individual a dummy, as C(id) does, unless there is no other."""

    def has_level_each(variable: Variable) -> bool:
        if not isinstance(variable, Categorical) or len(variable.labels.levels) < len(starts) - 1:
            return False
        codes = variable.labels.codes[rows]
        own = codes[starts[:-1]]
        return len(np.unique(own)) == len(own) and np.array_equal(
            own.repeat(np.diff(starts)), codes
        )

    found: list[Term] = [t for t in terms if len(t) == 1 < len(terms) and has_level_each(t[0])]
    for (variable,) in found:
        notes.warn(
            f"{variable.name} is left out: it has a level for each individual, and individual "
            "fixed effects are implied. Remove it from the formula."
        )
    return found


def _recoded(left: Outcome, outcome: AnyArray) -> list[Variable]:
    """The outcome as a variable, if a formula computed it from other columns."""
    name = left.column.name
    if all(source.name == name for source in left.sources):
        return []
    return [Numeric(name, {name: np.where(outcome == MISSING, np.nan, outcome)}, left.sources)]


def _row_name(column: Column, row: int) -> str:
    """The row's position, and its pandas label if that is something else."""
    index = column.index
    if index is None or index.nlevels > 1 or str(index[row]) == str(row):
        return f"row {row}"
    return f"row {row}, labelled {quoted(index[row])}"


def _report_unplaced_rows(layout: Layout, outcome: AnyArray, notes: Notes) -> None:
    if len(layout.rows) == len(outcome):
        return
    ids, times = layout.ids, layout.times
    n_unplaced = len(layout.unplaced())
    empty = (ids.codes < 0) & (times.codes < 0) & (outcome == MISSING)
    if empty.any():
        notes.add(f"Dropped {counted(empty.sum(), 'empty row')}.")
    lacking = [key.name for key in (ids, times) if (key.codes[~empty] < 0).any()]
    if lacking:
        count = counted(n_unplaced - empty.sum(), "row")
        notes.warn(f"Dropped {count} with a missing {' or '.join(lacking)}.")


def _report_missing_regressors(names: Sequence[str], x: FloatArray, notes: Notes) -> None:
    missing = np.isnan(x)
    if not missing.any():
        return
    counts = {name: np.count_nonzero(missing[:, j]) for j, name in enumerate(names)}
    for name, count in counts.items():
        if count == len(x):
            raise DataError(f"{name} is missing in every row that has an outcome. Leave it out.")
    where = [f"{name} in {counted(count, 'row')}" for name, count in counts.items() if count]
    notes.add(
        f"Regressors are missing: {listing(where)}. Only the terms that use those values are "
        "dropped, and the outcome there still counts."
    )


def _complete_rows(name: str, outcome: AnyArray, terms: Sequence[Term], notes: Notes) -> IntArray:
    missing = {name: outcome == MISSING}
    missing |= {variable.name: variable.missing() for term in terms for variable in term}
    lacking = listing([label for label, where in missing.items() if where.any()])
    rows = np.flatnonzero(~np.any(list(missing.values()), axis=0))
    if not rows.size:
        raise DataError(f"Every row has a missing value, in {lacking}.")
    if lacking:
        count = counted(len(outcome) - len(rows), "row")
        notes.add(f"Dropped {count} with a missing value, in {lacking}.")
    return rows


def _with_intercept(panel: Panel) -> Panel:
    x = panel.x
    if ((x == x[0]).all(axis=0) & (x[0] != 0)).any():
        return panel
    if _INTERCEPT in panel.names:
        raise DataError(f"The regressor named {_INTERCEPT} is not a nonzero constant. Rename it.")
    with_ones = np.column_stack((x, np.ones(len(x))))
    origins = {**panel.origins, _INTERCEPT: Origin(_INTERCEPT, ())}
    return replace(panel, x=with_ones, names=(*panel.names, _INTERCEPT), origins=origins)
