"""Expands terms into the named columns of x: dummies, products and a check of every value."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from twosms._util.typing import FloatArray, IntArray
from twosms.data.containers.columns import AnyArray
from twosms.data.messages import Notes, counted, plain, quoted
from twosms.data.variables import Categorical, Numeric, Variable
from twosms.errors import DataError

Term = tuple[Variable, ...]
"""One variable, or several whose product is taken."""

Place = Callable[[int], str]
"""Describes one of the user's rows, for a message."""

_MOST_COLUMNS = 1000
_LARGEST = 1e300  # differences of larger values may overflow; Stata's missing codes are larger
_BLOCK = 2**14
_multiply = functools.partial(np.multiply, dtype=np.float64)


def build_regressors(
    terms: Sequence[Term], rows: IntArray, place: Place, notes: Notes, *, constant: bool = True
) -> tuple[tuple[str, ...], FloatArray]:
    """The names and values of x in the given rows.

    `constant` says that an intercept or a fixed effect stands in for each base level.
    """
    columns: dict[str, AnyArray] = {}
    for name, values in _expand(terms, rows, place, notes, constant):
        if name in columns:
            raise DataError(f"Two regressors are named {name!r}. Rename one, or leave it out.")
        columns[name] = values
    x = _gather(list(columns.values()), rows)
    if x.size and not -_LARGEST < np.fmin.reduce(x, None) <= np.fmax.reduce(x, None) < _LARGEST:
        _refuse_infinite(columns, rows, place)
    return tuple(columns), x


def _gather(columns: list[AnyArray], rows: IntArray) -> FloatArray:
    """Copy in blocks, so that nothing as large as a column is allocated on the way."""
    x = np.empty((len(rows), len(columns)))
    for start in range(0, len(rows), _BLOCK):
        block = rows[start : start + _BLOCK]
        in_a_run = block[-1] - block[0] == len(block) - 1 and (block[1:] > block[:-1]).all()
        source = slice(block[0], block[-1] + 1) if in_a_run else block
        for j, values in enumerate(columns):
            x[start : start + _BLOCK, j] = values[source]
    return x


def _expand(
    terms: Sequence[Term], rows: IntArray, place: Place, notes: Notes, constant: bool
) -> Iterator[tuple[str, AnyArray]]:
    """R's rule: a categorical loses its base level if the rest of its term is in the model."""
    spanned: set[frozenset[str]] = {frozenset()} if constant else set()
    for term in terms:
        names = frozenset(variable.name for variable in term)
        factors = []
        for variable in term:
            if isinstance(variable, Numeric):
                factors.append(variable.columns)
            elif not variable.coding.spans_intercept:
                factors.append(_dummies(variable, rows, notes, less_one=False))
            else:
                rest = names - {variable.name}
                factors.append(_dummies(variable, rows, notes, less_one=rest in spanned))
                spanned.add(rest)
        spanned.add(names)
        if len(factors) == 1:
            yield from factors[0].items()
        else:
            yield from _products(factors, rows, place)


def _products(
    factors: list[dict[str, AnyArray]], rows: IntArray, place: Place
) -> Iterator[tuple[str, AnyArray]]:
    _require_few(":".join(next(iter(factor)) for factor in factors), math.prod(map(len, factors)))
    for factor in factors:
        _refuse_infinite(factor, rows, place)  # times zero, it would pass for a missing value
    for parts in itertools.product(*(factor.items() for factor in factors)):
        with np.errstate(all="ignore"):
            product = functools.reduce(_multiply, (values for _, values in parts))
        yield ":".join(name for name, _ in parts), product


def _dummies(
    variable: Categorical, rows: IntArray, notes: Notes, *, less_one: bool
) -> dict[str, AnyArray]:
    labels = variable.labels
    occurring = set(pd.unique(labels.codes[rows]).tolist())
    order = [code for code in variable.order if code in occurring]
    if len(order) < 2:  # a constant or an empty column, to be reported as any other is
        return {variable.name: np.where(labels.codes < 0, np.nan, 1.0)}
    _require_few(variable.name, len(order))
    names, coding = _coding(variable, labels.levels[order], notes, less_one=less_one)
    per_level = np.full((len(labels.levels), len(names)), np.nan)
    per_level[order] = coding
    return {name: labels.spread(per_level[:, j], np.nan) for j, name in enumerate(names)}


def _coding(
    variable: Categorical, levels: AnyArray, notes: Notes, *, less_one: bool
) -> tuple[list[str], FloatArray]:
    """The columns' names, and their values at each level."""
    from formulaic.transforms.contrasts import TreatmentContrasts  # slow, and rare with arrays

    contrasts = variable.coding.contrasts if less_one else None
    if contrasts is None and less_one:
        notes.add(
            f"{variable.name} is categorical, with {len(levels)} levels and "
            f"{quoted(levels[0])} as the base."
        )
    listed = list(map(plain, levels)) if contrasts is None else levels.tolist()
    contrasts = contrasts or TreatmentContrasts()
    try:
        matrix = contrasts.get_coding_matrix(listed, reduced_rank=less_one)
        style = contrasts.get_factor_format(listed, reduced_rank=less_one)
    except Exception as error:  # formulaic raises many kinds
        raise DataError(f"The contrasts of {variable.name} cannot be used: {error}") from None
    names = [style.format(name=variable.name, field=plain(field)) for field in matrix.columns]
    return names, matrix.to_numpy(dtype=np.float64)


def _require_few(name: str, n_columns: int) -> None:
    if n_columns > _MOST_COLUMNS:
        raise DataError(
            f"{name} would need {n_columns:,} dummies, and the limit is {_MOST_COLUMNS:,}. "
            "Group its levels. Individual effects need no dummies: the panel models allow for them."
        )


def _refuse_infinite(columns: dict[str, AnyArray], rows: IntArray, place: Place) -> None:
    for name, values in columns.items():
        bad = rows[np.abs(values[rows], dtype=np.float64) >= _LARGEST]
        if bad.size:
            value = values[bad.min()]
            fault = "infinite" if np.isinf(value) else "too large"
            raise DataError(
                f"{name} is {fault} ({value:g}) in {counted(bad.size, 'row')}, first in "
                f"{place(int(bad.min()))}. Set such values to missing, or use a transformation "
                "that is finite there, such as np.log1p or np.arcsinh in place of np.log."
            )
