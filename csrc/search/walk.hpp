// A random walk over the vertices where the rows' planes meet.
//
// The best cell is often far too thin for a search that samples points to hit, but it has as many
// vertices as any other. Steps follow the planes, so they suit gridded rows and dummies as well.
#pragma once

#include "search/meter.hpp"
#include "search/problem.hpp"
#include "support/random.hpp"

namespace twosms {

/// The work of the shortest walk that is of any use.
Work shortest_walk(const Problem& problem);

/// Walks from the record's point until the meter's budget is spent, and offers what it finds. The
/// temperature, in ticks, falls from `heat` to a quarter of it.
void walk(const Problem& problem, Best& best, double heat, Random& random, Meter& meter);

}  // namespace twosms
