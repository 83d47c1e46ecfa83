"""Reads a binary outcome, however it is spelled."""

import numpy as np
from numpy.typing import NDArray

from twosms.data.containers.columns import AnyArray, Column, as_numbers, is_number
from twosms.data.containers.labels import read_labels
from twosms.data.messages import Notes, in_formula, listing, quoted
from twosms.errors import DataError

MISSING = -1
_OTHER = 2
TRUTH_WORDS = {
    **dict.fromkeys(["0", "0.0", "f", "false", "n", "no"], 0),
    **dict.fromkeys(["1", "1.0", "t", "true", "y", "yes"], 1),
}


def read_outcome(column: Column, notes: Notes) -> NDArray[np.int8]:
    """0, 1 or `MISSING`, for each of the user's rows."""
    numbers = as_numbers(column)
    if numbers is not None:
        ones, missing = numbers == 1, np.isnan(numbers)
        if not (ones | missing | (numbers == 0)).all():
            raise _not_binary(column.name, np.unique(numbers[~missing]))
        return np.asarray(ones.astype(np.int8) - missing.astype(np.int8))
    labels = read_labels(column, notes)
    truth = np.array([_truth(level) for level in labels.levels], dtype=np.int8)
    if (truth == _OTHER).any():
        raise _not_binary(column.name, labels.levels)
    return labels.spread(truth, MISSING)


def _truth(level: object) -> int:
    if isinstance(level, str):
        return TRUTH_WORDS.get(level.lower(), _OTHER)
    return int(level == 1) if is_number(level) and level in (0, 1) else _OTHER


def _not_binary(name: str, levels: AnyArray) -> DataError:
    typed = in_formula(name)
    advice = f"Recode it in the formula, as in I({typed} == {quoted(levels[-1])}) ~ ..."
    binary = [quoted(level) for level in levels[:100] if _truth(level) != _OTHER]
    if len(binary) > 1:
        kept = f"{typed}.where({typed}.isin([{', '.join(binary)}]))"
        advice += f" If the other values mean missing, write I({kept}) ~ ..."
    values = listing([quoted(level) for level in levels[:100]], len(levels))
    return DataError(
        f"The outcome {name} must be binary (0/1, true/false or yes/no), "
        f"but takes the values {values}. {advice}"
    )


def require_variation(name: str, y: NDArray[np.int8]) -> None:
    if y.min() == y.max():
        raise DataError(
            f"The outcome {name} never varies: it is {y[0]} in every row used. Check the sample, "
            "or recode the outcome in the formula, as in I(hours > 0) ~ ..."
        )
