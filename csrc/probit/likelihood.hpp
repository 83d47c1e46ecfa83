// The random-effects probit's log likelihood and its derivatives, summed over individuals.
#pragma once

#include <cstdint>

#include "support/matrix.hpp"
#include "support/runner.hpp"

namespace twosms {

/// A period's outcome has the probability Φ(row'b + sign σ u), where u is a standard normal
/// that the individual keeps. The parameters are b and then σ.
struct ProbitSample {
    MatrixView rows;                  ///< each period's regressors, times its sign
    Values signs;                     ///< of each row: 1 for an outcome of one, and -1 for a zero
    std::span<const int64_t> starts;  ///< individual i has the rows from starts[i] to starts[i + 1]
    Values weights;                   ///< of each individual
};

/// A row for each group of individuals.
struct ProbitSums {
    Vector loglik;
    Matrix scores;
    Matrix information;  ///< square matrices: minus the second derivatives
    Vector nodes;        ///< how many the quadrature used
};

/// Group g has the individuals from members[groups[g]] up to members[groups[g + 1]].
/// `digits` is the accuracy of each individual's likelihood.
ProbitSums sum_probit(const ProbitSample& sample, Values parameters,
                      std::span<const int64_t> members, std::span<const int64_t> groups,
                      double digits, const Runner& runner);

}  // namespace twosms
