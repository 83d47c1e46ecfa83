"""The dynamic logit's terms: blocks of consecutive periods, after one or two given outcomes."""

from dataclasses import dataclass, replace

import numpy as np

from twosms._util.products import index_of
from twosms._util.typing import BoolArray, FloatArray, IntArray
from twosms.data import Panel, longest_run
from twosms.errors import DataError
from twosms.terms.absorbed import without_absorbed


def memory_of(panel: Panel) -> int:
    """How many past outcomes enter the index. A block takes so many as given."""
    return 2 if panel.second_lag else 1


def shortest_block(panel: Panel) -> int:
    """In periods after the given outcomes. With fewer, no function of a history is free of α."""
    return memory_of(panel) + 2


@dataclass(frozen=True, eq=False)
class Blocks:
    names: tuple[str, ...]
    rows: FloatArray
    """For each period after the given outcomes: x, then the terms that past outcomes multiply."""
    n_lags: int
    """How many those terms are. The last is the constant one, whose coefficient is γ."""
    memory: int
    starts: IntArray
    """Block b has the rows from starts[b] up to starts[b + 1]."""
    first_source: IntArray
    """The row of the panel that each block's first row comes from."""
    outcomes: IntArray
    """A bit for each outcome, from the earliest given one on."""
    weights: FloatArray
    entity: IntArray
    log_odds: tuple[float, ...]
    """Of a one, in all the panel's blocks that begin with each value of the given bits."""

    def __len__(self) -> int:
        return len(self.outcomes)

    @property
    def n_regressors(self) -> int:
        return len(self.names) - self.n_lags

    @property
    def lengths(self) -> IntArray:
        """Each block's periods after its given outcomes."""
        return np.diff(self.starts)

    @property
    def sources(self) -> IntArray:
        """The row of the panel that each row comes from."""
        return _ranges(self.first_source, self.lengths)[1]

    @property
    def changing(self) -> BoolArray:
        """The blocks whose outcome changes after the given ones. The others have no moments."""
        history = self.outcomes >> self.memory
        return np.asarray((history > 0) & (history + 1 < 1 << self.lengths))

    @property
    def for_core(self) -> tuple[FloatArray, int, IntArray, IntArray, FloatArray, tuple[float, ...]]:
        return self.rows, self.n_lags, self.starts, self.outcomes, self.weights, self.log_odds

    def take(self, chosen: IntArray) -> "Blocks":
        starts, rows = _ranges(self.starts[chosen], self.lengths[chosen])
        return replace(
            self,
            rows=self.rows[rows],
            starts=starts,
            first_source=self.first_source[chosen],
            outcomes=self.outcomes[chosen],
            weights=self.weights[chosen],
            entity=self.entity[chosen],
        )

    def merged(self) -> "Blocks":
        """Each distinct block once, with the weight of all its copies."""
        lengths, factors = self.lengths, np.random.default_rng(0).random
        by_period = factors(lengths.max())[_ranges(0 * lengths, lengths)[1]]
        content = by_period * index_of(self.rows, factors(len(self.names)))
        kind = self.outcomes + (1 << (lengths + self.memory))
        key = np.add.reduceat(content, self.starts[:-1])
        order = np.lexsort((key, kind))
        new = np.flatnonzero(np.r_[True, (np.diff(key[order]) != 0) | (np.diff(kind[order]) != 0)])
        return replace(self.take(order[new]), weights=np.add.reduceat(self.weights[order], new))


def all_blocks(panel: Panel, length: int) -> Blocks:
    """Blocks of at most `length` periods that cover every run which is long enough."""
    memory = memory_of(panel)
    first, lengths, shares = _cut(panel, length)
    starts, sources = _ranges(first, lengths)
    y = panel.y[sources].astype(np.int64)
    ones = np.add.reduceat(y, starts[:-1])
    history = np.add.reduceat(y << (sources - first.repeat(lengths)), starts[:-1])
    given = sum(panel.y[first - memory + bit].astype(np.int64) << bit for bit in range(memory))
    entity = panel.entity[first]
    weights = shares * panel.individual_weights[entity]
    beginnings = [given == bits for bits in range(2**memory)]
    constants = np.ones((len(sources), memory))
    terms = [panel.x[sources], constants[:, 1:], panel.lag_columns[sources], constants[:, :1]]
    return Blocks(
        names=(*panel.names, *panel.state_names),
        rows=np.hstack(terms),
        n_lags=len(panel.state_names),
        memory=memory,
        starts=starts,
        first_source=first,
        outcomes=given + (history << memory),
        weights=weights,
        entity=entity,
        log_odds=tuple(_log_odds(ones[some], lengths[some], weights[some]) for some in beginnings),
    )


