// The maximum of a step function whose knots move with every draw.
#pragma once

#include "search/sweep.hpp"

namespace twosms {

/// The function sum(weight * sgn(r - place)) of r.
struct Knots {
    Vector places;
    Vector weights;
};

/// What `Line::best` finds, but it sorts only the knots among which the maximum can lie.
/// That saves most where the knots have about unit size, as those of whitened rows do.
Interval best_interval(const Knots& knots, Interval range);

}  // namespace twosms
