"""Expands terms into the named columns of x, and checks every value."""

import functools
import itertools
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from formulaic.transforms import encode_contrasts
from formulaic.transforms.contrasts import TreatmentContrasts

from twosms._util.typing import FloatArray, IntArray
from twosms.data.containers.columns import AnyArray
from twosms.data.messages import Notes, counted, plain, quoted
from twosms.data.panel import Origin, Part
from twosms.data.variables import Categorical, Numeric, Variable
from twosms.errors import DataError

Term = tuple[Variable, ...]
"""One variable, or several whose product is taken."""

Place = Callable[[int], str]
"""Describes one of the user's rows, for a message."""

_MOST_COLUMNS = 1000
_LARGEST = 1e300  # differences of larger values may overflow; Stata's missing codes are larger
_BLOCK = 2**14


class _FactorColumn(NamedTuple):
    """A numeric factor's values, or one dummy of a categorical factor."""

    name: str
    values: AnyArray
    part: Part


def build_regressors(
    terms: Sequence[Term],
    rows: IntArray,
    place: Place,
    notes: Notes,
    *,
    constant: bool = True,
    implied: Collection[Term] = (),
) -> tuple[dict[str, Origin], FloatArray]:
    """The origin of each column of x, by name and in order, and their values in the given rows.

    `constant` says that an intercept or a fixed effect stands in for each base level.
    The `implied` terms count in the choice of base levels, but get no columns.
    """
    for variable in dict.fromkeys(v for term in terms if len(term) > 1 for v in term):
        if isinstance(variable, Numeric):  # times zero, infinity would pass for a missing value
            _refuse_infinite(variable.columns, rows, place)

    @functools.cache
    def columns_of(variable: Variable, less_one: bool) -> list[_FactorColumn]:
        part = Part(variable.name, frozenset(str(c.name) for c in variable.sources))
        if isinstance(variable, Numeric):
            return [_FactorColumn(name, values, part) for name, values in variable.columns.items()]
        return _dummies(variable, replace(part, categorical=True), rows, notes, less_one=less_one)

    columns: dict[str, AnyArray] = {}
    recipes: dict[str, tuple[str, Sequence[_FactorColumn]]] = {}
    for term, reduced in _without_redundancy(terms, constant=constant):
        if term in implied:
            continue
        label = ":".join(variable.name for variable in term)
        factors = [columns_of(variable, variable in reduced) for variable in term]
        if len(factors) > 1:
            _require_few(label, math.prod(map(len, factors)))
        # Factors of one column are multiplied once, for all the term's columns.
        single = [factor[0].values for factor in factors if len(factor) == 1]
        shared = [_product(single)] if single else []
        for chosen in itertools.product(*factors):
            name = ":".join(column.name for column in chosen)
            if name in columns:
                raise DataError(f"Two regressors are named {name!r}. Rename one, or leave it out.")
            own = [c.values for c, factor in zip(chosen, factors, strict=True) if len(factor) > 1]
            columns[name] = _product(own + shared)
            recipes[name] = label, chosen
    x = _gather(list(columns.values()), rows)
    if x.size and not -_LARGEST < np.fmin.reduce(x, None) <= np.fmax.reduce(x, None) < _LARGEST:
        _refuse_infinite(columns, rows, place)
    return _origins(recipes, x, rows), x


def _origins(
    recipes: Mapping[str, tuple[str, Sequence[_FactorColumn]]], x: FloatArray, rows: IntArray
) -> dict[str, Origin]:
    """`recipes` has each column's term and factors. A factor that is a column of x isn't copied."""
    gathered = dict(zip(recipes, x.T, strict=True))

    def with_values(column: _FactorColumn) -> Part:
        if column.name not in gathered:
            gathered[column.name] = _gather([column.values], rows)[:, 0]
        return replace(column.part, values=gathered[column.name])

    return {
        name: Origin(term, tuple(map(with_values, chosen)) if chosen[1:] else (chosen[0].part,))
        for name, (term, chosen) in recipes.items()
    }


def _without_redundancy(
    terms: Sequence[Term], *, constant: bool
) -> Iterator[tuple[Term, frozenset[Variable]]]:
    """Each term that adds something, with the factors in it that lose their base level.

    A factor's dummies sum to one, so x:g spans x as well. g loses its base level if earlier terms
    span all that the term would be without g. So u:v alone gets a dummy for every cell.
    """
    spanned: set[frozenset[Variable]] = {frozenset()} if constant else set()
    for term in terms:
        margins = {frozenset(term)}
        for variable in term:
            if isinstance(variable, Categorical) and variable.spans_intercept:
                margins |= {margin - {variable} for margin in margins}
        if added := margins - spanned:
            needed = frozenset.intersection(*added)
            yield term, frozenset(v for v in needed if getattr(v, "spans_intercept", False))
        spanned |= margins


def _product(columns: list[AnyArray]) -> AnyArray:
    if len(columns) == 1:
        return columns[0]  # with no copy
    with np.errstate(all="ignore"):
        return functools.reduce(np.multiply, (np.asarray(c, np.float64) for c in columns))


def _dummies(
    variable: Categorical, part: Part, rows: IntArray, notes: Notes, *, less_one: bool
) -> list[_FactorColumn]:
    """formulaic codes each level that occurs once, and the rows look their level up."""
    name, labels = variable.name, variable.labels
    occurring = set(pd.unique(labels.codes[rows]).tolist())
    order = [code for code in variable.order if code in occurring]
    if len(order) < 2:  # a constant or an empty column, to be reported as any other is
        return [_FactorColumn(name, np.where(labels.codes < 0, np.nan, 1.0), part)]
    _require_few(name, len(order))
    contrasts, levels = variable.contrasts if less_one else None, labels.levels[order]
    if contrasts is None and less_one:
        base = quoted(levels[0])
        notes.add(f"{name} is categorical, with {len(levels)} levels and {base} as the base.")
    listed = list(map(plain, levels)) if contrasts is None else levels.tolist()
    try:
        coding = encode_contrasts(
            pd.Series(listed), contrasts, levels=listed, reduced_rank=less_one
        )
    except Exception as error:  # formulaic raises many kinds
        raise DataError(f"The contrasts of {name} cannot be used: {error}") from None
    per_level = np.full((len(labels.levels), coding.shape[1]), np.nan)
    per_level[order] = coding.to_numpy()
    style, fields = coding.__formulaic_metadata__.format, list(map(plain, coding.columns))
    are_dummies = contrasts is None or isinstance(contrasts, TreatmentContrasts)
    if are_dummies and less_one:
        part = replace(part, base=plain(levels[~coding.to_numpy().any(axis=1)][0]))
    return [
        _FactorColumn(
            style.format(name=name, field=field),
            labels.spread(values, np.nan),
            replace(part, level=field) if are_dummies else part,
        )
        for field, values in zip(fields, per_level.T, strict=True)
    ]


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


def _require_few(name: str, n_columns: int) -> None:
    if n_columns > _MOST_COLUMNS:
        raise DataError(
            f"{name} would need {n_columns:,} dummies, and the limit is {_MOST_COLUMNS:,}. "
            "Group its levels. Individual effects need no dummies: the panel models allow for them."
        )


def _refuse_infinite(columns: Mapping[str, AnyArray], rows: IntArray, place: Place) -> None:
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
