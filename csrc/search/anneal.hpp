// Simulated annealing: the stronger heuristic for many dimensions.
#pragma once

#include "search/problem.hpp"
#include "support/runner.hpp"

namespace twosms {

/// Offers the best points of several chains, which start from the best point so far and together
/// try about `steps` moves.
void anneal(const Problem& problem, Best& best, size_t chains, size_t steps, const Runner& runner);

}  // namespace twosms
