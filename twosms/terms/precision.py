"""Values so large or so small that they are more likely to be faults than data."""

import numpy as np

from twosms._util.typing import FloatArray
from twosms.data import Panel
from twosms.errors import DataError

EXTREME = 1e100
NOISE = 1e-5
"""A change this small, relative to the top decile, looks like rounding in single precision."""


def refuse_extreme_units(names: tuple[str, ...], rows: FloatArray) -> None:
    """Refuses units in which squares would overflow."""
    for name, column in zip(names, rows.T, strict=True):
        largest = np.abs(column).max()
        if largest > EXTREME or 0 < largest < 1 / EXTREME:
            raise DataError(f"{name} varies on a scale of {largest:.0e}. Rescale it to nearer 1.")


def note_rounding_noise(panel: Panel, rows: FloatArray) -> Panel:
    """A score counts a change of 1e-7 like any other, so noise can move the estimate."""
    notes = []
    for name, column in zip(panel.names, rows.T, strict=True):
        sizes = np.abs(column[column != 0])
        limit = NOISE * np.partition(sizes, -1 - len(sizes) // 10)[-1 - len(sizes) // 10]
        tiny = int((sizes < limit).sum())
        # Real changes thin out towards zero. Noise forms a heap, with next to none just above it.
        if tiny > 2 + len(sizes) / 200 + ((sizes >= limit) & (sizes < 100 * limit)).sum():
            notes.append(
                f"{name} changes by next to nothing in {tiny:,} pairs of periods. If that is "
                "rounding noise, as in 3.5999998 against 3.6, round the regressor: the score "
                "counts such a change like any other."
            )
    return panel.with_warnings(*notes)
