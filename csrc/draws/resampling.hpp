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

    [[nodiscard]] Vector unit_weights(size_t draw) const;
};

/// Terms as a bootstrap sees them: each has a weight of its own, and belongs to an active unit.
struct Membership {
    Values weights;
    std::span<const int64_t> unit;

    [[nodiscard]] Vector reweighted(Values unit_weights) const;
};

}  // namespace twosms
