// The estimating equations of the dynamic logit, summed over blocks of consecutive periods.
#pragma once

#include "histories/blocks.hpp"
#include "support/runner.hpp"

namespace twosms {

/// A row for each group of blocks.
struct MomentSums {
    Matrix moments;
    Matrix slopes;  ///< matrices that estimate minus the derivatives, with a row for each moment
    Vector fit;     ///< the working model's log likelihood, given each block's number of ones
};

/// Group g has the blocks from groups[g] to groups[g + 1], and in each the outcome must change
/// after the given ones. Without `with_slopes`, which more than doubles the work, the slopes have
/// no columns and the fit is zero. `with_rivals` adds `kRivals` moments to those of the
/// coefficients.
MomentSums sum_moments(const Blocks& blocks, Values coef, std::span<const int64_t> groups,
                       bool with_slopes, const Runner& runner, bool with_rivals = false);

}  // namespace twosms
