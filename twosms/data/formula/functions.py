"""The functions that a formula may call: formulaic's, made safe for missing values."""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from formulaic.transforms import TRANSFORMS
from formulaic.transforms.contrasts import TreatmentContrasts

from twosms._util.checks import whole_number
from twosms.data.containers.columns import Column, as_column, is_column, own_name
from twosms.data.containers.labels import trimmed
from twosms.data.formula.operations import as_number
from twosms.data.messages import plain
from twosms.data.time.rows import Rows
from twosms.data.variables import Coded
from twosms.errors import DataError

_FITTED_TO_DATA = ("bs", "cc", "center", "cr", "cs", "poly", "scale", "standardize")
_ALSO_IN_PATSY = {"C", "I", "Q", "Treatment", "Sum", "Poly", "Helmert", "Diff"}
_IN_OTHER_PACKAGES = {
    "factor": " Write C() for dummies.",
    "offset": " Offsets are not offered. Make it an ordinary regressor, with a free coefficient.",
}


def columns_of(value: object) -> Mapping[Any, Any] | None:
    """The columns of a value that has several."""
    if isinstance(value, pd.DataFrame):
        return dict(value.items()) or None
    if isinstance(value, np.ndarray) and value.ndim == 2 and value.shape[1] > 1:
        return dict(enumerate(value.T))
    return value if isinstance(value, Mapping) and value else None


def each_column(function: Callable[[Any], Any], value: Any) -> Any:
    """Apply a function to a value's one column, or to each of several."""
    if isinstance(value, Coded):
        return replace(value, values=function(value.values))
    columns = columns_of(value)
    return function(value) if columns is None else {k: function(v) for k, v in columns.items()}


def library_of(value: object) -> str:
    return str(getattr(value, "__module__", "")).partition(".")[0]


def standard_name(value: object) -> str | None:
    """The formula function that an import from formulaic, patsy or math stands for."""
    library, name = library_of(value), str(getattr(value, "__name__", ""))
    if (library == "patsy" and name in _ALSO_IN_PATSY) or library == "math":
        return name if name in FUNCTIONS else None
    return next((key for key, known in TRANSFORMS.items() if known is value), None)


def is_standard(function: object) -> bool:
    """Whether it is a formula function that sees to missing values and the rows' order itself."""
    return library_of(getattr(function, "func", function)) in ("twosms", "formulaic")


def undefined(name: str) -> DataError:
    hint = _IN_OTHER_PACKAGES.get(name, f" Write np.{name}()." if hasattr(np, name) else "")
    return DataError(f"The formula calls {name}(), which is not defined.{hint}")


def lag(rows: Rows, values: Any, periods: int = 1) -> Any:
    if rows.layout is None:
        raise DataError("lag() and diff() need a panel, and this is a cross-section.")
    periods = whole_number("The periods of a lag", periods)
    return each_column(lambda value: rows.lagged(_parsed(value), periods), values)


def diff(rows: Rows, values: Any, periods: int = 1) -> Any:
    def change(value: Any) -> Any:
        now = _parsed(value).values
        now = np.asarray(now) if isinstance(now, pd.Categorical) else now
        return lag(rows, now, periods).rsub(now)

    return each_column(change, values)


def _parsed(value: Any) -> Column:
    """A lag's argument by position, with truth values and digits as numbers."""
    column = as_column(own_name(value, "A lag's argument"), as_number(value))
    values = column.values
    with contextlib.suppress(TypeError, ValueError):
        values = values.astype(np.float64) if values.dtype == object else values
    return Column(column.name, values)


def _coded(
    data: Any,
    contrasts: Any = None,
    *,
    levels: Iterable[object] | None = None,
    spans_intercept: bool = True,
) -> Coded:
    contrasts = contrasts() if callable(contrasts) else contrasts
    if isinstance(contrasts, TreatmentContrasts):
        contrasts = replace(contrasts, base=trimmed(contrasts.base))
    listed = None if levels is None else list(map(trimmed, levels))
    if is_column(data) and data.dtype.kind == "b" and pd.isna(data).any():
        data = as_number(data)  # the levels of incomplete truth values are named 0 and 1
    return Coded(data, contrasts, listed, spans_intercept)


def _hashed(
    data: Any, levels: int, contrasts: Any = None, *, spans_intercept: bool = False
) -> Coded:
    codes, labels = pd.factorize(data)
    buckets = np.asarray(TRANSFORMS["hashed"](list(map(plain, labels)), levels))
    return _coded(np.append(buckets, np.nan)[codes], contrasts, spans_intercept=spans_intercept)


def _skip_missing(transform: Callable[..., Any]) -> Callable[..., Any]:
    """Fit a transform to the finite values alone, or one NaN would spread to every row."""

    def on_finite(values: Any, *args: Any, **kwargs: Any) -> Any:
        if columns_of(values) is not None:
            return each_column(lambda column: on_finite(column, *args, **kwargs), values)
        floats = pd.Series(values).astype(np.float64)
        finite = np.isfinite(floats.to_numpy())

        def spread(part: Any) -> Any:
            full = floats.to_numpy(copy=True)
            full[finite] = np.asarray(part)
            labelled = isinstance(values, pd.Series)
            return pd.Series(full, floats.index, copy=False) if labelled else full

        result = transform(floats.to_numpy()[finite], *args, **kwargs)
        if not isinstance(result, dict) and np.ndim(result) == 2:
            result = dict(enumerate(np.asarray(result).T, 1))
        return each_column(spread, result)

    return on_finite


FUNCTIONS: dict[str, Any] = {
    **TRANSFORMS,
    **{name: _skip_missing(TRANSFORMS[name]) for name in _FITTED_TO_DATA},
    "C": _coded,
    "exp10": lambda x: np.power(10.0, as_number(x)),
    "hashed": _hashed,
    "pd": pd,
}
"""A `Scope` adds lag, diff and Q."""
