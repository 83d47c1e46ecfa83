"""The dynamic logit's terms: blocks of a first outcome and the consecutive periods after it."""

from dataclasses import dataclass, replace

import numpy as np

from twosms._util.products import index_of
from twosms._util.typing import BoolArray, FloatArray, IntArray
from twosms.data import Panel, longest_run
from twosms.errors import DataError
from twosms.terms.absorbed import without_absorbed

SHORTEST = 3
"""Periods after the first. With fewer, no function of the outcomes is free of α."""


@dataclass(frozen=True, eq=False)
class Blocks:
    """Those in which the outcome changes after the first period. The others have no moments."""

    names: tuple[str, ...]
    rows: FloatArray
    """For each period after the first: x less one row of the block, and then the lag's terms."""
    n_lags: int
    """How many those terms are. The last is the constant one, whose coefficient is γ."""
    starts: IntArray
    """Block b has the rows from starts[b] up to starts[b + 1]."""
    outcomes: IntArray
    """Bit t is y_t, from the first outcome y_0 on."""
    weights: FloatArray
    entity: IntArray
    log_odds: tuple[float, float]
    """Of a one, in all blocks that begin with a zero and in all that begin with a one."""

    def __len__(self) -> int:
        return len(self.outcomes)

    @property
    def n_regressors(self) -> int:
        return len(self.names) - self.n_lags

    @property
    def lengths(self) -> IntArray:
        """Each block's periods after its first."""
        return np.diff(self.starts)

    def take(self, chosen: IntArray) -> "Blocks":
        starts, rows = _ranges(self.starts[chosen], self.lengths[chosen])
        return replace(
            self,
            rows=self.rows[rows],
            starts=starts,
            outcomes=self.outcomes[chosen],
            weights=self.weights[chosen],
            entity=self.entity[chosen],
        )

    def merged(self) -> "Blocks":
        """Each distinct block once, with the weight of all its copies."""
        lengths, factors = self.lengths, np.random.default_rng(0).random
        by_period = factors(lengths.max())[_ranges(0 * lengths, lengths)[1]]
        content = by_period * index_of(self.rows, factors(len(self.names)))
        kind = self.outcomes + (2 << lengths)
        key = np.add.reduceat(content, self.starts[:-1])
        order = np.lexsort((key, kind))
        new = np.flatnonzero(np.r_[True, (np.diff(key[order]) != 0) | (np.diff(kind[order]) != 0)])
        return replace(self.take(order[new]), weights=np.add.reduceat(self.weights[order], new))


def informative_blocks(panel: Panel, length: int) -> tuple[Panel, Blocks]:
    """The blocks, and the panel without the columns that they say nothing about."""
    first, lengths, shares = _cut(panel, length)
    starts, later = _ranges(first + 1, lengths)
    y = panel.y[later].astype(np.int64)
    ones = np.add.reduceat(y, starts[:-1])
    entity = panel.entity[first]
    weights = shares * panel.individual_weights[entity]
    outcomes: IntArray = np.add.reduceat(y << (later - first.repeat(lengths)), starts[:-1])
    outcomes += panel.y[first]
    begins = panel.y[first] == 1
    odds = [_log_odds(ones[some], lengths[some], weights[some]) for some in (~begins, begins)]

    changing = (ones > 0) & (ones < lengths)
    if not changing.any():
        raise DataError(
            f"{panel.outcome} never changes within the {len(first):,} blocks of consecutive "
            "periods, leaving aside the first period of each, so there is nothing to estimate."
        )
    first, lengths = first[changing], lengths[changing]
    starts, later = _ranges(first + 1, lengths)
    x = panel.x[later] - panel.x[first + 1].repeat(lengths, axis=0)
    smaller, x, w = without_absorbed(panel, x, panel.lag_columns[later], panel.period[first])
    if (_complete(smaller) != _complete(panel)).any():  # a dropped column had missing values
        return informative_blocks(smaller, length)
    return smaller, Blocks(
        names=(*smaller.names, *smaller.lag_names, panel.gamma_name),
        rows=np.column_stack([x, w, np.ones(len(later))]),
        n_lags=w.shape[1] + 1,
        starts=starts,
        outcomes=outcomes[changing],
        weights=weights[changing],
        entity=entity[changing],
        log_odds=(odds[0], odds[1]),
    )


def _cut(panel: Panel, length: int) -> tuple[IntArray, IntArray, FloatArray]:
    """Each block's first row, its periods after that, and its share of their weight.

    A longer run of periods is covered by full blocks, which say much more than short ones. They
    are evenly spaced and overlap by half or more, so that no change of x falls between two.
    """
    follows = np.r_[False, np.diff(panel.period) == 1] & _complete(panel)
    follows[panel.starts[:-1]] = False
    origins = np.flatnonzero(~follows).astype(np.int64)
    runs = np.diff(origins, append=len(follows)) - 1
    if runs.max() < SHORTEST:
        raise DataError(_why_too_short(panel))
    origins, runs = origins[runs >= SHORTEST], runs[runs >= SHORTEST]
    lengths, stride = np.minimum(runs, length), length - length // 2
    counts = 1 + (runs - lengths + stride - 1) // stride
    number = _ranges(0 * counts, counts)[1]
    slack, steps = (runs - lengths).repeat(counts), np.maximum(counts - 1, 1).repeat(counts)
    first = origins.repeat(counts) + number * slack // steps
    return first, lengths.repeat(counts), (runs / (counts * lengths)).repeat(counts)


def _complete(panel: Panel) -> BoolArray:
    """The rows that can follow a first period, which itself needs only its outcome."""
    return np.asarray(~(np.isnan(panel.x).any(axis=1) | np.isnan(panel.lag_columns).any(axis=1)))


def _ranges(firsts: IntArray, lengths: IntArray) -> tuple[IntArray, IntArray]:
    """Ranges of whole numbers laid end to end: where each starts, and the numbers."""
    starts = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts, np.arange(starts[-1], dtype=np.int64) + (firsts - starts[:-1]).repeat(lengths)


def _log_odds(ones: IntArray, lengths: IntArray, weights: FloatArray) -> float:
    share = (weights * ones).sum() / ((weights * lengths).sum() or 1.0)
    share = min(max(share, 0.02), 0.98)
    return float(np.log(share / (1 - share)))


def _why_too_short(panel: Panel) -> str:
    run = longest_run(panel)
    needs = f"Too few periods: this estimator needs {SHORTEST + 1} consecutive ones"
    if run <= SHORTEST:
        return (
            f"{needs}, and the longest run is {run}. StaticPanelMaxScore needs 2. If the waves are "
            "evenly spaced, check time_step."
        )
    missing = np.isnan(np.hstack([panel.x, panel.lag_columns])).mean(axis=0)
    name = (*panel.names, *panel.lag_names)[int(missing.argmax())]
    return (
        f"{needs}, with the regressors in all but the first, and {name} is missing in "
        f"{missing.max():.0%} of rows."
    )
