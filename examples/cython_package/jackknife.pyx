# cython: language_level=3, boundscheck=False
"""Leave-one-out maximum scores, computed without the GIL on rows that are prepared once."""

import numpy as np

from twosms_api cimport (
    TWOSMS_DEFAULT_BUDGET, TWOSMS_NO_TIME_LIMIT, TWOSMS_OK,
    twosms_api, twosms_import, twosms_problem, twosms_solution,
)

cdef const twosms_api* api = twosms_import()


def leave_one_out(const double[:, ::1] rows, const double[:, ::1] constraints):
    """The best direction within the constraints, and its score, without each row in turn."""
    cdef Py_ssize_t m = rows.shape[0], k = rows.shape[1], i
    cdef double[::1] weights = np.ones(m), scores = np.empty(m)
    cdef double[:, ::1] coefs = np.empty((m, k))
    cdef twosms_problem* problem = NULL
    cdef twosms_solution solution
    cdef int status

    with nogil:
        status = api.prepare_constrained(
            &rows[0, 0], m, k, &constraints[0, 0], constraints.shape[0], &problem
        )
        for i in range(m):
            if status != TWOSMS_OK:
                break
            weights[i] = 0
            status = api.maximize_from(
                problem, &weights[0], &coefs[i - 1, 0] if i > 0 else NULL,
                TWOSMS_DEFAULT_BUDGET, TWOSMS_NO_TIME_LIMIT, 1, &coefs[i, 0], &solution,
            )
            scores[i] = solution.score
            weights[i] = 1
        api.release(problem)
    if status != TWOSMS_OK:
        raise ValueError(api.last_error().decode())
    return np.asarray(coefs), np.asarray(scores)
