"""Panels and cross-sections from a formula and a table."""

from collections.abc import Mapping
from dataclasses import replace

from twosms.data.assemble import assemble_cross_section, assemble_panel
from twosms.data.containers.columns import Column, require_same_rows
from twosms.data.containers.frames import Frame, as_frame
from twosms.data.formula.expressions import Evaluator
from twosms.data.formula.syntax import Formula, parse_formula
from twosms.data.lags import outcome_as_regressor_error
from twosms.data.messages import Notes, in_formula
from twosms.data.panel import Panel
from twosms.data.regressors import Term
from twosms.data.time.keys import entity_and_time
from twosms.data.time.layout import Layout, lay_out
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
) -> Panel:
    """A panel from a long table. `context` holds the variables that the formula may use.

    `lag_terms` allows terms lag(y):w, and a formula with no regressors.
    """
    frame = _frame(data)
    if isinstance(entity, str) and isinstance(time, str) and entity == time:
        raise OptionError(f"entity and time must be different columns, but both are {time!r}.")
    ids, times = entity_and_time(
        frame.argument("entity", entity), frame.argument("time", time), frame.index
    )
    weighting, clusters = frame.argument("weights", weights), frame.argument("cluster", cluster)
    parsed = _parse(formula, frame, ids, times, weighting, clusters)
    notes = Notes()
    layout = lay_out(ids, times, time_step, weighting, notes)
    lag = f"lag({in_formula(parsed.outcome.label)})"
    lagged = [term for term in parsed.terms if len(term) > 1 and lag in [f.label for f in term]]
    if lagged and not lag_terms:
        raise DataError(f"Only DynamicLogit takes terms such as {lag}:w.")
    own = [term for term in parsed.terms if term not in lagged]
    if not lag_terms:
        _require_regressor(formula, parsed)
    parsed = replace(parsed, terms=(*own, *(tuple(f for f in t if f.label != lag) for t in lagged)))
    outcome, terms = _evaluate(parsed, frame, context, layout, notes)
    return assemble_panel(
        outcome, terms[: len(own)], layout, weighting, clusters, notes, terms[len(own) :]
    )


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
    parsed = _parse(formula, frame, weighting, clusters)
    _require_regressor(formula, parsed)
    notes = Notes()
    outcome, terms = _evaluate(parsed, frame, context, None, notes)
    return assemble_cross_section(
        outcome, terms, weighting, clusters, notes, intercept=parsed.intercept
    )


def _require_regressor(formula: str, parsed: Formula) -> None:
    if not parsed.terms:
        raise OptionError(f"The formula {formula!r} needs a regressor after ~, as in 'y ~ x1'.")


def _frame(data: object) -> Frame:
    frame = as_frame(data)
    if frame is None:
        raise DataError(
            "data must be a pandas, polars or Arrow table or a dict of columns, "
            f"not {type(data).__name__}."
        )
    if not frame.n_rows:
        raise DataError("The data is empty: it has no rows.")
    return frame


def _parse(formula: str, frame: Frame, *arguments: Column | None) -> Formula:
    """Columns that are used as arguments must fit the frame, and a dot leaves them out."""
    given = [column for column in arguments if column is not None]
    require_same_rows([frame.row_labels(), *given])
    taken = {column.name for column in given}
    names = map(str, frame.names[: frame.n_columns])
    return parse_formula(formula, tuple(name for name in names if name not in taken))


def _evaluate(
    formula: Formula,
    frame: Frame,
    context: Mapping[str, object] | None,
    layout: Layout | None,
    notes: Notes,
) -> tuple[Column, list[Term]]:
    factors = dict.fromkeys(factor for term in formula.terms for factor in term)
    if formula.outcome in factors:
        raise outcome_as_regressor_error(formula.outcome.label)
    evaluator = Evaluator(frame, context or {}, formula.outcome.label, layout, notes)
    outcome = evaluator.column(formula.outcome)
    variables = {factor: evaluator.variable(factor) for factor in factors}
    return outcome, [tuple(variables[factor] for factor in term) for term in formula.terms]