def informative_blocks(panel: Panel, length: int) -> tuple[Panel, Blocks]:
    """The panel without the columns that α absorbs, and the blocks whose outcome changes.

    Their regressors are measured from each block's first row.
    """
    blocks = all_blocks(panel, length)
    if not (changing := blocks.changing).any():
        given = "two periods" if panel.second_lag else "period"
        raise DataError(
            f"{panel.outcome} never changes within the {len(blocks):,} blocks of consecutive "
            f"periods, leaving aside the first {given} of each, so there is nothing to estimate."
        )
    blocks = blocks.take(np.flatnonzero(changing))
    x = blocks.rows[:, : blocks.n_regressors]
    x -= x[blocks.starts[:-1]].repeat(blocks.lengths, axis=0)
    # The periods of the given outcomes, and the first after them.
    early = np.unique(panel.period[blocks.first_source])[:, None] - np.arange(blocks.memory + 1)
    smaller = without_absorbed(panel, x, panel.lag_columns[blocks.sources], early.ravel())
    if (_complete(smaller) != _complete(panel)).any():  # a dropped column had missing values
        return informative_blocks(smaller, length)
    names = (*smaller.names, *smaller.state_names)
    rows = blocks.rows.take([blocks.names.index(name) for name in names], axis=1)
    return smaller, replace(blocks, names=names, rows=rows, n_lags=len(smaller.state_names))


def _cut(panel: Panel, length: int) -> tuple[IntArray, IntArray, FloatArray]:
    """Each block's first row after the given outcomes, its length, and its share of weight.

    A longer run of periods is covered by full blocks, which say much more than short ones. They
    are evenly spaced and overlap by half or more, so that no change of x falls between two.
    """
    shortest = shortest_block(panel)
    follows = np.r_[False, np.diff(panel.period) == 1]
    follows[panel.starts[:-1]] = False
    if panel.second_lag:
        follows &= np.r_[False, follows[:-1]]
    follows &= _complete(panel)
    origins = np.flatnonzero(~follows).astype(np.int64)
    runs = np.diff(origins, append=len(follows)) - 1
    if runs.max() < shortest:
        raise DataError(_why_too_short(panel))
    origins, runs = origins[runs >= shortest], runs[runs >= shortest]
    lengths, stride = np.minimum(runs, length), length - length // 2
    counts = 1 + (runs - lengths + stride - 1) // stride
    number = _ranges(0 * counts, counts)[1]
    slack, steps = (runs - lengths).repeat(counts), np.maximum(counts - 1, 1).repeat(counts)
    first = origins.repeat(counts) + 1 + number * slack // steps
    return first, lengths.repeat(counts), (runs / (counts * lengths)).repeat(counts)


def _complete(panel: Panel) -> BoolArray:
    """The rows that can follow the given outcomes, whose own rows need no regressors."""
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
    run, needed = longest_run(panel), memory_of(panel) + shortest_block(panel)
    subject, given, fewer = "this estimator", "first", "StaticPanelMaxScore needs 2"
    if panel.second_lag:
        subject, given, fewer = "a second lag", "first two", "One lag needs 4"
    needs = f"Too few periods: {subject} needs {needed} consecutive ones"
    if run < needed:
        return (
            f"{needs}, and the longest run is {run}. {fewer}. If the waves are evenly spaced, "
            "check time_step."
        )
    missing = np.isnan(np.hstack([panel.x, panel.lag_columns])).mean(axis=0)
    name = (*panel.names, *panel.lag_names)[int(missing.argmax())]
    return (
        f"{needs}, with the regressors in all but the {given}, and {name} is missing in "
        f"{missing.max():.0%} of rows."
    )
