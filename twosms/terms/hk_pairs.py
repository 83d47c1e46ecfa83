"""The pairs of Honoré and Kyriazidou (2000), which are matched on every regressor."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from twosms import _core
from twosms._util.typing import BoolArray, FloatArray
from twosms.data import Panel
from twosms.errors import DataError, IdentificationWarning
from twosms.tables.parts import listing
from twosms.terms.collinearity import drop_columns, redundant_columns
from twosms.terms.hk_bandwidth import default_bandwidth, spreads
from twosms.terms.matching import Matches, Matching
from twosms.terms.pairs import Terms, informative_terms
from twosms.terms.rows import Rows

FEW_VALUES = 10


def matched_pairs(
    panel: Panel,
    kind: _core.TermKind,
    matching: Matching,
    discrete: Collection[str] | None,
    limit: int,
) -> tuple[Panel, Rows]:
    """The regressors that are kept, and rows with a column for each of them and for the lag."""
    _refuse_unmatchable_dummies(panel)
    panel, terms = informative_terms(panel, kind, limit, matching.adjacent_only)
    exact = _matched_exactly(panel, terms, discrete)
    spread = spreads(panel, terms)
    if matching.bandwidth is None:
        bandwidth, loose = default_bandwidth(panel, terms, spread, exact)
    else:
        bandwidth, loose = matching.bandwidth, []
    widths = np.where(exact, 1e-9, bandwidth) * spread
    weights = terms.weights * _core.kernel_weights(matching.shape, terms.gaps, widths)

    matched = weights > 0
    if not terms.lag[matched].any():
        raise DataError(_why_unmatched(panel, terms, widths, int(matched.sum())))
    if names := [name for name, flag in zip(panel.names, exact, strict=True) if flag]:
        panel = panel.with_notes(f"Matched exactly on {', '.join(names)}.")
    values = np.column_stack([terms.rows[matched], terms.lag[matched]])
    if redundant := redundant_columns(values, last_first=True):
        panel = drop_columns(panel, redundant, values, "matched pairs")
        values = np.delete(values, redundant, axis=1)

    rows = Rows.of(
        (*panel.names, panel.gamma_name), values, weights[matched], terms.entity[matched]
    )
    if not panel.names:  # Chamberlain's estimator, which has nothing to match
        return panel, rows
    matches = Matches(
        bandwidth, matching.kernel, matching.terms, len(weights), len(values), on_index=False
    )
    return panel, replace(rows, matches=matches, warnings=tuple(map(IdentificationWarning, loose)))


def _refuse_unmatchable_dummies(panel: Panel) -> None:
    """Refuse dummies that never take the same values twice, as those of C(year) don't.

    Dropping the collinear ones would make periods seem to match whose effects differ.
    """
    columns = [j for j in range(len(panel.names)) if _is_dummy(panel, j)]
    if not columns or panel.lengths.max() < 4:
        return
    x = panel.x[:, columns]
    position = np.arange(len(x)) - panel.starts[:-1].repeat(panel.lengths)
    for back in range(1, panel.lengths.max() - 2):
        differ = (np.abs(x[back:] - x[:-back]) > 0).any(axis=1)
        if (~differ & (position[back:] >= back + 2)).any():  # matched periods are third or later
            return
    is_common = pd.DataFrame(x).groupby(panel.period).nunique().max().to_numpy() <= 1
    names = [panel.names[j] for j in np.compress(is_common | ~is_common.any(), columns)]
    terms = dict.fromkeys(panel.origins[n].term if n in panel.origins else n for n in names)
    raise DataError(
        "This estimator compares periods whose regressors are equal, and no two periods agree on "
        f"{listing(list(terms))}. Period effects cannot be matched on: use DynamicLogit, which "
        "takes them."
    )


def _is_dummy(panel: Panel, column: int) -> bool:
    """Whether it holds only zeros and ones, or comes from categories under any contrasts."""
    origin = panel.origins.get(panel.names[column])
    if origin is not None and all(part.categorical for part in origin.parts):
        return True
    x = panel.x[:, column]
    return all(((part == 0) | (part == 1) | np.isnan(part)).all() for part in (x[:200], x))


def _matched_exactly(panel: Panel, terms: Terms, discrete: Collection[str] | None) -> BoolArray:
    if discrete is not None:
        return np.array([name in discrete for name in panel.names], dtype=bool)
    few_values = np.array([_has_few_values(column) for column in panel.x.T], dtype=bool)
    return np.asarray(few_values & (terms.gaps == 0).any(axis=0))  # a trend never repeats


def _has_few_values(column: FloatArray) -> bool:
    return all(
        len(np.unique(part[~np.isnan(part)])) <= FEW_VALUES for part in (column[:200], column)
    )


def _why_unmatched(panel: Panel, terms: Terms, widths: FloatArray, n_matched: int) -> str:
    shares = (np.abs(terms.gaps) < widths).mean(axis=0)
    return (
        f"{n_matched:,} of {len(terms.lag):,} pairs of periods match on the regressors, and none "
        "of those is informative about state dependence. The hardest to match is "
        f"{panel.names[int(shares.argmin())]} ({shares.min():.1%} of pairs). Give a larger "
        "bandwidth, change discrete=, leave out any regressor that trends, or use DynamicLogit."
    )
