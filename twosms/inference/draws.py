"""Intervals, p-values and standard errors from bootstrap draws, some of which may be infinite.

Percentiles interpolate as `numpy.quantile` does. Next to an infinite draw nothing can be
interpolated, and the end of the interval moves outwards.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from twosms._util.typing import BoolArray, FloatArray
from twosms.estimation.normalization import Normalization
from twosms.tables.parts import listing

VANISHING = 1e-6
"""A coefficient below this share of its reach is zero but for its sign."""
FAR = 2.0**40
"""This multiple of its reach stands for an infinite coefficient in a divisor."""


@dataclass(frozen=True, eq=False)
class Draws:
    method: str
    """Its title, such as "reshaped bootstrap"."""
    values: FloatArray
    """One draw a row, whose percentiles are the intervals. No entry is NaN."""
    seed: int | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """Where the draws depart from the plain method."""
    directions: FloatArray | None = None
    """A score's draws before they were normalised. Any scale can be computed from them, whereas
    infinite `values` have lost their ratios. Results stored in formats 1 and 2 have none."""
    reach: FloatArray | None = None
    """The size at which each coefficient in `directions` would make up the whole index."""

    def ends(self, level: float) -> FloatArray:
        """One row a coefficient: the central interval that holds this share of its draws."""
        tail = (1 - level) / 2
        return np.array(
            [(_lower_end(c, tail), 0.0 - _lower_end(-c[::-1], tail)) for c in self._ordered()]
        )

    def pvalues(self) -> FloatArray:
        """The smallest α whose 1 − α interval excludes zero."""
        tails = [min(_tail_above_zero(c), _tail_above_zero(-c[::-1])) for c in self._ordered()]
        return np.array([min(1.0, 2 * tail) for tail in tails])

    def std_errors(self) -> FloatArray:
        return np.array([_std_error(column) for column in self.values.T])

    def scaled(self, scale: Normalization) -> "Draws":
        """The same draws on another scale. Each keeps its signs, so no test depends on the scale.

        A draw on the edge of its cell can have a divisor that is zero but for its sign. Divided by
        that, a coefficient that does not vanish with it is infinite.
        """
        raw = self.values if self.directions is None else self.directions.copy()
        if self.directions is not None and self.reach is not None:
            part = raw[:, scale.basis]
            far = np.copysign(FAR * self.reach[scale.basis], part)
            raw[:, scale.basis] = np.where(np.isinf(part), far, part)
        values, vanishing = scale.apply(raw), self._vanishing()
        endless = vanishing[:, scale.basis].all(axis=1, keepdims=True) & ~vanishing & (values != 0)
        return replace(self, values=np.where(endless, np.copysign(np.inf, values), values))

    def vanishing_ends(self, scale: Normalization, level: float) -> BoolArray:
        """Marks those of `ends` that are zero but for their sign. A table shows them as 0."""
        zeroed = replace(self, values=np.where(self._negligible(scale), 0.0, self.values))
        return np.asarray((zeroed.ends(level) == 0) & (self.ends(level) != 0))

    def on_vanishing_ends(
        self, names: Sequence[str], scale: Normalization, level: float
    ) -> Iterator[str]:
        """Remarks on which regressors cause such ends, and which normalisation avoids them."""
        negligible, by_cause = self._negligible(scale), dict[str, list[str]]()
        for j in np.flatnonzero(self.vanishing_ends(scale, level).any(axis=1)).tolist():
            shares = negligible[negligible[:, j]].mean(axis=0)
            limit = max(0.5, shares[scale.basis].min())
            cause = listing([names[i] for i in scale.basis if shares[i] <= limit])
            by_cause.setdefault(cause, []).append(names[j])
        for cause, affected in by_cause.items():
            yield (
                f"An end of 0 for {listing(affected)} comes from draws in which {cause} can be "
                "infinitely larger. Those draws keep their signs, and the p-values count them."
            )
        if by_cause and (name := self._steady_divisor(scale.regressors, level)):
            yield f'The same fit has no such end with normalize="{name}".'

    def _steady_divisor(self, regressors: tuple[str, ...], level: float) -> str | None:
        """Of the regressors on whose scale no end vanishes, the one that moves the index most."""
        if self.directions is None or self.reach is None:
            return None
        sizes = np.quantile(np.abs(self.directions) / self.reach, 0.5, axis=0, method="lower")
        for j in sorted(range(len(regressors)), key=lambda j: -sizes[j]):
            scale = Normalization(regressors, regressors[j])
            if not self.scaled(scale).vanishing_ends(scale, level).any():
                return regressors[j]
        return None

    def _vanishing(self) -> BoolArray:
        """Marks the entries that are zero but for their sign, before they are normalised."""
        if self.directions is not None and self.reach is not None:
            return np.abs(self.directions) < VANISHING * self.reach
        sizes = np.where(np.isinf(self.values), 0.0, np.abs(self.values))
        return np.asarray(np.abs(self.values) < VANISHING * np.quantile(sizes, 0.9, axis=0))

    def _negligible(self, scale: Normalization) -> BoolArray:
        """Marks the entries of `values` that are zero but for their sign."""
        if self.directions is None:
            return np.zeros(self.values.shape, dtype=np.bool_)
        vanishing, infinite = self._vanishing(), np.isinf(self.directions)
        beside_infinite = infinite[:, scale.basis].any(axis=1, keepdims=True) & ~infinite
        return beside_infinite | vanishing & ~vanishing[:, scale.basis].all(axis=1, keepdims=True)

    def _ordered(self) -> FloatArray:
        return np.sort(self.values.T)


def _std_error(draws: FloatArray) -> float:
    """The standard deviation; infinite if a draw is, or if there is only one."""
    size = float(np.abs(draws).max())
    if len(draws) < 2 or math.isinf(size):
        return math.inf
    return size * float((draws / size).std(ddof=1)) if size else 0.0


def _lower_end(ordered: FloatArray, tail: float) -> float:
    position = round(tail * (len(ordered) - 1), 9)  # 1 − level is inexact
    below, above = float(ordered[math.floor(position)]), float(ordered[math.ceil(position)])
    if math.isinf(below) or math.isinf(above):
        return below
    return below + (position % 1) * (above - below)


def _tail_above_zero(ordered: FloatArray) -> float:
    """The tail beyond which the lower end is positive: the inverse of `_lower_end` at zero."""
    first = int(np.searchsorted(ordered, 0.0, side="right"))
    if first in (0, len(ordered)):
        return first / len(ordered)
    below, above = float(ordered[first - 1]), float(ordered[first])
    fraction = 1.0 if math.isinf(below) or math.isinf(above) else below / (below - above)
    return (first - 1 + fraction) / (len(ordered) - 1)
