"""Keeps a few extreme values, such as 999 for "unknown", from setting a bandwidth.

A score counts an extreme row once, like any other. The spreads that tune it must do the same.
"""

import numpy as np

from twosms._util.typing import FloatArray

EXTREME = 10.0
"""A value is extreme beyond this many times the 95th percentile of the nonzero sizes. For a normal
variable, that is twenty standard deviations."""


def clipped(values: FloatArray) -> FloatArray:
    """The values, with the extreme ones brought back among the rest."""
    return values * _shrinkage(values)


def clipped_rows(rows: FloatArray) -> FloatArray:
    """The rows, each shortened as far as its most extreme entry needs."""
    return rows * row_shrinkage(rows)


def row_shrinkage(rows: FloatArray) -> FloatArray:
    """The column of factors by which `clipped_rows` multiplies. It may be a single one."""
    factors: FloatArray | float = 1.0
    for column in rows.T:
        factors = np.minimum(factors, _shrinkage(column))
    return np.reshape(factors, (-1, 1))


def _shrinkage(values: FloatArray) -> FloatArray | float:
    """What to multiply each value by. The factor is one up to the limit. Beyond it, the product
    falls continuously from the limit to the 95th percentile."""
    sizes = np.abs(values)
    if np.count_nonzero(EXTREME * sizes >= sizes.max(initial=0.0)) > len(sizes) // 20:
        return 1.0  # the usual case, settled without finding the percentile
    nonzero = sizes[sizes > 0]
    if len(nonzero) == 0:
        return 1.0
    rank = len(nonzero) - 1 - len(nonzero) // 20
    limit = EXTREME * np.partition(nonzero, rank)[rank]
    if nonzero.max() <= limit:
        return 1.0
    share = limit / np.maximum(sizes, limit)
    return np.asarray(share * np.maximum(share, 1 / EXTREME))
