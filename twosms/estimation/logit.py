"""The maximum of a weighted logit likelihood on signed rows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from twosms import _core
from twosms._util.outliers import clipped
from twosms._util.typing import FloatArray
from twosms.data import Panel
from twosms.errors import DataError, DataWarning
from twosms.estimation.culprits import name_culprits
from twosms.estimation.estimate import Maximum
from twosms.estimation.normalization import Normalization
from twosms.estimation.profiles import profiles
from twosms.estimation.separation import escape_direction
from twosms.terms.rows import Rows

FIRST_STEP = 10.0
"""The longest step that Newton's method starts with, on the whitened scale."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Logit(Maximum):
    point: FloatArray
    """The estimate on the whitened axes."""

    def profiles(self) -> FloatArray:
        return profiles(self.rows, self.coef, _core.Link.logit)


def best_logit(rows: Rows, panel: Panel) -> Logit:
    """Maximises Σ w log Λ(row · b), on the logit's own scale."""
    k = len(rows.names)
    if (escape := escape_direction(rows.z)) is not None:
        raise _separation(panel, rows, escape)
    point, converged = _core.peak(
        _core.Link.logit, rows.z, rows.weights, np.empty((0, k)), np.zeros(k), FIRST_STEP, 0
    )
    if not converged:
        raise _separation(panel, rows, point)
    return Logit(
        names=rows.names,
        coef=rows.unwhiten(point),
        normalization=Normalization(panel.names, False),
        search="Newton",
        rows=rows,
        warnings=(*rows.warnings, *_extreme_values(rows, panel.names)),
        point=point,
    )


def _extreme_values(rows: Rows, regressors: tuple[str, ...]) -> Iterator[DataWarning]:
    for name, column in zip(regressors, rows.values.T, strict=False):
        if count := int((clipped(column) != column).sum()):
            yield DataWarning(
                f"{name} changes by an extreme amount in {count:,} of the matched pairs. One such "
                "pair can decide a logit's estimates. Set any code for unknown to NaN, take "
                "logarithms, or use HKMaxScore."
            )


def _separation(panel: Panel, rows: Rows, escape: FloatArray) -> DataError:
    parts = np.abs(rows.unwhiten(escape)) * np.abs(rows.values).mean(axis=0)
    culprits = [rows.names[j] for j in np.flatnonzero(parts > 1e-6 * parts.max())]
    return DataError(
        f"Separation: {name_culprits(panel, culprits)} can predict the {rows.n_pairs:,} matched "
        "pairs without an error, so the logit's estimate is infinite. Give a larger bandwidth, "
        "merge rare categories, leave out a regressor, or use HKMaxScore."
    )
