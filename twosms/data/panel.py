"""The validated form in which every estimator receives its data."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from twosms._util.typing import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Panel:
    """Rows with an observed outcome, sorted by individual and then by period.

    The arrays are C-contiguous and share no memory with the user's data. A cross-section is a
    panel with one row per individual and no missing regressor.
    """

    y: NDArray[np.int8]
    """The outcome, 0 or 1."""
    x: FloatArray
    """One column a regressor. NaN marks a missing value; nothing is infinite."""
    period: IntArray
    """Time counted in steps, so that neighbouring periods differ by exactly one."""
    starts: IntArray
    """Individual i owns the rows from starts[i] up to starts[i + 1], and has at least one."""
    outcome: str
    names: tuple[str, ...]
    cluster: IntArray | None = None
    """Each individual's cluster, numbered from zero without holes."""
    weights: FloatArray | None = None
    """Each individual's sampling weight, positive and in the user's units."""
    lag_x: FloatArray | None = None
    """The columns w of terms lag(y):w, each in its own period. NaN marks a missing value."""
    lag_names: tuple[str, ...] = ()
    """Their coefficients' names, such as y.L1:w."""
    n_input_rows: int = 0
    """Rows that the user gave, before any was dropped."""
    notes: tuple[str, ...] = ()
    """What was dropped, recoded or inferred, as sentences for the summary."""

    @property
    def n_entities(self) -> int:
        return len(self.starts) - 1

    @property
    def is_cross_section(self) -> bool:
        return len(self.y) == self.n_entities


def longest_run(panel: Panel) -> int:
    """The longest run of consecutive periods in any individual's history."""
    begins = np.ones(len(panel.period) + 1, dtype=bool)
    begins[1:-1] = np.diff(panel.period) != 1
    begins[panel.starts] = True
    return int(np.diff(np.flatnonzero(begins)).max(initial=0))


def period_dummies(panel: Panel) -> BoolArray:
    """Which columns of x are one in a single period and zero in the others, however written."""

    def is_dummy(x: FloatArray) -> bool:
        own = panel.period == panel.period[np.argmax(x == 1)]
        return bool((x == 1).any() and ((x == own) | np.isnan(x)).all())

    return np.array([is_dummy(x) for x in panel.x.T], dtype=bool)
