// The exact search: finds the least loss and shows that no point does better.
#pragma once

#include "search/meter.hpp"
#include "search/problem.hpp"

namespace twosms {

struct Proof {
    /// No point has a smaller loss, apart from those in cells as thin as rounding error.
    Ticks bound;
    /// Whether `best` now holds everything within its limit.
    bool finished;
};

/// Improves `best` within the meter's budget. The result is the same for any number of threads.
Proof prove(const Problem& problem, Best& best, Meter& meter);

}  // namespace twosms
