"""Finds numbers that look like a survey's codes for "unknown", such as 999 or -9."""

import itertools
import math
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from twosms._util.typing import FloatArray, IntArray
from twosms.data.containers.columns import AnyArray, as_numbers
from twosms.data.messages import Notes, counted, listing
from twosms.data.variables import Categorical, Variable

# -1 to -9; 7 to 9; 96 to 99, 990 to 999 and so on; 66, 777 and the like; 99.9 and 999.99.
_CODE = re.compile(r"-[1-9]|[7-9]|-?(9+[6-9]|99+[0-5]|66+|77+|88+|99+\.9+)")
_NEAREST = 10
"""So many distinct values, those nearest to a code, show how the data thins out towards it."""


def suspected_codes(values: AnyArray) -> AnyArray:
    """The values, ascending, that are written like codes and stand apart from all the others.

    Both are needed. An income that is top-coded at 99,999 has other values just below it, and a
    common price of 499 is not written like a code. A code inside the data's range is not found.
    """
    if not values.size or not any(_is_code(end.reduce(values)) for end in (np.fmin, np.fmax)):
        return values[:0]
    distinct, counts = np.unique(values, return_counts=True)
    distinct, counts = distinct[np.isfinite(distinct)], counts[np.isfinite(distinct)]
    levels = distinct.astype(np.float64)
    low, high = _n_leading_codes(levels), len(levels) - _n_leading_codes(levels[::-1])
    # The ordinary values are levels[first:last]. The narrowest such range is tried first.
    for first, last in itertools.product(range(low, -1, -1), range(high, len(levels) + 1)):
        if last - first < 2 or not _are_low_codes(levels[:last], counts[:last], first):
            continue
        if _are_high_codes(levels[first:], counts[first:], last - first):
            return np.concatenate((distinct[:first], distinct[last:]))
    return values[:0]


def warn_of_codes(variables: Iterable[Variable], rows: IntArray, notes: Notes) -> None:
    """Warn of codes in the columns behind these variables. The model uses the given rows."""
    for variable in dict.fromkeys(variables):
        for source in variable.sources:
            numbers = as_numbers(source)
            if numbers is None or not (codes := suspected_codes(numbers)).size:
                continue
            if _takes_as_data(variable, numbers, np.isin(numbers, codes), rows):
                notes.warn(_warning(source.name, numbers, codes))


def _is_code(value: float) -> bool:
    """Single precision stores 999.9 inexactly, so nearly equal will do."""
    text = _written(value)
    return bool(_CODE.fullmatch(text)) and math.isclose(value, float(text), rel_tol=1e-7)


def _n_leading_codes(levels: FloatArray) -> int:
    return next((j for j, level in enumerate(levels) if not _is_code(level)), len(levels))


def _stand_apart(codes: FloatArray, n_rows: int, rest: FloatArray) -> bool:
    """Whether the gap from the other values up to the codes is too wide for a natural tail."""
    gap, nearest = codes[0] - rest[-1], rest[-_NEAREST:]
    tail = nearest[-1] - nearest[0]
    skips_values = gap > 2 * tail / (len(nearest) - 1)
    is_wide = gap > (rest[-1] - rest[0]) / 10
    # The more rows lie beyond a gap, the less likely it is that none fell inside it.
    return bool(skips_values and is_wide and n_rows * gap > 5 * tail)


def _are_high_codes(levels: FloatArray, counts: IntArray, split: int) -> bool:
    """Whether the levels from `split` on, if any, are codes. A 7 or an 8 is one only beside a 9."""
    rest, codes = levels[:split], levels[split:]
    if not codes.size:
        return True
    are_prices = np.mean((rest % 10 == 9) | np.isclose(rest % 1, 0.99)) > 0.5  # 199, 499, 999
    return codes[-1] >= 9 and not are_prices and _stand_apart(codes, counts[split:].sum(), rest)


def _are_low_codes(levels: FloatArray, counts: IntArray, split: int) -> bool:
    """Whether the levels before `split`, if any, are codes."""
    codes, rest, n_rows = levels[:split], levels[split:], counts[:split].sum()
    if not codes.size:
        return True
    if ((codes > 0) & (codes < 96)).any():  # a natural minimum, such as 8 years of school
        return False
    if _stand_apart(-codes[::-1], n_rows, -rest[::-1]):
        return True
    if not codes[-1] < 0 <= rest[0]:
        return False
    # These are the only negative values of something like an income. But a scale such as
    # -1, 0, 1, 2 passes through zero, and has about as many rows just above it as below.
    size = -codes[0]
    n_mirrored = counts[(levels > 0) & (levels <= size)].sum()
    skips_zero = rest[0] > 0 and rest[-1] > size and n_rows > 1
    return bool(size > 9 or skips_zero or (rest[-1] > 10 * size and n_rows > 2 * n_mirrored))


def _takes_as_data(variable: Variable, source: AnyArray, coded: AnyArray, rows: IntArray) -> bool:
    """False if the formula makes the codes missing, or gives them a class of their own."""
    used = coded & ~variable.missing()
    if isinstance(variable, Categorical):
        classes = variable.labels.codes
    else:
        classes = next(iter(variable.columns.values()))
        if np.array_equal(classes, source, equal_nan=True):
            return bool(used[rows].any())
        if len(pd.unique(classes[~np.isnan(classes)])) > 2:
            # A lag takes masked codes to other rows, and leaves the ordinary values as they were.
            known = classes[~np.isnan(classes)]
            is_masked = len(classes) - len(known) >= coded.sum()
            return bool(used.any() and not (is_masked and np.isin(known, source[~coded]).all()))
    return bool(np.isin(classes[used], classes[~coded]).any())


def _warning(name: str, numbers: AnyArray, codes: AnyArray) -> str:
    rest = numbers[np.isfinite(numbers) & ~np.isin(numbers, codes)]
    found = [f"{_written(code)} in {counted((numbers == code).sum(), 'row')}" for code in codes]
    column = f"data[{name!r}]"
    below, above = codes[codes < rest.min()], codes[codes > rest.max()]
    tests = [f"({column} <= {math.ceil(code)})" for code in below[-1:]]
    tests += [f"({column} >= {math.floor(code)})" for code in above[:1]]
    test = " | ".join(tests) if len(tests) > 1 else tests[0][1:-1]
    return (
        f"{name} is {listing(found)}, and otherwise lies between {rest.min():.6g} and "
        f"{rest.max():.6g}. That looks like a code for an unknown value, but it is used as a "
        f"number. If it is a code, make it missing: {column} = {column}.mask({test})"
    )


def _written(code: float) -> str:
    return f"{code:.2f}".rstrip("0").rstrip(".")
