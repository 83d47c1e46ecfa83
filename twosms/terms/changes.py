"""Which average effects a model has, and the change in its columns that each one measures.

A variable gets one effect, through every column that it enters. Where those columns cannot all be
moved together, it gets none.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.polynomial import Polynomial

from twosms._util.typing import FloatArray, IntArray
from twosms.data import Origin, Panel, Part, period_dummies
from twosms.tables.parts import listing

HIGHEST_POWER = 4
SAMPLE = 500
"""The rows on which a polynomial is fitted, before it is checked on all."""
EXACT = 1e-6
"""The residual, relative to the range, of an exact relation that was stored in single precision."""


@dataclass(frozen=True, eq=False)
class Change:
    """What one effect compares.

    A step compares `columns` at `partners * high` and at `partners * low`. For a slope, `partners`
    holds the derivatives of those columns. A lag compares a past outcome of one and of zero, in
    all the terms that it enters, and has no columns.
    """

    name: str
    kind: Literal["slope", "step", "lag", "second lag"]
    columns: IntArray = field(default_factory=lambda: np.empty(0, np.int64))
    """Places among the estimated coefficients. Those of terms lag(y):w stand for w alone."""
    partners: FloatArray = field(default_factory=lambda: np.empty((0, 0)))
    """For each row of the panel and each of those columns, what multiplies the variable there."""
    high: FloatArray = field(default_factory=lambda: np.empty(0))
    low: FloatArray = field(default_factory=lambda: np.empty(0))


def changes_of(panel: Panel, estimated: Sequence[str]) -> tuple[list[Change], tuple[str, ...]]:
    """The changes in the order of the coefficients, and sentences on how to read them.

    Args:
        panel: As the user gave it, before any column was dropped.
        estimated: The names of the coefficients. Those that are not the panel's are ignored.
    """
    columns = _Columns(panel, estimated)
    changes: list[Change] = []
    covered = set(columns.periods)
    remarks = []
    for factor, own in columns.main_terms().items():
        if covered.issuperset(own) or not (entered := columns.entered_by(factor, own)):
            continue
        changes += columns.changes(own, entered)
        covered.update(entered)
        if len(entered) > len(own):
            terms = dict.fromkeys(columns.origins[name].term for name in entered)
            remarks.append(f"The effect of {factor} runs through {listing(list(terms))}.")
    if panel.second_lag:
        changes.append(Change(panel.state_names[0], "second lag"))
    changes.append(Change(panel.gamma_name, "lag"))
    if lag_names := [name for name in panel.lag_names if name in estimated]:
        remarks.append(f"The effect of {panel.gamma_name} includes {listing(lag_names)}.")

    left_out = [name for name in panel.names if name in estimated and name not in covered]
    if terms := dict.fromkeys(columns.origins[name].term for name in left_out):
        remarks.append(
            f"No effect is given for {listing(list(terms))}. A variable needs a term of its own, "
            "and may otherwise enter only powers and products whose coefficients were estimated. "
            "A categorical one needs a base level, and a coefficient for every other level."
        )
    if columns.periods.intersection(estimated):
        remarks.append("No effect is given for period dummies.")
    return sorted(changes, key=lambda change: estimated.index(change.name)), tuple(remarks)


class _Columns:
    """The columns of x and of the lag's terms, by name."""

    def __init__(self, panel: Panel, estimated: Sequence[str]) -> None:
        names = (*panel.names, *panel.lag_names)
        self._panel, self._estimated = panel, estimated
        self._values = dict(zip(names, (*panel.x.T, *panel.lag_columns.T), strict=True))
        self.origins = {
            name: panel.origins.get(name) or Origin(name, (Part(name, frozenset({name})),))
            for name in names
        }
        self.periods = {panel.names[j] for j in np.flatnonzero(period_dummies(panel))}
        sharing = Counter(self.origins.values())  # as the columns of poly(x, 2) share one origin
        self._continuous = {
            part.factor: values
            for name, origin in self.origins.items()
            for part in origin.parts
            if sharing[origin] == 1
            and not part.categorical
            and not _is_dummy(values := self._of(name, part))
        }
        self._powers = _polynomials(self._continuous)

    def main_terms(self) -> dict[str, list[str]]:
        """The columns of each factor that is a term by itself."""
        terms: dict[str, list[str]] = {}
        for name in self._panel.names:
            if len(parts := self.origins[name].parts) == 1:
                terms.setdefault(parts[0].factor, []).append(name)
        return terms

    def entered_by(self, factor: str, own: list[str]) -> dict[str, list[Part]]:
        """The columns that a factor enters, each with the parts that move with it.

        It is empty if the factor has no effect that could be computed.
        """
        main = self.origins[own[0]].parts[0]
        if main.base is None if main.categorical else len(own) > 1:
            return {}
        moving = {factor, *self._powers.get(factor, ())}
        if any(factor in self._powers[other] for other in self._powers.keys() - moving):
            return {}
        entered = {}
        for name, origin in self.origins.items():
            parts = [p for p in origin.parts if p.factor in moving or p.variables & main.variables]
            if any(p.factor not in moving or (p.categorical and p.level is None) for p in parts):
                return {}
            if parts and name in self._estimated:
                entered[name] = parts
            elif parts and not self._is_base_period(name):
                return {}
        return entered

    def changes(self, own: list[str], entered: dict[str, list[Part]]) -> Iterator[Change]:
        columns = np.array([self._estimated.index(name) for name in entered], dtype=np.int64)
        main, ones = self.origins[own[0]].parts[0], np.ones(len(entered))
        if main.factor in self._continuous:
            rates = [self._derivative(name, parts, main.factor) for name, parts in entered.items()]
            yield Change(own[0], "slope", columns, np.column_stack(rates), ones, 0 * ones)
            return
        partners = np.column_stack([self._others(name, part) for name, [part] in entered.items()])
        if not main.categorical:
            yield Change(own[0], "step", columns, partners, ones, 0 * ones)
            return
        levels = np.array([part.level for [part] in entered.values()])
        for name in own:
            high, low = levels == self.origins[name].parts[0].level, levels == main.base
            yield Change(name, "step", columns, partners, ones * high, ones * low)

    def _of(self, name: str, part: Part) -> FloatArray:
        return self._values[name] if part.values is None else part.values

    def _others(self, name: str, part: Part) -> FloatArray:
        """The product of a column's other parts."""
        others = [self._of(name, other) for other in self.origins[name].parts if other != part]
        return np.asarray(np.prod([np.ones(len(self._panel.y)), *others], axis=0))

    def _derivative(self, name: str, parts: list[Part], factor: str) -> FloatArray:
        rates = {factor: np.ones(1), **self._powers[factor]}
        return np.asarray(sum(rates[part.factor] * self._others(name, part) for part in parts))

    def _is_base_period(self, name: str) -> bool:
        """Whether a column is a product with a period's dummy, which other periods stand in for."""
        periods = self._panel.period[np.abs(self._values[name]) > 0]
        return len(self.origins[name].parts) > 1 and len(np.unique(periods)) == 1


