# The solver of twosms, for Cython. twosms.h describes each entry.
from libc.stdint cimport uint64_t

cdef extern from "twosms.h":
    enum:
        TWOSMS_API_VERSION
        TWOSMS_OK
        TWOSMS_BAD_INPUT
        TWOSMS_NO_MEMORY
        TWOSMS_FAILED

    const uint64_t TWOSMS_DEFAULT_BUDGET
    const uint64_t TWOSMS_NO_BUDGET
    const double TWOSMS_NO_TIME_LIMIT

    ctypedef struct twosms_problem:
        pass

    ctypedef struct twosms_solution:
        double score
        double upper_bound
        int certified

    ctypedef struct twosms_api:
        int version
        const char* (*last_error)() noexcept nogil
        int (*score)(const double* rows, size_t n_rows, size_t n_cols, const double* weights,
                     const double* coefs, size_t n_coefs, size_t n_threads,
                     double* scores) noexcept nogil
        int (*prepare)(const double* rows, size_t n_rows, size_t n_cols,
                       twosms_problem** problem) noexcept nogil
        int (*maximize)(const twosms_problem* problem, const double* weights, uint64_t budget,
                        size_t n_threads, double* coef, twosms_solution* solution) noexcept nogil
        void (*release)(twosms_problem* problem) noexcept nogil
        int (*prepare_constrained)(const double* rows, size_t n_rows, size_t n_cols,
                                   const double* constraints, size_t n_constraints,
                                   twosms_problem** problem) noexcept nogil
        int (*maximize_from)(const twosms_problem* problem, const double* weights,
                             const double* start, uint64_t budget, double time_limit,
                             size_t n_threads, double* coef,
                             twosms_solution* solution) noexcept nogil

    const twosms_api* twosms_import() except NULL
