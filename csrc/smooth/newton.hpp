// Newton's method for the smooth objectives.
#pragma once

#include "smooth/objective.hpp"
#include "support/runner.hpp"

namespace twosms {

enum class Domain : uint8_t {
    free,
    sphere,
    pinned,  ///< the first coordinate stays as it starts
};

/// Where and on what scale a search runs. Constraints confine it to constraint . point > 0.
struct SearchSpace {
    Domain domain;
    double bandwidth;
    MatrixView constraints;
};

struct Peak {
    Vector point;
    double value = 0;
    bool converged = false;
};

/// The local maximum above a start that lies inside the constraints.
Peak climb(Objective& objective, const SearchSpace& space, Values start, const Runner& runner);

/// The highest of the peaks above the start, above the peak of a smoother objective, and above
/// `scatter` points around the start. With no scatter, as for a draw, only the first, roughly.
Peak highest_peak(Objective& objective, const SearchSpace& space, Values start, size_t scatter,
                  const Runner& runner);

}  // namespace twosms
