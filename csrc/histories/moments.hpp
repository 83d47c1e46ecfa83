// The estimating equations of the dynamic logit, summed over blocks of consecutive periods.
#pragma once

#include <cstdint>

#include "support/matrix.hpp"
#include "support/runner.hpp"

namespace twosms {

/// Each block is a first outcome and the 3 to `kLongestBlock` periods after it.
struct Blocks {
    /// A row for each period after the first: the regressors, and then the `lags` terms whose
    /// coefficients the last outcome multiplies.
    MatrixView rows;
    size_t lags = 1;
    std::span<const int64_t> starts;    ///< block b has the rows from starts[b] to starts[b + 1]
    std::span<const int64_t> outcomes;  ///< bit t is y_t, from t = 0; y_1 to y_T are not all equal
    Values weights;
    /// The working model's mean of α + x'β + γ / 2, after a first outcome of zero and of one.
    std::array<double, 2> means{};
};

/// A row for each group of blocks.
struct MomentSums {
    Matrix moments;
    Matrix slopes;  ///< square matrices that estimate minus the derivative of the moments
    Vector fit;     ///< the working model's log likelihood, given each block's number of ones
};

/// Group g has the blocks from groups[g] to groups[g + 1]. Without `with_slopes`, which more
/// than doubles the work, the slopes have no columns and the fit is zero.
MomentSums sum_moments(const Blocks& blocks, Values coef, std::span<const int64_t> groups,
                       bool with_slopes, const Runner& runner);

}  // namespace twosms
