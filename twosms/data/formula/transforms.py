"""The functions that a formula may call: formulaic's, made safe for gaps and missing values."""

import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from twosms._util.checks import whole_number
from twosms._util.typing import FloatArray
from twosms.data.containers.columns import Column, as_column
from twosms.data.containers.labels import read_labels
from twosms.data.messages import Notes, quoted
from twosms.data.time.layout import Layout
from twosms.data.variables import Categorical, level_order
from twosms.errors import DataError

_FITTED_TO_DATA = ("bs", "cc", "center", "cr", "cs", "poly", "scale", "standardize")


@dataclass(frozen=True, eq=False)
class AsCategories:
    """What C() returns. The dummies are made later, once it is known which rows are kept."""

    column: Column
    contrasts: Any
    levels: list[object] | None

    def read(self, name: str, notes: Notes) -> Categorical:
        labels = read_labels(self.column, notes)
        order = level_order(self.column, labels)
        if self.levels is not None:
            listed = self.levels
            for level in labels.levels:
                if level not in listed:
                    raise DataError(f"In {name}, levels= lacks {quoted(level)}, which occurs.")
            order.sort(key=lambda code: listed.index(labels.levels[code]))
        return Categorical(name, labels, order, self.contrasts)


def formula_functions(
    column: "Callable[[str], pd.Series[Any]]", layout: Layout | None
) -> dict[str, Any]:
    """`column` finds a column by name, for Q("name")."""

    def lag(values: Any, periods: int = 1) -> "pd.Series[float]":
        if layout is None:
            raise DataError("lag() and diff() need a panel, and this is a cross-section.")
        lagged = layout.lagged(_floats(values), whole_number("The periods of a lag", periods))
        return pd.Series(lagged, index=getattr(values, "index", None))

    def diff(values: Any, periods: int = 1) -> "pd.Series[float]":
        return lag(values, periods).rsub(_floats(values))

    return {**_fixed_functions(), "Q": column, "lag": lag, "diff": diff}


@functools.cache
def _fixed_functions() -> dict[str, Any]:
    from formulaic.transforms import TRANSFORMS  # slow to import, and arrays don't need it

    functions = {name: function for name, function in TRANSFORMS.items() if name != "hashed"}
    fitted = {name: _skip_missing(functions[name]) for name in _FITTED_TO_DATA if name in functions}
    return {**functions, **fitted, "C": _as_categories, "pd": pd}


def _as_categories(
    values: Any, contrasts: Any = None, *, levels: Iterable[object] | None = None
) -> AsCategories:
    from formulaic.transforms.contrasts import Contrasts, CustomContrasts

    if isinstance(contrasts, type):
        contrasts = contrasts()
    if contrasts is not None and not isinstance(contrasts, Contrasts):
        contrasts = CustomContrasts(contrasts)
    column = as_column(str(getattr(values, "name", None) or "C()"), values)
    return AsCategories(column, contrasts, None if levels is None else list(levels))


def _skip_missing(transform: Callable[..., Any]) -> Callable[..., Any]:
    """Fit a transform to the finite values alone, or one NaN would spread to every row."""

    def on_finite(values: Any, *args: Any, **kwargs: Any) -> Any:
        floats = _floats(values)
        finite = np.isfinite(floats)

        def spread(part: Any) -> FloatArray:
            full = floats.copy()
            full[finite] = np.asarray(part)
            return full

        result = transform(floats[finite], *args, **kwargs)
        if isinstance(result, dict):
            return {key: spread(part) for key, part in result.items()}
        if np.ndim(result) == 2:
            return {j + 1: spread(part) for j, part in enumerate(np.asarray(result).T)}
        return pd.Series(spread(result), index=getattr(values, "index", None))

    return on_finite


def _floats(values: Any) -> FloatArray:
    return np.asarray(values, dtype=np.float64)
