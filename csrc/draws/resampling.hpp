// Bootstrap weights. Draw j depends on the seed and j alone.
#pragma once

#include <cstdint>

#include "support/matrix.hpp"

namespace twosms {

/// Picks `size` of `units` with replacement, and gives a unit picked N times the weight
/// offset + scale * N. Only the first `active` units have terms.
struct Resampling {
    uint64_t seed;
    size_t units;
    size_t active;
    size_t size;
    double offset;
    double scale;
};

/// Gives the active units their weights in any draw.
class Resampler {
  public:
    explicit Resampler(const Resampling& plan);

    [[nodiscard]] Vector operator()(size_t draw) const;

  private:
    Resampling plan_;
    size_t fewest_;      // picks among the active units
    Vector cumulative_;  // proportional to the chance of at most fewest_, fewest_ + 1, ... of them
};

/// Terms as a bootstrap sees them: each has a weight of its own, and belongs to an active unit.
struct Membership {
    Values weights;
    std::span<const int64_t> unit;

    [[nodiscard]] Vector reweighted(Values unit_weights) const;
};

}  // namespace twosms
