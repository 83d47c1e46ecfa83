"""Directions in which a likelihood rises for ever, and single values that can decide it."""

from collections.abc import Iterator, Sequence

import numpy as np

from twosms import _core
from twosms._util.outliers import clipped
from twosms._util.products import lengths
from twosms._util.typing import FloatArray, IntArray
from twosms.errors import DataError, DataWarning
from twosms.terms.blocks import Blocks
from twosms.terms.collinearity import redundant_columns

SAMPLE = 500
"""So many blocks nearly always show that there is no such direction."""
TOO_EXTREME = 1e4


def escape_direction(rows: FloatArray) -> FloatArray | None:
    """A direction that makes no row's index negative, and some positive. No row may be zero."""
    # The sum of the rows has a part in the cone where none is wrong only if that cone has a point.
    unit_rows = rows / lengths(rows)[:, None]
    total = unit_rows.sum(axis=0)
    escape = _core.project_on_cone(unit_rows, total / max(float(lengths(total[None])[0]), 1e-300))
    return escape if np.abs(escape).max() > 1e-9 else None


def separating_direction(blocks: Blocks) -> FloatArray | None:
    """A change of β that ranks no block's zeros above its ones."""
    if blocks.n_regressors == 0:
        return None
    if len(blocks) > 2 * SAMPLE:
        some = _contrasts(blocks.take(np.arange(SAMPLE, dtype=np.int64) * len(blocks) // SAMPLE))
        if len(some) and not redundant_columns(some) and escape_direction(some) is None:
            return None
    escape = escape_direction(_contrasts(blocks))
    return None if escape is None else np.append(escape, np.zeros(blocks.n_lags))


def _contrasts(blocks: Blocks) -> FloatArray:
    """The nonzero x_t − x_s, for the periods of a block with y_t = 1 and y_s = 0."""
    sizes = blocks.lengths
    periods = np.arange(sizes.max())
    ones = (blocks.outcomes[:, None] >> (periods + blocks.memory)) % 2 == 1
    zeros = ~ones & (periods < sizes[:, None])
    block, t, s = np.nonzero(ones[:, :, None] & zeros[:, None, :])
    x = blocks.rows[:, : blocks.n_regressors]
    rows = x[blocks.starts[block] + t] - x[blocks.starts[block] + s]
    return np.asarray(rows[rows.any(axis=1)])


def extreme_values(
    names: Sequence[str], rows: FloatArray, starts: IntArray, groups: str
) -> Iterator[DataWarning]:
    """Warns of each column that has some. `groups` names the runs of rows that `starts` marks."""
    remedy = "Set any code for unknown to NaN, or take logarithms."
    for name, column in zip(names, rows.T, strict=True):
        usual = clipped(column)
        if (times := np.abs(column).max() / np.abs(usual).max()) > TOO_EXTREME:
            raise DataError(
                f"{name} has a value {times:.0e} times as far out as its others, which is more "
                f"than the model can weigh against them. {remedy}"
            )
        if count := int(np.logical_or.reduceat(usual != column, starts[:-1]).sum()):
            yield DataWarning(
                f"{name} has an extreme value in {count:,} of the {groups}. One such value can "
                f"decide the estimates. {remedy}"
            )
