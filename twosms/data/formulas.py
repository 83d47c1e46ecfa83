"""Panels and cross-sections from a formula and a table."""

from collections.abc import Mapping, Sequence

import numpy as np

from twosms.data.assemble import assemble_cross_section, assemble_panel
from twosms.data.containers.columns import Column, require_same_rows
from twosms.data.containers.frames import Frame, as_frame
from twosms.data.formula.factors import Evaluator
from twosms.data.formula.scope import Scope
from twosms.data.formula.syntax import Factor, Formula, outcome_lag, parse_formula
from twosms.data.messages import Notes, in_formula
from twosms.data.panel import Panel
from twosms.data.regressors import Term
from twosms.data.time.keys import entity_and_time
from twosms.data.time.layout import lay_out
from twosms.errors import DataError, OptionError

Terms = Sequence[tuple[Factor, ...]]


def panel_from_formula(
    formula: str,
    data: object,
    *,
    entity: object = None,
    time: object = None,
    time_step: object = None,
    cluster: object = None,
    weights: object = None,
    context: Mapping[str, object] | None = None,
    lag_terms: bool = False,
    may_be_empty: bool = False,
    static: bool = False,
) -> Panel:
    """A panel from a long table. `context` holds the variables that the formula may use.

    `lag_terms` allows lag(y, 2) and terms lag(y):w, and `may_be_empty` allows y ~ 1. `static`
    says that the model needs no neighbouring periods.
    """
    frame = _frame(data)
    if isinstance(entity, str) and isinstance(time, str) and entity == time:
        raise OptionError(f"entity and time must be different columns, but both are {time!r}.")
    ids, times = entity_and_time(
        frame.argument("entity", entity), frame.argument("time", time), frame.index
    )
    weighting, clusters = frame.argument("weights", weights), frame.argument("cluster", cluster)
    notes = Notes()
    parsed = _parse(
        formula, frame, notes, ids, times, weighting, clusters, may_be_empty=may_be_empty
    )
    layout = lay_out(ids, times, time_step, weighting, notes)
    scope = Scope(frame, context or {}, layout, notes)
    if weighting is not None and len(layout.rows) + len(layout.unplaced()) < frame.n_rows:
        scope.rows = np.sort(np.concatenate((layout.rows, layout.unplaced())))
    own, lagged, second_lag = _split(parsed) if lag_terms else (parsed.terms, (), False)
    evaluator = Evaluator(scope, parsed.outcome)
    terms = _evaluate(evaluator, own, lagged)
    return assemble_panel(
        evaluator.outcome, terms[: len(own)], layout, weighting, clusters, notes,
        static=static, lag_terms=terms[len(own) :], second_lag=second_lag,
        outcome_sources=evaluator._sources,
    )  # fmt: skip


def cross_section_from_formula(
    formula: str,
    data: object,
    *,
    weights: object = None,
    cluster: object = None,
    context: Mapping[str, object] | None = None,
) -> Panel:
    """A cross-section, with an intercept last unless the formula removes or already has one."""
    frame = _frame(data)
    weighting, clusters = frame.argument("weights", weights), frame.argument("cluster", cluster)
    notes = Notes()
    parsed = _parse(formula, frame, notes, weighting, clusters)
    evaluator = Evaluator(Scope(frame, context or {}, None, notes), parsed.outcome)
    terms = _evaluate(evaluator, parsed.terms)
    return assemble_cross_section(
        evaluator.outcome, terms, weighting, clusters, notes,
        intercept=parsed.intercept, outcome_sources=evaluator._sources,
    )  # fmt: skip


def _frame(data: object) -> Frame:
    frame = as_frame(data)
    if frame is None:
        raise DataError(
            "data must be a pandas, polars, Arrow or DuckDB table or a dict of columns, "
            f"not {type(data).__name__}."
        )
    if not frame.n_rows:
        raise DataError("The data is empty: it has no rows.")
    return frame


def _parse(
    formula: str, frame: Frame, notes: Notes, *arguments: Column | None, may_be_empty: bool = False
) -> Formula:
    """Columns that are used as arguments must fit the frame, and a dot leaves them out."""
    given = [column for column in arguments if column is not None]
    require_same_rows([frame.row_labels(), *given])
    taken = {column.name for column in given}
    names = map(str, frame.names[: frame.n_columns])
    parsed = parse_formula(formula, tuple(name for name in names if name not in taken))
    if not parsed.terms and not may_be_empty:
        raise OptionError(f"The formula {formula!r} needs a regressor after ~, as in 'y ~ x1'.")
    for doubt in parsed.doubts:
        notes.warn(doubt)
    return parsed


def _split(formula: Formula) -> tuple[Terms, Terms, bool]:
    """The ordinary terms, each w of a term lag(y):w, and whether lag(y, 2) is a term."""
    own, lagged, second_lag = [], [], False
    for term in formula.terms:
        lags = [outcome_lag(factor, formula.outcome) for factor in term]
        rest = tuple(factor for factor, lag in zip(term, lags, strict=True) if not lag)
        if lags == [2]:
            second_lag = True
        elif sum(lags) == 1 and rest:
            lagged.append(rest)
        elif sum(lags) > 1:
            y = in_formula(formula.outcome.label)
            raise DataError(
                f"The term {':'.join(factor.label for factor in term)} is not offered. A model "
                f"may have lag({y}, 2) on its own, and products lag({y}):w with the first lag, "
                "and all its other regressors must be strictly exogenous."
            )
        else:
            own.append(term)
    return own, lagged, second_lag


def _evaluate(evaluator: Evaluator, terms: Terms, lagged: Terms = ()) -> list[Term]:
    """The terms and then those that multiply the lagged outcome, each factor evaluated once."""
    multiplied = {f for term in (*(t for t in terms if len(t) > 1), *lagged) for f in term}
    factors = dict.fromkeys(factor for term in (*terms, *lagged) for factor in term)
    variables = {f: evaluator.variable(f, alone=f not in multiplied) for f in factors}
    return [tuple(variables[factor] for factor in term) for term in (*terms, *lagged)]
