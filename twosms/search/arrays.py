"""The score and its maximum, for other packages to call."""

import math
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from twosms import _core
from twosms._util.checks import positive_number
from twosms._util.docstrings import shares_arguments
from twosms._util.threads import thread_count
from twosms._util.typing import FloatArray
from twosms.errors import DataError
from twosms.search.options import Solver, choose_solver
from twosms.search.progress import SearchBar
from twosms.search.solution import Solution


def score(
    rows: ArrayLike,
    coefs: ArrayLike,
    weights: ArrayLike | None = None,
    n_threads: int | None = None,
) -> Any:
    """Σ w sgn(rows @ b): a float for coefs of shape (k,), and p scores for shape (p, k).

    Signs are those of the double-precision product.

    Args:
        rows: An (m, k) array.
        coefs: One direction, or one a row.
        weights: One for each row, of either sign. By default all are 1.
        n_threads: By default one in a pool's task, and elsewhere all that the process may use.

    Examples:
        >>> import twosms
        >>> twosms.score([[1, 0], [0, 1], [-1, -1]], [1, 2], weights=[2, 2, 1])
        3.0
    """
    table = _numbers("rows", rows, 2)
    candidates = _directions("coefs", coefs, table)
    batch = np.atleast_2d(candidates)
    scores = _core.score(table, _weights(weights, table), batch, False, thread_count(n_threads))
    return float(scores[0]) if candidates.ndim == 1 else scores


def maximize_score(
    rows: ArrayLike,
    weights: ArrayLike | None = None,
    solver: str | Solver = "auto",
    n_threads: int | None = None,
    *,
    constraints: ArrayLike | None = None,
    start: ArrayLike | None = None,
    time_limit: float | None = None,
    progress: bool = True,
) -> Solution:
    """The unit vector b that maximises Σ w sgn(rows @ b).

    Look at `certified` in the answer to see whether its score is known to be the maximum.

    Args:
        rows: An (m, k) array.
        weights: One for each row, of either sign. By default all are 1.
        solver: "auto" (branch and bound within a work budget), "exact" (no budget), "de"
            (evolution alone), or an options object.
        n_threads: By default one in a pool's task, and elsewhere all that the process may use. The
            answer does not depend on it.
        constraints: A (p, k) array C. The answer has C @ coef > 0, strictly.
        start: A direction to begin from. If it meets the constraints, the answer scores no less.
        time_limit: Seconds after which to return the best point so far, with a true bound. It is
            the only argument that lets two runs differ. It does not extend the solver's budget.
        progress: Whether a long search shows its best score and its bound.

    Examples:
        >>> from twosms import maximize_score
        >>> rows = [[1, 0], [0, -1], [1, -1]]
        >>> maximize_score(rows).score, maximize_score(rows, constraints=[[0, 1]]).score
        (3.0, 1.0)
    """
    table = _numbers("rows", rows, 2)
    return maximize_score_batch(
        table,
        _weights(weights, table)[None],
        solver,
        n_threads,
        constraints=constraints,
        start=start,
        time_limit=time_limit,
        progress=progress,
    )[0]


@shares_arguments(maximize_score)
def maximize_score_batch(
    rows: ArrayLike,
    weights: ArrayLike,
    solver: str | Solver = "auto",
    n_threads: int | None = None,
    *,
    constraints: ArrayLike | None = None,
    start: ArrayLike | None = None,
    time_limit: float | None = None,
    progress: bool = True,
) -> list[Solution]:
    """`maximize_score` for each row of `weights`, with the work on the rows done once.

    Args:
        weights: A (problems, m) array.
        start: One direction for all, or one for each.
        time_limit: Seconds for the whole batch.

    Examples:
        >>> import twosms
        >>> rows = [[1, 0], [0, 1], [-1, -1]]
        >>> [best.score for best in twosms.maximize_score_batch(rows, [[1, 1, 1], [2, 3, 4]])]
        [1.0, 5.0]
    """
    table = _numbers("rows", rows, 2)
    batch = _numbers("weights", weights, 2)
    cone = np.empty((0, table.shape[1]))
    if constraints is not None:
        cone = _core.scaled_constraints(
            table, np.atleast_2d(_directions("constraints", constraints, table))
        )
    starts = None if start is None else np.atleast_2d(_directions("start", start, table))
    seconds = math.inf if time_limit is None else positive_number("time_limit", time_limit)
    compiled, threads = choose_solver(solver)._compiled(), thread_count(n_threads)
    with closing(SearchBar(len(batch), threads)) as bar:
        watcher = bar.show if progress else None
        found = _core.maximize(table, cone, batch, compiled, threads, starts, seconds, watcher)
    return [Solution(*fields) for fields in found]


def _directions(name: str, values: ArrayLike, rows: FloatArray) -> FloatArray:
    """One vector or several, each with an entry for each column of the rows."""
    array = _numbers(name, values, 1, 2)
    if array.shape[-1] != rows.shape[1]:
        raise DataError(
            f"{name} has shape {array.shape}, but rows has {rows.shape[1]} columns. "
            "Give one coefficient a column."
        )
    return array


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
