// The rule that turns the best cells into one estimate.
#pragma once

#include "search/problem.hpp"
#include "support/runner.hpp"

namespace twosms {

/// The centre of the best cell that lies nearest the weighted mean of the rows. A cell's centre is
/// its point with the largest smallest margin.
Vector break_ties(const Problem& problem, const Best& best, const Runner& runner);

}  // namespace twosms
