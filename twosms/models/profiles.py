"""The objective along each coefficient, kept with a result so that it can be plotted."""

import numpy as np

from twosms import _core
from twosms._util.outliers import tamed_rows
from twosms._util.products import lengths
from twosms._util.typing import FloatArray
from twosms.models.gamma import Gamma
from twosms.models.rows import Rows

_STEPS = np.linspace(-1, 1, 81)
_SMOOTH_STEPS = np.linspace(-1, 1, 21)


def profiles(
    rows: FloatArray,
    weights: FloatArray,
    coef: FloatArray,
    link: _core.Link | None = None,
    bandwidth: float = 1.0,
    first: int = 0,
) -> FloatArray:
    """Moves each coefficient from `first` on, far enough to shift the index by its own size.

    The objective is the score, unless a link names a smooth one.
    """
    sizes = np.abs(tamed_rows(rows)).mean(axis=0)
    reach = lengths((sizes * coef)[None])[0] or 1.0
    steps = _STEPS if link is None else _SMOOTH_STEPS
    moves = np.eye(len(coef))[first:, None] * steps[:, None] * reach / np.where(sizes, sizes, 1)
    points = (coef + moves).reshape(-1, len(coef))
    if link is None:
        values = _core.score(rows, weights, points, False, 1)
    else:
        values = _core.derivatives(link, rows, weights, points, bandwidth)[0]
    places = coef[first:, None] + moves.sum(axis=2)
    return np.stack([places, values.reshape(places.shape)], axis=1)


def two_step_profiles(
    rows: Rows, coef: FloatArray, gamma: Gamma, smoothing: tuple[float, float] | None = None
) -> FloatArray:
    """Step 1's objective along β, and step 2's along γ. `smoothing` has a bandwidth for each."""
    link = None if smoothing is None else _core.Link.smooth_sign
    one, two = smoothing or (1.0, 1.0)
    terms, point = np.column_stack([gamma.u, gamma.lag]), np.array([1.0, gamma.value])
    return np.concatenate(
        [
            profiles(rows.values, rows.weights, coef, link, one),
            profiles(terms, gamma.weights, point, link, two, first=1),
        ]
    )