def _is_dummy(values: FloatArray) -> bool:
    return bool(((values == 0) | (values == 1) | np.isnan(values)).all())


def _polynomials(factors: dict[str, FloatArray]) -> dict[str, dict[str, FloatArray]]:
    """For each factor, the others that are polynomials in it, with their derivatives.

    They are told by their values, so that a square which the user made by hand is seen too.
    """
    found: dict[str, dict[str, FloatArray]] = {name: {} for name in factors}
    if len(factors) < 2:
        return found
    rows = np.flatnonzero(~np.any([np.isnan(values) for values in factors.values()], axis=0))
    rows = np.random.default_rng(0).choice(rows, min(len(rows), SAMPLE), replace=False)
    sample = np.column_stack([values[rows] for values in factors.values()])
    for name, own in zip(factors, sample.T, strict=True):
        # With fewer distinct values, any function would pass for a polynomial.
        if (degree := min(HIGHEST_POWER, len(np.unique(own)) - 2)) < 1:
            continue
        basis = np.linalg.qr(np.vander((own - own.mean()) / np.ptp(own), degree + 1))[0]
        misses = np.abs(sample - basis @ (basis.T @ sample)).max(axis=0)
        for j in np.flatnonzero(misses < EXACT * np.ptp(sample, axis=0)):
            other, fit = list(factors)[j], Polynomial.fit(own, sample[:, j], degree, full=True)[0]
            reach = EXACT * np.nanmax(np.abs(factors[other] - sample[:, j].mean()))
            if other != name and np.nanmax(np.abs(fit(factors[name]) - factors[other])) < 4 * reach:
                found[name][other] = fit.deriv()(factors[name])
    return found
