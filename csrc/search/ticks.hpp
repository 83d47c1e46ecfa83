// Weights as integers, so that every sum is exact and no order of summation can change a bit.
#pragma once

#include <cstdint>

#include "kernels/kernels.hpp"
#include "support/matrix.hpp"

namespace twosms {

using Ticks = int64_t;

/// The sizes of all weights sum to less than 2^kTickBits.
inline constexpr int kTickBits = 51;

struct TickWeights {
    std::vector<Ticks> ticks;
    int exponent = 0;  ///< one tick is 2^exponent

    [[nodiscard]] double value(Ticks sum) const {
        return std::ldexp(static_cast<double>(sum), exponent);
    }
};

/// Rounds each weight to about 2^-51 of the sum of their sizes, less any spare bits.
TickWeights to_ticks(Values weights, int spare_bits = 0);

/// The top part of a weight, rounded down. Those of all rows sum within 32 bits.
inline int32_t coarse(Ticks weight) {
    return static_cast<int32_t>(weight >> kFineBits);
}

inline Ticks from_coarse(int32_t weight) {
    return weight * (Ticks{1} << kFineBits);
}

}  // namespace twosms
