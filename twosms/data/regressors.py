"""Has formulaic expand terms into the named columns of x, and checks every value."""

import itertools
import math
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd
from formulaic import FactorValues, SimpleFormula
from formulaic.materializers import PandasMaterializer
from formulaic.materializers.types import ScopedFactor, ScopedTerm
from formulaic.parser import types as parsed
from formulaic.transforms import encode_contrasts

from twosms._util.typing import FloatArray, IntArray
from twosms.data.containers.columns import AnyArray
from twosms.data.messages import Notes, counted, plain, quoted
from twosms.data.variables import Categorical, Numeric, Variable
from twosms.errors import DataError

Term = tuple[Variable, ...]
"""One variable, or several whose product is taken."""

Place = Callable[[int], str]
"""Describes one of the user's rows, for a message."""

Columns = dict[str, AnyArray]

_MOST_COLUMNS = 1000
_LARGEST = 1e300  # differences of larger values may overflow; Stata's missing codes are larger
_BLOCK = 2**14


def build_regressors(
    terms: Sequence[Term], rows: IntArray, place: Place, notes: Notes, *, constant: bool = True
) -> tuple[tuple[str, ...], FloatArray]:
    """The names and values of x in the given rows.

    `constant` says that an intercept or a fixed effect stands in for each base level.
    """
    for variable in dict.fromkeys(v for term in terms if len(term) > 1 for v in term):
        if isinstance(variable, Numeric):  # times zero, infinity would pass for a missing value
            _refuse_infinite(variable.columns, rows, place)
    keys = {variable: f"v{j}" for j, variable in enumerate(itertools.chain(*terms))}
    factors = {key: _as_factor(variable, rows, notes) for variable, key in keys.items()}
    one = [parsed.Term([parsed.Factor("1", eval_method="literal")])] if constant else []
    others = [parsed.Term(parsed.Factor(keys[variable]) for variable in term) for term in terms]
    formula = SimpleFormula([*one, *others], _ordering="none")
    materializer = _Materializer(pd.DataFrame(), factors)
    columns: Columns = {}
    for name, values in materializer.get_model_matrix(formula, na_action="ignore")[len(one) :]:
        if name in columns:
            raise DataError(f"Two regressors are named {name!r}. Rename one, or leave it out.")
        columns[name] = values
    materializer.__dict__.clear()  # it is in a cycle, which would keep its columns in memory
    x = _gather(list(columns.values()), rows)
    if x.size and not -_LARGEST < np.fmin.reduce(x, None) <= np.fmax.reduce(x, None) < _LARGEST:
        _refuse_infinite(columns, rows, place)
    return tuple(columns), x


class _Materializer(PandasMaterializer):  # type: ignore[misc]
    """formulaic's matrix as a list of columns, with u:v named and ordered as stored results are."""

    @PandasMaterializer.override  # type: ignore[untyped-decorator]
    @classmethod
    def _simplify_scoped_terms(cls, scoped_terms: Collection[Any]) -> list[Any]:
        """One block for all that a term adds: u:v alone gets a dummy for every cell."""
        factors = max((term.factors for term in scoped_terms), key=len, default=())
        block = ScopedTerm(
            ScopedFactor(f.factor, f.reduced and all(f in term.factors for term in scoped_terms))
            for f in factors
        )
        return [block] if scoped_terms else []

    @PandasMaterializer.override  # type: ignore[untyped-decorator]
    def _get_columns_for_term(self, factors: list[Columns], spec: Any, scale: float = 1) -> Columns:
        if len(factors) == 1:
            return factors[0]  # with no copy
        _require_few(":".join(next(iter(part)) for part in factors), math.prod(map(len, factors)))
        floats = [{name: np.asarray(v, np.float64) for name, v in part.items()} for part in factors]
        with np.errstate(all="ignore"):
            products = super()._get_columns_for_term(floats, spec, scale)
        return {name: products[name] for name in map(":".join, itertools.product(*factors))}

    @PandasMaterializer.override  # type: ignore[untyped-decorator]
    def _combine_columns(self, cols: Any, spec: Any, drop_rows: Any) -> Any:
        return cols


def _as_factor(variable: Variable, rows: IntArray, notes: Notes) -> Any:
    """formulaic asks the factor for its columns, once it knows whether the base level is to go."""

    def encoder(_: object, reduced_rank: bool, **__: object) -> Any:
        if isinstance(variable, Numeric):
            columns = variable.columns
        else:
            columns = _dummies(variable, rows, notes, less_one=reduced_rank)
        # Keys that are text would be dropped if they began with two underscores.
        return FactorValues({(name,): v for name, v in columns.items()}, format="{field[0]}")

    spans = isinstance(variable, Categorical) and variable.spans_intercept
    return FactorValues(variable, kind="numerical", spans_intercept=spans, encoder=encoder)


def _dummies(variable: Categorical, rows: IntArray, notes: Notes, *, less_one: bool) -> Columns:
    """formulaic codes each level that occurs once, and the rows look their level up."""
    name, labels = variable.name, variable.labels
    occurring = set(pd.unique(labels.codes[rows]).tolist())
    order = [code for code in variable.order if code in occurring]
    if len(order) < 2:  # a constant or an empty column, to be reported as any other is
        return {name: np.where(labels.codes < 0, np.nan, 1.0)}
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
    style = coding.__formulaic_metadata__.format
    return {
        style.format(name=name, field=plain(field)): labels.spread(values, np.nan)
        for field, values in zip(coding.columns, per_level.T, strict=True)
    }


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


def _refuse_infinite(columns: Columns, rows: IntArray, place: Place) -> None:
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
