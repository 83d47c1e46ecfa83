// The search for a better point where evolution has stopped: a tournament of walks.
#pragma once

#include "search/meter.hpp"
#include "search/problem.hpp"

namespace twosms {

/// Spends about `work` on walks from the best point and from many others. Those that do best go on
/// for longer. It needs three dimensions or more, and does nothing with too little work.
void explore(const Problem& problem, Best& best, Work work, const Runner& runner);

}  // namespace twosms
