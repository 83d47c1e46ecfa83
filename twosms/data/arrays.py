"""Panels and cross-sections from an outcome and regressors that are given separately."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import narwhals.stable.v2 as nw
import pandas as pd

from twosms.data.assemble import assemble_cross_section, assemble_panel
from twosms.data.containers.columns import Column, as_array, as_column, own_name, require_same_rows
from twosms.data.containers.frames import as_argument, as_frame
from twosms.data.exogeneity import Outcome
from twosms.data.messages import Notes
from twosms.data.panel import Panel
from twosms.data.time.keys import entity_and_time
from twosms.data.time.layout import lay_out
from twosms.data.variables import read_variable
from twosms.errors import DataError, OptionError


def panel_from_arrays(
    y: object,
    x: object,
    *,
    entity: object = None,
    time: object = None,
    time_step: object = None,
    cluster: object = None,
    weights: object = None,
    may_be_empty: bool = False,
    static: bool = False,
) -> Panel:
    """A panel from long arrays. With `may_be_empty`, x may be None."""
    outcome, regressors = (
        _outcome(y),
        [] if may_be_empty and x is None else _regressors(x),
    )
    index = next((c.index for c in (outcome, *regressors) if c.index is not None), None)
    ids, times = entity_and_time(
        _argument("entity", entity, index), _argument("time", time, index), index
    )
    clusters = _argument("cluster", cluster, index)
    weighting = _argument("weights", weights, index)
    _check_rows(outcome, regressors, entity=ids, time=times, cluster=clusters, weights=weighting)
    notes = Notes()
    layout = lay_out(ids, times, time_step, weighting, notes)
    terms = [(read_variable(column, notes),) for column in regressors]
    return assemble_panel(
        Outcome(outcome), terms, layout, weighting, clusters, notes, static=static
    )


def cross_section_from_arrays(
    y: object, x: object, *, weights: object = None, cluster: object = None
) -> Panel:
    """A cross-section, with an intercept last unless x has a constant column."""
    outcome, regressors = _outcome(y), _regressors(x)
    weighting = _argument("weights", weights, outcome.index)
    clusters = _argument("cluster", cluster, outcome.index)
    _check_rows(outcome, regressors, weights=weighting, cluster=clusters)
    notes = Notes()
    terms = [(read_variable(column, notes),) for column in regressors]
    return assemble_cross_section(
        Outcome(outcome), terms, weighting, clusters, notes, intercept=True
    )


def _outcome(y: object) -> Column:
    if isinstance(y, str):
        raise OptionError(f"y must hold the outcome's values. For {y!r}, use from_formula.")
    table = as_frame(y)
    if table is not None and table.n_columns == 1:
        return replace(table.read(0), name=_name(table.names[0], "y"))
    return as_column(own_name(y, "y"), y)


def _regressors(x: Any) -> list[Column]:
    table = as_frame(x)
    if table is not None:
        names = [_name(name, f"x{j + 1}") for j, name in enumerate(table.names[: table.n_columns])]
        columns = [replace(table.read(j), name=name) for j, name in enumerate(names)]
    elif isinstance(x, pd.Categorical) or nw.dependencies.is_into_series(x):
        columns = [as_column(own_name(x, "x1"), x)]
    else:
        array = as_array("x", x)
        if array.ndim not in (1, 2):
            raise DataError(f"x must have one column a regressor, but has the shape {array.shape}.")
        by_column = array.T if array.ndim == 2 else [array]
        columns = [Column(f"x{j + 1}", values) for j, values in enumerate(by_column)]
    if not columns:
        raise DataError("x has no columns, and at least one regressor is needed.")
    return columns


def _name(label: Hashable, default: str) -> str:
    """A column's label, unless it is only the number that pandas gives by default."""
    return default if isinstance(label, int) or label == "" else str(label)


def _argument(role: str, given: object, index: "pd.Index[Any] | None") -> Column | None:
    if not isinstance(given, str):
        return as_argument(role, given)
    if index is None or list(index.names).count(given) != 1:
        raise OptionError(
            f"With arrays, {role} must hold one value a row, not the name {given!r}. "
            "To name columns, use from_formula."
        )
    return as_column(given, index.get_level_values(given))


def _check_rows(outcome: Column, regressors: list[Column], **others: Column | None) -> None:
    """Messages here name each column by its argument."""
    given = [replace(column, name=role) for role, column in others.items() if column is not None]
    named = [replace(first, name="x") for first in regressors[:1]]
    require_same_rows([replace(outcome, name="y"), *named, *regressors[1:], *given])
    if not len(outcome):
        raise DataError("The data is empty: y and x have no rows.")
