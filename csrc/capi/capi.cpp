#include "capi/capi.hpp"

#include <algorithm>
#include <array>
#include <cstdio>

#include "search/constraints.hpp"
#include "search/maximize.hpp"
#include "search/scorer.hpp"
#include "support/checks.hpp"

struct twosms_problem {
    twosms::Maximizer maximizer;
    size_t rows;
    size_t cols;
};

namespace twosms {
namespace {

std::array<char, 256>& last_message() {
    thread_local std::array<char, 256> message{};
    return message;
}

int fail(int status, const char* message) {
    std::snprintf(last_message().data(), last_message().size(), "%s", message);
    return status;
}

/// Turns exceptions into statuses, since none may cross into C.
template <class Call>
int guarded(Call call) noexcept {
    try {
        call();
        return TWOSMS_OK;
    } catch (const std::invalid_argument& error) {
        return fail(TWOSMS_BAD_INPUT, error.what());
    } catch (const std::bad_alloc&) {
        return fail(TWOSMS_NO_MEMORY, "Out of memory.");
    } catch (const std::exception& error) {
        return fail(TWOSMS_FAILED, error.what());
    }
}

Vector weights_or_ones(const double* weights, size_t count) {
    return weights != nullptr ? to_vector({weights, count}) : Vector(count, 1.0);
}

constexpr const char* kNull = "A pointer is null. Only the weights and the start may be.";

int c_score(const double* rows, size_t n_rows, size_t n_cols, const double* weights,
            const double* coefs, size_t n_coefs, size_t n_threads, double* scores) {
    return guarded([&] {
        require(rows != nullptr && coefs != nullptr && scores != nullptr, kNull);
        std::ranges::copy(score({rows, n_rows, n_cols}, weights_or_ones(weights, n_rows),
                                {coefs, n_coefs, n_cols}, Counting::sign, Runner(n_threads)),
                          scores);
    });
}

int c_prepare_constrained(const double* rows, size_t n_rows, size_t n_cols,
                          const double* constraints, size_t n_constraints,
                          twosms_problem** problem) {
    return guarded([&] {
        require(rows != nullptr && problem != nullptr, kNull);
        *problem = nullptr;
        require(constraints != nullptr || n_constraints == 0, kNull);
        const MatrixView table{rows, n_rows, n_cols};
        const Matrix scaled = scaled_constraints(table, {constraints, n_constraints, n_cols});
        *problem = new twosms_problem{
            .maximizer = Maximizer(table, scaled), .rows = n_rows, .cols = n_cols};
    });
}

int c_prepare(const double* rows, size_t n_rows, size_t n_cols, twosms_problem** problem) {
    return c_prepare_constrained(rows, n_rows, n_cols, nullptr, 0, problem);
}

int c_maximize_from(const twosms_problem* problem, const double* weights, const double* start,
                    uint64_t budget, double time_limit, size_t n_threads, double* coef,
                    twosms_solution* solution) {
    return guarded([&] {
        require(problem != nullptr && coef != nullptr && solution != nullptr, kNull);
        require(time_limit >= 0, "time_limit must be a positive number or TWOSMS_NO_TIME_LIMIT.");
        const Runner runner =
            Runner(n_threads).within(time_limit == TWOSMS_NO_TIME_LIMIT ? HUGE_VAL : time_limit);
        Solver solver;
        if (budget != TWOSMS_DEFAULT_BUDGET) solver.budget = std::min(budget, kNoBudget);
        const Vector row_weights = weights_or_ones(weights, problem->rows);
        const Steering steering{.starts = {start, start != nullptr ? 1U : 0U, problem->cols}};
        const Solution found = problem->maximizer(Values(row_weights), solver, runner, steering);
        std::ranges::copy(found.coef, coef);
        *solution = {.score = found.score,
                     .upper_bound = found.upper_bound,
                     .certified = static_cast<int>(found.certified)};
    });
}

int c_maximize(const twosms_problem* problem, const double* weights, uint64_t budget,
               size_t n_threads, double* coef, twosms_solution* solution) {
    return c_maximize_from(problem, weights, nullptr, budget, TWOSMS_NO_TIME_LIMIT, n_threads, coef,
                           solution);
}

}  // namespace

const twosms_api& c_api() {
    static constexpr twosms_api kTable = {
        .version = TWOSMS_API_VERSION,
        .last_error = []() -> const char* { return last_message().data(); },
        .score = c_score,
        .prepare = c_prepare,
        .maximize = c_maximize,
        .release = [](twosms_problem* problem) { delete problem; },
        .prepare_constrained = c_prepare_constrained,
        .maximize_from = c_maximize_from,
    };
    return kTable;
}

}  // namespace twosms
