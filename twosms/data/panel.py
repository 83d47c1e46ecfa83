"""The validated form in which every estimator receives its data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from twosms._util.typing import BoolArray, FloatArray, IntArray
from twosms.errors import DataWarning, _warn


@dataclass(frozen=True)
class Part:
    """What one factor of a term contributes to a column. The column is the product of its parts."""

    factor: str
    """As the formula has it, such as x, I(x ** 2) or C(year)."""
    variables: frozenset[str]
    """The columns and the user's arrays that the factor reads, except the individual's id."""
    categorical: bool = False
    level: str | None = None
    """The level that this part is the 0/1 dummy of; None for numbers and for other contrasts."""
    base: str | None = None
    """The level that has no dummy under treatment coding; None if every level has one."""
    values: FloatArray | None = field(default=None, compare=False, repr=False)
    """In the panel's rows, if the part is one of several in its column."""


@dataclass(frozen=True)
class Origin:
    """Where a column of x or lag_x comes from."""

    term: str
    """Such as C(year), x:w or lag(y):w."""
    parts: tuple[Part, ...]
    """One for each factor of the term, not counting lag(y)."""

    @property
    def variables(self) -> frozenset[str]:
        return frozenset().union(*(part.variables for part in self.parts))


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
    second_lag: bool = False
    """Whether the model has the term lag(y, 2)."""
    origins: Mapping[str, Origin] = field(default_factory=dict)
    """By the names in `names` and `lag_names`. Columns that were dropped later keep their entry."""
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

    @property
    def n_clusters(self) -> int | None:
        return None if self.cluster is None else int(self.cluster.max()) + 1

    @property
    def gamma_name(self) -> str:
        return f"{self.outcome}.L1"

    @property
    def state_names(self) -> tuple[str, ...]:
        """The coefficients of past outcomes, in the results' order: y.L2, each y.L1:w, y.L1."""
        second = (f"{self.outcome}.L2",) if self.second_lag else ()
        return (*second, *self.lag_names, self.gamma_name)

    @property
    def lengths(self) -> IntArray:
        """Each individual's number of rows."""
        return np.diff(self.starts)

    @property
    def entity(self) -> IntArray:
        """Each row's individual."""
        return np.arange(self.n_entities, dtype=np.int64).repeat(self.lengths)

    @property
    def switchers(self) -> BoolArray:
        """The individuals whose outcome changes."""
        firsts = self.starts[:-1]
        return np.asarray(np.maximum.reduceat(self.y, firsts) > np.minimum.reduceat(self.y, firsts))

    @property
    def individual_weights(self) -> FloatArray:
        """`weights`, or else ones."""
        return np.ones(self.n_entities) if self.weights is None else self.weights

    @property
    def lag_columns(self) -> FloatArray:
        """`lag_x`, or else no columns."""
        return np.empty((len(self.y), 0)) if self.lag_x is None else self.lag_x

    def with_notes(self, *notes: str) -> "Panel":
        return replace(self, notes=(*self.notes, *notes))

    def with_warnings(self, *notes: str) -> "Panel":
        """Gives each note as a warning too."""
        for note in notes:
            _warn(DataWarning(note))
        return self.with_notes(*notes)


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
