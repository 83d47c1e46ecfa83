/* The maximum score solver of twosms, for compiled packages.
 *
 * Include Python.h first, and call twosms_import() once while you hold the GIL. The functions in
 * the table need no GIL, may be called from several threads at once, and do not answer Ctrl-C.
 * There is nothing to link against. Matrices are C-ordered doubles.
 *
 * Later versions only add entries to the end of the table, so a package built against this header
 * works with every later twosms. */
#ifndef TWOSMS_H
#define TWOSMS_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define TWOSMS_API_VERSION 2

/* What the functions return. */
#define TWOSMS_OK 0
#define TWOSMS_BAD_INPUT 1
#define TWOSMS_NO_MEMORY 2
#define TWOSMS_FAILED 3

/* Budgets other than these count work, in units of roughly a nanosecond. */
#define TWOSMS_DEFAULT_BUDGET 0
#define TWOSMS_NO_BUDGET UINT64_MAX

/* Time limits other than this are in seconds. */
#define TWOSMS_NO_TIME_LIMIT 0.0

/* Rows that are ready for any number of searches. */
typedef struct twosms_problem twosms_problem;

typedef struct twosms_solution {
    double score;       /* sum of weight * sgn(row . coef) */
    double upper_bound; /* no direction scores more */
    int certified;      /* 1 if the score is proved to be the maximum */
} twosms_solution;

typedef struct twosms_api {
    int version;

    /* Why the last call on this thread failed. Valid until this thread's next call. */
    const char* (*last_error)(void);

    /* Writes the score of each of n_coefs candidates. Null weights are all one. */
    int (*score)(const double* rows, size_t n_rows, size_t n_cols, const double* weights,
                 const double* coefs, size_t n_coefs, size_t n_threads, double* scores);

    /* Copies and prepares the rows. Hand the problem to release() when you are done. */
    int (*prepare)(const double* rows, size_t n_rows, size_t n_cols, twosms_problem** problem);

    /* Writes the best unit direction to coef (n_cols values). Null weights are all one. */
    int (*maximize)(const twosms_problem* problem, const double* weights, uint64_t budget,
                    size_t n_threads, double* coef, twosms_solution* solution);

    void (*release)(twosms_problem* problem);

    /* From version 2. */

    /* As prepare(), for answers with constraint . coef > 0 for each of the n_constraints rows of
     * constraints (n_cols values each). Infeasible constraints are TWOSMS_BAD_INPUT. */
    int (*prepare_constrained)(const double* rows, size_t n_rows, size_t n_cols,
                               const double* constraints, size_t n_constraints,
                               twosms_problem** problem);

    /* As maximize(). The answer scores no less than start (n_cols values, or null), if that meets
     * the constraints; start may be coef itself. At the time limit it writes the best point so far
     * and a true bound, which may then differ from run to run. */
    int (*maximize_from)(const twosms_problem* problem, const double* weights, const double* start,
                         uint64_t budget, double time_limit, size_t n_threads, double* coef,
                         twosms_solution* solution);
} twosms_api;

#ifdef Py_PYTHON_H
/* The table, or null with a Python exception set. */
static inline const twosms_api* twosms_import(void) {
    PyObject* core = PyImport_ImportModule("twosms._core");
    if (core == NULL) return NULL;
    Py_DECREF(core);
    const twosms_api* api = (const twosms_api*)PyCapsule_Import("twosms._core.c_api", 0);
    if (api != NULL && api->version < TWOSMS_API_VERSION) {
        PyErr_SetString(PyExc_ImportError, "This package needs a newer twosms. Upgrade it.");
        return NULL;
    }
    return api;
}
#endif

#ifdef __cplusplus
}
#endif

#endif
