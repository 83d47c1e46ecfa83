"""Finds the outcome, or its lag, among the regressors under any name or coding."""

import math
import re

import numpy as np

from twosms._util.typing import FloatArray
from twosms.data.containers.columns import AnyArray
from twosms.data.panel import Panel
from twosms.errors import DataError

_GLANCE = 24  # rows that rule out nearly every regressor
_FEWEST_MATCHES = 16  # fewer may be chance


def lagged_outcome_error(name: str, outcome: str) -> DataError:
    return DataError(
        f"{name} is the lagged outcome: remove it from the regressors. A dynamic model adds the "
        f"lag itself, as {outcome}.L1, and a static one does not allow it."
    )


def outcome_as_regressor_error(name: str) -> DataError:
    return DataError(
        f"The regressor {name} is the outcome itself, and separates it perfectly. "
        "Remove it from the regressors."
    )


def is_named_as_lag(name: str, outcome: str) -> bool:
    """Whether a name is one that this package or Stata gives to the outcome's lag."""
    return bool(re.fullmatch(rf"{re.escape(outcome)}\.L1|[Ll]1?\.{re.escape(outcome)}", name))


def refuse_outcome_among_regressors(panel: Panel) -> None:
    for j, name in enumerate(panel.names):
        if name == f"{panel.outcome}.L1":
            raise lagged_outcome_error(name, panel.outcome)
        x = panel.x[:, j]
        if not _has_few_values(x[:_GLANCE]):
            continue
        if _is_recoding(x, panel.y):
            raise outcome_as_regressor_error(name)
        individual = np.repeat(np.arange(panel.n_entities), np.diff(panel.starts))
        for lag in (1, 2):
            follows = individual[lag:] == individual[:-lag]
            follows &= panel.period[lag:] - panel.period[:-lag] == lag
            if _is_recoding(x[lag:][follows], panel.y[:-lag][follows]):
                raise lagged_outcome_error(name, panel.outcome)


def _has_few_values(x: FloatArray) -> bool:
    """A lag has two values, and perhaps a third that fills each first period."""
    return len({value for value in x.tolist() if not math.isnan(value)}) <= 3


def _is_recoding(x: FloatArray, y: AnyArray) -> bool:
    """Whether x takes one value wherever y is 1, and another wherever it is 0."""
    present = ~np.isnan(x)
    ones, zeros = x[present & (y == 1)], x[present & (y == 0)]
    if not ones.size or not zeros.size or ones.size + zeros.size < _FEWEST_MATCHES:
        return False
    return bool(ones[0] != zeros[0] and (ones == ones[0]).all() and (zeros == zeros[0]).all())
