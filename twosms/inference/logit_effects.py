"""The dynamic logit's average effects, and their uncertainty."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from twosms import _core
from twosms._util.products import on_axes, second_moments
from twosms._util.typing import FloatArray
from twosms.data import Panel
from twosms.estimation.estimate import Estimate
from twosms.inference.covariance import Covariance
from twosms.inference.findings import Effects
from twosms.inference.logit import RootIntervals, owners, spares_the_fit
from twosms.tables.parts import listing
from twosms.terms.blocks import Blocks, all_blocks
from twosms.terms.changes import Change, changes_of

NOTABLE_BIAS = 0.5
"""In standard errors. A larger bound is named in the summary."""


def _failed(error: Exception) -> Effects:
    return Effects((), np.empty(0), None, (f"They could not be computed: {error!r}.",))


@spares_the_fit(_failed)
def average_effects(
    given: Panel,
    panel: Panel,
    length: int,
    root: Estimate,
    intervals: RootIntervals | None,
    n_threads: int,
) -> Effects:
    """`given` is the user's panel, and `panel` has the columns that were estimated."""
    changes, on_changes = changes_of(given, root.names)
    blocks = all_blocks(panel, length)
    blocks = replace(blocks, weights=panel.individual_weights[blocks.entity])
    shares = _period_shares(blocks)
    plain = [(c.kind, c.columns, c.partners, c.high, c.low) for c in changes]
    by_block, bias, derivatives = _core.block_effects(
        *blocks.for_core, root.coef, blocks.sources, shares, plain, n_threads
    )

    owner, n_units = owners(panel, blocks.entity), panel.n_clusters or panel.n_entities
    sums = np.column_stack([np.bincount(owner, column, n_units) for column in by_block.T])
    periods = blocks.weights * np.add.reduceat(shares, blocks.starts[:-1])
    sizes, total = np.bincount(owner, periods, n_units)[:, None], periods.sum()
    bias /= total
    names, estimate = tuple(change.name for change in changes), sums.sum(axis=0) / total
    covariance = None
    if intervals is not None:
        own = [root.names.index(name) for name in names]
        known = np.isfinite(intervals.covariance.matrix.diagonal())
        # A jackknife: each unit moves the mean both by itself and through the coefficients.
        moves = (sums - sizes * estimate) / (total - sizes)
        moves += on_axes(intervals.moves[:, known], derivatives[:, known] / total)
        matrix = second_moments(moves) * (1 - 1 / np.count_nonzero(sizes))
        matrix[~known[own], ~known[own]] = np.inf
        df = intervals.covariance.freedom[own]
        covariance = Covariance(intervals.covariance.method, estimate, matrix, df, bias=bias)
    remarks = (
        *_on_population(panel, blocks, round(shares.sum())),
        *on_changes,
        *_on_bounds(names, bias, covariance),
        *(_on_range(changes, covariance) if covariance else ()),
    )
    n_individuals = len(np.unique(blocks.entity))
    return Effects(names, estimate, covariance, remarks, n_individuals=n_individuals)


def _period_shares(blocks: Blocks) -> FloatArray:
    """Each period counts once, however many blocks hold it, and never as a block's first.

    There the last outcome is given, so the block says nothing of what the other would have led to.
    """
    later = np.ones(len(blocks.rows))
    later[blocks.starts[:-1]] = 0
    sources = blocks.sources
    return np.asarray(later / np.maximum(np.bincount(sources, later)[sources], 1))


def _on_population(panel: Panel, blocks: Blocks, n_periods: int) -> Iterator[str]:
    covered = np.bincount(blocks.entity, minlength=panel.n_entities) > 0
    run, start = ("six", "fourth") if panel.second_lag else ("four", "third")
    yield (
        f"Each effect is a {'' if panel.weights is None else 'weighted '}mean over "
        f"{covered.sum():,} individuals, including {(covered & ~panel.switchers).sum():,} whose "
        f"outcome never changes, and over {n_periods:,} of their periods: those from the {start} "
        f"on, in each run of {run} or more. All else stays as observed, past outcomes too."
    )
    if not covered.all():
        yield f"Individuals with no such run are left out: {(~covered).sum():,} of them."


def _on_bounds(
    names: tuple[str, ...], bias: FloatArray, covariance: Covariance | None
) -> Iterator[str]:
    said = f"Whatever the fixed effects are, no effect's bias exceeds {bias.max():.2g}"
    if covariance is None:
        yield f"{said}."
        return
    yield f"{said}. Each interval is widened by its own bound."
    notable = np.flatnonzero(bias > NOTABLE_BIAS * covariance.std_errors())
    if len(notable):
        bounds = listing([f"{names[j]} (to within {bias[j]:.2g})" for j in notable])
        yield (
            f"These histories only bound the effect of {bounds}, so rely on the interval and not "
            "on the estimate. More individuals would not close that gap."
        )


def _on_range(changes: list[Change], covariance: Covariance) -> Iterator[str]:
    reaches = np.abs(covariance.ends(0.95)).max(axis=1)
    steps = zip(changes, reaches, strict=True)
    if names := [c.name for c, reach in steps if c.kind != "slope" and 1 < reach < np.inf]:
        yield (
            f"The 95% interval of {listing(names)} goes beyond one, as no change in a probability "
            "can. The data say too little for its normal approximation."
        )
