"""Reads a binary outcome, however it is spelled."""

import numpy as np
from numpy.typing import NDArray

from twosms.data.codes import suspected_codes
from twosms.data.containers.columns import AnyArray, Column, as_numbers, is_number
from twosms.data.containers.labels import TRUTH_WORDS, read_labels
from twosms.data.messages import Notes, in_formula, listing, plain, quoted
from twosms.errors import DataError

MISSING = -1
_OTHER = 2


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
    values = listing([quoted(level) for level in levels[:100]], len(levels))
    return DataError(
        f"The outcome {name} must be binary (0/1, true/false or yes/no), but takes the values "
        f"{values}. {_recoding(in_formula(name), levels[:100])}"
    )


def _recoding(name: str, levels: AnyArray) -> str:
    """Advice that turns no code for an unknown value into a "no"."""
    numbers = np.array([float(level) for level in levels if is_number(level) and abs(level) < 1e15])
    codes = suspected_codes(numbers.repeat(100)).tolist()  # as if each level were common
    answers = [level for level in levels if level not in codes]
    binary = [quoted(level) for level in answers if _truth(level) != _OTHER]
    if_binary = f"I({name}.where({name}.isin([{', '.join(binary)}]))) ~ ..."
    if codes and len(answers) == len(binary):
        return f"To make the other values missing, write {if_binary}"
    known = f"{name}.mask({name}.isin([{', '.join(map(plain, codes))}]))" if codes else name
    advice = f"Recode it in the formula, as in I({known} == {quoted(answers[-1])}) ~ ..."
    if codes:
        return f"{advice} That makes the codes for unknown values missing."
    if len(binary) > 1:
        return f"If the other values mean unknown, write {if_binary} If not: {advice}"
    if len(levels) > 2:
        return f"{advice} That counts every other value as 0, so make unknown ones missing first."
    return advice


def require_variation(name: str, y: NDArray[np.int8]) -> None:
    if y.min() == y.max():
        raise DataError(
            f"The outcome {name} never varies: it is {y[0]} in every row used. Check the sample, "
            "or recode the outcome in the formula, as in I(hours > 0) ~ ..."
        )
