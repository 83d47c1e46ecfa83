"""Panels and cross-sections from a formula and a table."""

from collections.abc import Mapping

from twosms.data.assemble import assemble_cross_section, assemble_panel
from twosms.data.containers.columns import Column, require_same_rows
from twosms.data.containers.frames import Frame, as_frame
from twosms.data.formula.factors import evaluate
from twosms.data.formula.scope import Scope
from twosms.data.formula.syntax import Formula, parse_formula
from twosms.data.lag_terms import split_terms
from twosms.data.messages import Notes
from twosms.data.panel import Panel
from twosms.data.time.keys import entity_and_time
from twosms.data.time.layout import lay_out
from twosms.data.time.rows import Rows
from twosms.errors import DataError, OptionError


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
    fixed_effects: bool = True,
) -> Panel:
    """A panel from a long table. `context` holds the variables that the formula may use.

    `lag_terms` allows lag(y, 2) and terms lag(y):w, and `may_be_empty` allows y ~ 1. `static`
    says that the model needs no neighbouring periods, and `fixed_effects` that it absorbs whatever
    is constant within an individual.
    """
    frame = _frame(data)
    if isinstance(entity, str) and isinstance(time, str) and entity == time:
        raise OptionError(f"entity and time must be different columns, but both are {time!r}.")
    ids, times = entity_and_time(
        frame.argument("entity", entity), frame.argument("time", time), frame.index
    )
    weighting, clusters = frame.argument("weights", weights), frame.argument("cluster", cluster)
    notes = Notes()
    parsed = _parse(formula, frame, notes, [ids, times, weighting, clusters], may_be_empty)
    layout = lay_out(ids, times, time_step, weighting, notes)
    scope = Scope(Rows.as_given(frame, layout), context or {}, notes)
    ordinary, lagged, second_lag = split_terms(parsed) if lag_terms else (parsed.terms, (), False)
    outcome, terms, multipliers = evaluate(scope, parsed.outcome, ordinary, lagged, fixed_effects)
    return assemble_panel(
        outcome, terms, layout, weighting, clusters, notes,
        static=static, lag_terms=multipliers, second_lag=second_lag,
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
    parsed = _parse(formula, frame, notes, [None, weighting, clusters], may_be_empty=False)
    scope = Scope(Rows(frame, None), context or {}, notes)
    left, terms, _ = evaluate(scope, parsed.outcome, parsed.terms)
    return assemble_cross_section(
        left, terms, weighting, clusters, notes, intercept=parsed.intercept
    )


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
    formula: str, frame: Frame, notes: Notes, arguments: list[Column | None], may_be_empty: bool
) -> Formula:
    """The arguments' columns, the id first, must fit the frame, and a dot leaves them out."""
    if not isinstance(formula, str):
        raise OptionError(f"formula must be text such as 'y ~ x1 + x2', not {formula!r:.60}.")
    given = [column for column in arguments if column is not None]
    require_same_rows([frame.row_labels(), *given])
    taken = {column.name for column in given}
    names = tuple(name for name in map(str, frame.names[: frame.n_columns]) if name not in taken)
    parsed = parse_formula(formula, names, entity=getattr(arguments[0], "name", None))
    if not parsed.terms and not may_be_empty:
        raise OptionError(f"The formula {formula!r} needs a regressor after ~, as in 'y ~ x1'.")
    for doubt in parsed.doubts:
        notes.warn(doubt)
    return parsed
