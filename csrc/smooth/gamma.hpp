// Step 2 of the smoothed estimator.
#pragma once

#include "search/sweep.hpp"
#include "smooth/newton.hpp"

namespace twosms {

/// The r that maximises the smoothed score of u + c r, for rows (u, c). It is infinite if the
/// objective is highest there, and NaN if no row has a weight.
double smooth_gamma(MatrixView rows, Values weights, double smoothing, double start, Interval range,
                    size_t scatter, const Runner& runner);

}  // namespace twosms
