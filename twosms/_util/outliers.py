"""Keeps a few extreme values, such as 999 for "unknown", from setting a bandwidth.

A score counts an extreme row once, like any other. The spreads that tune it must do the same.
"""

import numpy as np

from twosms._util.typing import FloatArray

EXTREME = 10.0
"""Times the 95th percentile of the nonzero sizes: twenty standard deviations of a normal."""


def tamed(values: FloatArray) -> FloatArray:
    """The values, with the extreme ones brought back among the rest."""
    return values * _shrinkage(values)


def tamed_rows(rows: FloatArray) -> FloatArray:
    """The rows, each shortened as far as its most extreme entry needs."""
    factors: FloatArray | float = 1.0
    for column in rows.T:
        factors = np.minimum(factors, _shrinkage(column))
    return np.asarray(rows * np.reshape(factors, (-1, 1)))


def _shrinkage(values: FloatArray) -> FloatArray | float:
    """Factors that are one up to the limit, and then lead back to the percentile without a jump."""
    sizes = np.abs(values)
    nonzero = sizes[sizes > 0]
    if len(nonzero) == 0:
        return 1.0
    rank = len(nonzero) - 1 - len(nonzero) // 20
    limit = EXTREME * np.partition(nonzero, rank)[rank]
    if nonzero.max() <= limit:
        return 1.0
    share = limit / np.maximum(sizes, limit)
    return np.asarray(share * np.maximum(share, 1 / EXTREME))
