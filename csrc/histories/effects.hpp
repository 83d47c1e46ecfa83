// The average effects of the dynamic logit, summed over blocks of consecutive periods.
#pragma once

#include "histories/blocks.hpp"
#include "support/runner.hpp"

namespace twosms {

/// What an effect compares. A lag compares a past outcome of one and of zero, and needs no more.
struct Change {
    enum class Kind : uint8_t { slope, step, lag, second_lag };

    Kind kind = Kind::lag;
    std::span<const int64_t> columns;
    /// A step compares the columns at these values times settings[0], and times settings[1]. For a
    /// slope they are the columns' derivatives.
    MatrixView partners;
    std::array<Values, 2> settings;
};

/// For each row of the blocks.
struct Periods {
    std::span<const int64_t> sources;  ///< its row in the changes' partners
    Values shares;                     ///< its weight in the mean, beside that of its block
};

/// Sums over periods, which are not yet divided by their weight.
struct EffectSums {
    Matrix estimates;    ///< a row for each block, and a column for each change
    Vector bias;         ///< bounds on that of each column's sum, whatever the fixed effects are
    Matrix derivatives;  ///< of each column's sum, with respect to each coefficient
};

EffectSums sum_effects(const Blocks& blocks, const Periods& periods, Values coef,
                       std::span<const Change> changes, const Runner& runner);

}  // namespace twosms
