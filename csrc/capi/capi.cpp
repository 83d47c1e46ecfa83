#include "capi/capi.hpp"

#include <algorithm>
#include <array>
#include <cstdio>

#include "search/maximize.hpp"
#include "search/scorer.hpp"
#include "support/checks.hpp"

struct twosms_problem {
    twosms::Maximizer maximizer;
    size_t rows;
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

constexpr const char* kNull = "A pointer is null. Only the weights may be.";

int c_score(const double* rows, size_t n_rows, size_t n_cols, const double* weights,
            const double* coefs, size_t n_coefs, size_t n_threads, double* scores) {
    return guarded([&] {
        require(rows != nullptr && coefs != nullptr && scores != nullptr, kNull);
        std::ranges::copy(score({rows, n_rows, n_cols}, weights_or_ones(weights, n_rows),
                                {coefs, n_coefs, n_cols}, Counting::sign, Runner(n_threads)),
                          scores);
    });
}

int c_prepare(const double* rows, size_t n_rows, size_t n_cols, twosms_problem** problem) {
    return guarded([&] {
        require(rows != nullptr && problem != nullptr, kNull);
        *problem = nullptr;
        *problem = new twosms_problem{
            .maximizer = Maximizer({rows, n_rows, n_cols}, {nullptr, 0, n_cols}), .rows = n_rows};
    });
}

int c_maximize(const twosms_problem* problem, const double* weights, uint64_t budget,
               size_t n_threads, double* coef, twosms_solution* solution) {
    return guarded([&] {
        require(problem != nullptr && coef != nullptr && solution != nullptr, kNull);
        Solver solver;
        if (budget != TWOSMS_DEFAULT_BUDGET) solver.budget = std::min(budget, kNoBudget);
        const Vector row_weights = weights_or_ones(weights, problem->rows);
        const Solution found = problem->maximizer(Values(row_weights), solver, Runner(n_threads));
        std::ranges::copy(found.coef, coef);
        *solution = {.score = found.score,
                     .upper_bound = found.upper_bound,
                     .certified = static_cast<int>(found.certified)};
    });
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
    };
    return kTable;
}

}  // namespace twosms
