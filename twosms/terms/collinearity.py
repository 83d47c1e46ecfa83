"""Regressors that the terms say nothing about."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from twosms._util.products import lengths, second_moments
from twosms._util.typing import FloatArray
from twosms.data import Panel
from twosms.errors import DataError
from twosms.tables.parts import listing

TOLERANCE = 5e-7
"""A column is collinear if earlier ones explain all but this share of its length. That catches
exact relations stored in single precision."""


def redundant_columns(rows: FloatArray, last_first: bool = False) -> list[int]:
    """The columns that are zero, or combinations of those before them.

    `last_first` protects the last column (an intercept, or the lag) by taking it first.
    """
    scaled = rows / [_typical_size(column) for column in rows.T]
    scaled = np.clip(scaled, -1e150, 1e150, out=scaled)
    scaled /= np.maximum(lengths(scaled), 1e-150)[:, None]  # so that no outlier decides
    moments = second_moments(scaled)
    whole = moments.diagonal().copy()
    redundant = []
    for j in np.roll(np.arange(len(whole)), int(last_first)):
        if moments[j, j] <= TOLERANCE**2 * whole[j]:
            redundant.append(int(j))
        else:
            moments -= np.outer(moments[j], moments[j] / moments[j, j])
    return sorted(redundant)


def _typical_size(column: FloatArray) -> float:
    """The median size of the nonzero values."""
    sizes = np.abs(column[column != 0])
    return float(np.partition(sizes, len(sizes) // 2)[len(sizes) // 2]) if len(sizes) else 1.0


def moving_columns(panel: Panel) -> set[int]:
    """The regressors with changes of their own among switchers, after the first period."""
    position = np.arange(len(panel.y)) - panel.starts[:-1].repeat(panel.lengths)
    later = np.flatnonzero(panel.switchers.repeat(panel.lengths) & (position >= 2))
    changes = panel.x[later] - panel.x[later - 1]
    still = redundant_columns(changes[~np.isnan(changes).any(axis=1)])
    return set(range(len(panel.names))) - set(still)


def drop_columns(
    panel: Panel,
    columns: Sequence[int],
    rows: FloatArray,
    where: str = "pairs",
    moving: Collection[int] = (),
) -> Panel:
    """The panel without these regressors, with a warning and a note for each term.

    `moving` holds those that can still affect the outcomes on which the pairs were chosen.
    """
    if len(columns) == len(panel.names):
        raise DataError(
            f"No regressor varies in the {where} ({', '.join(panel.names)}), so there is nothing "
            "to estimate. A panel needs a regressor that changes over time within individuals."
        )
    reasons = {}
    for j in columns:
        if rows[:, j].any():
            reason = f"it is collinear with other regressors in the {where}"
        elif where == "rows":
            reason = "it is zero in every row"
        else:
            reason = f"it is constant within individuals in the {where}"
        if j in moving:
            reason += (
                ". It does move in other periods that the estimator relies on, so any effect of it "
                "biases the estimates. Check them without the rows in which it moves"
            )
        reasons[panel.names[j]] = reason
    kept = [j for j in range(len(panel.names)) if j not in columns]
    return replace(
        warn_of_dropped(panel, reasons),
        x=np.ascontiguousarray(panel.x[:, kept]),
        names=tuple(panel.names[j] for j in kept),
    )


def warn_of_dropped(panel: Panel, reasons: Mapping[str, str]) -> Panel:
    """One warning serves all the columns of a term that were dropped for the same reason."""
    by_term: dict[tuple[str, str], list[str]] = {}
    for name, reason in reasons.items():
        term = panel.origins[name].term if name in panel.origins else name
        by_term.setdefault((term, reason), []).append(name)
    notes = [
        f"{'Each of ' * (len(names) > 1)}{listing(names)} was dropped: {reason}."
        for (_, reason), names in by_term.items()
    ]
    return panel.with_warnings(*notes)
