// The exact search: finds the least loss and shows that no point does better.
#pragma once

#include "search/meter.hpp"
#include "search/problem.hpp"

namespace twosms {

struct Proof {
    /// No point has a smaller loss, unless some row's relative margin there is negligible.
    Ticks bound = 0;
    /// Whether `best` now holds everything within its limit.
    bool finished = false;
};

/// Improves `best` within the meter's budget. The result is the same for any number of threads.
Proof prove(const Problem& problem, Best& best, Meter& meter);

/// Raises a known bound on the loss by the tree of cones, and returns it. It also finds cells that
/// are too thin for `best` to hold, so `originals` gets a point of every best cell, in the
/// coordinates of the problem's originals.
Ticks prove_by_cones(const Problem& problem, Ticks known, Best& best, Best& originals,
                     Meter& meter);

}  // namespace twosms
