"""The objective along each coefficient, kept with a result so that it can be plotted."""

import numpy as np

from twosms import _core
from twosms._util.outliers import clipped_rows
from twosms._util.products import lengths
from twosms._util.typing import FloatArray
from twosms.terms.rows import Rows

_GRID = np.linspace(-1, 1, 81)
_SMOOTH_GRID = np.linspace(-1, 1, 21)


def profiles(
    rows: Rows,
    coef: FloatArray,
    link: _core.Link | None = None,
    bandwidth: float = 1.0,
    first: int = 0,
) -> FloatArray:
    """Moves each coefficient from `first` on, far enough to shift the index by its own size.

    The objective is the score, unless a link names a smooth one. The answer has the shape
    (coefficients, 2, points): values of one coefficient, and the objective at each.
    """
    sizes = np.abs(clipped_rows(rows.values)).mean(axis=0)
    reach = lengths((sizes * coef)[None])[0] or 1.0
    grid = _GRID if link is None else _SMOOTH_GRID
    moves = np.eye(len(coef))[first:, None] * grid[:, None] * reach / np.where(sizes, sizes, 1)
    points = (coef + moves).reshape(-1, len(coef))
    if link is None:
        values = _core.score(rows.values, rows.weights, points, False, 1)
    else:
        values = _core.derivatives(link, rows.values, rows.weights, points, bandwidth)[0]
    places = coef[first:, None] + moves.sum(axis=2)
    return np.stack([places, rows.weight_unit * values.reshape(places.shape)], axis=1)
