"""The dynamic logit's estimating equations, on axes that do not depend on the data's units."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from twosms import _core
from twosms._util.outliers import clipped_rows
from twosms._util.products import on_axes, second_moments
from twosms._util.progress import Bar
from twosms._util.typing import FloatArray, IntArray
from twosms.terms.blocks import Blocks

CHUNK, MOST_CHUNKS = 64, 256
"""Blocks are summed in chunks that depend on their number alone, and never on the threads."""


class Sums(NamedTuple):
    moments: FloatArray
    slopes: FloatArray
    """Estimates minus the derivative of the moments. Near the root it is the information."""
    fit: FloatArray
    """The working model's log likelihood, given each block's number of ones."""


class Equations:
    """Σ m(observed history) as a function of a point, with coef = axes @ point.

    A step of length one moves a typical period's index by about one. The bar counts the passes
    over the blocks.
    """

    def __init__(self, blocks: Blocks, n_threads: int, bar: Bar) -> None:
        self.axes = _whitening(blocks)
        self.blocks = _centred(replace(blocks, rows=on_axes(blocks.rows, self.axes.T)))
        self.distinct = self.blocks.merged()
        count = len(self.distinct)
        size = max(CHUNK, -(-count // MOST_CHUNKS))
        self._chunks = np.append(np.arange(0, count, size, dtype=np.int64), count)
        self.n_threads, self._bar = n_threads, bar

    def moments(self, point: FloatArray) -> FloatArray:
        """Less than half the work of `sums`."""
        by_chunk = self.by_group(self.distinct, self._chunks, point, slopes=False)
        return np.asarray(by_chunk.moments.sum(axis=0))

    def sums(self, point: FloatArray) -> Sums:
        by_chunk = self.by_group(self.distinct, self._chunks, point)
        return Sums(*(part.sum(axis=0) for part in by_chunk))

    def by_group(
        self,
        blocks: Blocks,
        groups: IntArray,
        point: FloatArray,
        slopes: bool = True,
        rivals: bool = False,
    ) -> Sums:
        """Row g sums the blocks from groups[g] up to groups[g + 1].

        `rivals` adds the moments of a second lag, of serial correlation and of individual trends.
        """
        self._bar.advance()
        return Sums(
            *_core.block_moments(*blocks.for_core, point, groups, slopes, self.n_threads, rivals)
        )


def _whitening(blocks: Blocks) -> FloatArray:
    """The regressors and each lag's terms are whitened apart, as they enter the model apart."""
    k, second = blocks.n_regressors, blocks.memory - 1
    axes = np.zeros((len(blocks.names),) * 2)
    weights = blocks.weights.repeat(blocks.lengths)
    for part in (slice(k), slice(k, k + second), slice(k + second, None)):
        moments = second_moments(clipped_rows(blocks.rows[:, part]), weights / weights.sum())
        scale = np.sqrt(moments.diagonal())
        lower = np.linalg.cholesky(moments / np.outer(scale, scale) + 1e-14 * np.eye(len(scale)))
        axes[part, part] = np.linalg.inv(lower).T / scale[:, None]
    return axes


def _centred(blocks: Blocks) -> Blocks:
    """On the median of three periods, in place, so that an extreme value stays in its own row."""
    x = blocks.rows[:, : blocks.n_regressors]
    a, b, c = (x[blocks.starts[:-1] + t] for t in range(3))
    x -= np.clip(a, np.minimum(b, c), np.maximum(b, c)).repeat(blocks.lengths, axis=0)
    return blocks
