// An exact search for few rows, or few wrong ones: while some rows cannot all be right, give up
// each of them in turn.
#pragma once

#include "search/meter.hpp"
#include "search/problem.hpp"

namespace twosms {

/// Offers every best way to sign the listed rows within the walls, given that other rows have
/// already lost `lost`. Returns false if the budget or rounding kept it from finishing.
bool search_conflicts(const Problem& problem, std::span<const int32_t> rows, const Matrix& walls,
                      Ticks lost, Best& best, Meter& meter);

}  // namespace twosms
