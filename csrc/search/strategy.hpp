// Which searches run on a problem, in what order, and for how long.
#pragma once

#include "search/maximize.hpp"

namespace twosms {

/// The best cells so far. The tree of cones can find some that are too thin for whitened rows.
struct Findings {
    Best whitened{true};
    Best originals{true};  ///< with points in the coordinates of the problem's originals

    [[nodiscard]] bool is_thin() const { return originals.loss() < whitened.loss(); }
    [[nodiscard]] Ticks loss() const { return std::min(whitened.loss(), originals.loss()); }
};

bool can_use_cones(const Problem& problem);

/// Improves on the one point found so far, and proves the best if it can. Returns a lower bound on
/// the loss.
Ticks find_and_prove(const Problem& problem, Findings& found, const Solver& solver,
                     const Runner& runner, const Listener& listener);

}  // namespace twosms
