// From a panel to the pairs of periods that the estimators compare.
#pragma once

#include <cstdint>

#include "support/matrix.hpp"
#include "support/runner.hpp"

namespace twosms {

/// Rows sorted by individual, then by period. Individual i owns rows starts[i] to starts[i + 1].
struct Panel {
    std::span<const int8_t> y;
    MatrixView x;  ///< NaN where missing
    std::span<const int64_t> period;
    std::span<const int64_t> starts;
};

/// Which periods s < t with different outcomes form a term.
enum class TermKind : uint8_t {
    static_pair,  ///< any two
    step_one,     ///< not adjacent, with equal lags and equal leads
    equal_lags,   ///< with equal lags, whatever follows them
    step_two,     ///< adjacent or with equal leads, and informative about gamma
    hk_score,     ///< adjacent or with equal leads
    hk_logit,     ///< any two that have a lag and a lead
};

struct TermRule {
    TermKind kind;
    bool adjacent_only;

    /// Whether the terms are matched on the regressors of the following periods.
    [[nodiscard]] bool matched() const {
        return kind == TermKind::step_two || kind == TermKind::hk_score ||
               kind == TermKind::hk_logit;
    }
};

struct Terms {
    std::vector<int64_t> entity;
    Matrix rows;  ///< d (x_t - x_s), with d = y_t - y_s
    Vector lag;   ///< the factor of gamma; only for matched terms
    Matrix gaps;  ///< x_{t+1} - x_{s+1}; only for matched terms
};

/// Takes time in proportion to the panel's rows, however many terms there are.
size_t count_terms(const Panel& panel, TermRule rule);

Terms build_terms(const Panel& panel, TermRule rule, const Runner& runner);

}  // namespace twosms
