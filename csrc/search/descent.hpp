// One task of branch and bound: a depth-first search of one box on a face of the cube.
//
// A row with one sign over a whole box is settled, and only the open rows go down to its halves.
// The loss in the box is at least the settled wrong weight, plus the lowest point of a plane that
// lies below the loss of the open rows.
#pragma once

#include "search/meter.hpp"
#include "search/problem.hpp"

namespace twosms {

/// On its face's axis a box has its centre at 1 or -1 and no radius.
struct Box {
    Vector centre;
    std::vector<float> radius;  ///< powers of two, padded with zeros
    Ticks lost = 0;
};

/// The problem, with its rows in the form that the kernels read.
struct Cube {
    explicit Cube(Problem rotated);

    [[nodiscard]] std::vector<Box> faces() const;

    Problem problem;
    size_t stride;
    std::vector<float> slopes;
    bool fine_weights = false;  ///< whether the coarse weights leave anything out
};

struct Descended {
    Best best;
    std::vector<Box> postponed;  ///< what remained when the task had done its share of work
    std::vector<Box> abandoned;  ///< what a hard budget or rounding left undecided
};

/// Searches until the box is done or `share` is spent. The meter's own budget is the hard one.
Descended descend(const Cube& cube, Box box, Best best, Work share, Meter& meter);

}  // namespace twosms
