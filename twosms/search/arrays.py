"""The score and its maximum, for other packages to call."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from twosms import _core
from twosms._util.checks import thread_count
from twosms._util.typing import FloatArray
from twosms.errors import DataError
from twosms.search.options import Solver, choose_solver
from twosms.search.solution import Solution


def score(
    rows: ArrayLike,
    coefs: ArrayLike,
    weights: ArrayLike | None = None,
    n_threads: int | None = None,
) -> Any:
    """Σ w sgn(rows @ b): a float for coefs of shape (k,), and p scores for shape (p, k).

    Signs are those of the double-precision product. Weights may be negative; by default all are 1.
    """
    table = _numbers("rows", rows, 2)
    candidates = _numbers("coefs", coefs, 1, 2)
    if candidates.shape[-1] != table.shape[1]:
        raise DataError(
            f"coefs has shape {candidates.shape}, but rows has {table.shape[1]} columns. "
            "Give each candidate one coefficient a column."
        )
    batch = np.atleast_2d(candidates)
    scores = _core.score(table, _weights(weights, table), batch, False, thread_count(n_threads))
    return float(scores[0]) if candidates.ndim == 1 else scores


def maximize_score(
    rows: ArrayLike,
    weights: ArrayLike | None = None,
    solver: str | Solver = "auto",
    n_threads: int | None = None,
) -> Solution:
    """The unit vector b that maximises Σ w sgn(rows @ b).

    `solver` is "auto" (a proof within a work budget), "exact" (no budget), "de" (no proof), or an
    options object. Look at `certified` in the answer to see whether the maximum was proved.
    """
    table = _numbers("rows", rows, 2)
    return maximize_score_batch(table, _weights(weights, table)[None], solver, n_threads)[0]


def maximize_score_batch(
    rows: ArrayLike,
    weights: ArrayLike,
    solver: str | Solver = "auto",
    n_threads: int | None = None,
) -> list[Solution]:
    """`maximize_score` for each row of `weights`, with the work on the rows done once."""
    table = _numbers("rows", rows, 2)
    batch = _numbers("weights", weights, 2)
    no_walls = np.empty((0, table.shape[1]))
    compiled = choose_solver(solver)._compiled()
    found = _core.maximize(table, no_walls, batch, compiled, thread_count(n_threads))
    return [Solution(*fields) for fields in found]


def _weights(weights: ArrayLike | None, rows: FloatArray) -> FloatArray:
    return np.ones(len(rows)) if weights is None else _numbers("weights", weights, 1)


def _numbers(name: str, values: Any, *dimensions: int) -> FloatArray:
    """The values as doubles. The core checks that they are finite."""
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise DataError(f"{name} has masked values. Drop or fill them.")
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"its type is {array.dtype}")
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise DataError(f"{name} must be an array of real numbers: {error}.") from None
    if array.ndim not in dimensions:
        wanted = " or ".join(map(str, dimensions))
        raise DataError(f"{name} must have {wanted} dimensions, but has shape {array.shape}.")
    return array
