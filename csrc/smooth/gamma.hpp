// Step 2 of the smoothed estimator.
#pragma once

#include "search/sweep.hpp"
#include "smooth/newton.hpp"

namespace twosms {

/// Step 2's terms. Their index is row . b + lag * r, and they are matched on gap . b.
struct SecondStep {
    MatrixView rows;
    Values lag;
    MatrixView gaps;
    Shape kernel;
    double matching_bandwidth;
    double smoothing_bandwidth;
};

/// The smoothed gamma given b. It is infinite if the objective is highest there, and NaN if no
/// term with a weight matches.
double smooth_gamma(const SecondStep& terms, Values weights, Values b, double start, Interval range,
                    size_t scatter, const Runner& runner);

}  // namespace twosms
