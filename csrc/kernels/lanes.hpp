// Vectors of at most eight floats, and sets of their lanes as the bits of a number.
#pragma once

#include "kernels/simd.hpp"

namespace twosms::TWOSMS_VARIANT {

inline constexpr size_t kSetLanes = kFloats < 8 ? kFloats : 8;
using LaneFloats = float __attribute__((vector_size(kSetLanes * sizeof(float))));
using LaneInts = int32_t __attribute__((vector_size(kSetLanes * sizeof(float))));

/// The lanes whose sign bit is set.
inline unsigned set_of(LaneInts mask) {
#if defined(__AVX2__) && TWOSMS_VECTOR_BYTES >= 32
    return static_cast<unsigned>(_mm256_movemask_ps(bits_as<__m256>(mask)));
#elif defined(__SSE__)
    return static_cast<unsigned>(__builtin_ia32_movmskps(bits_as<LaneFloats>(mask)));
#else
    const LaneInts bits = (mask < 0) & LaneInts{1, 2, 4, 8};
    return static_cast<unsigned>(bits[0] | bits[1] | bits[2] | bits[3]);
#endif
}

/// For each set, its lanes in order and their number.
struct Packings {
    alignas(32) int32_t lanes[1U << kSetLanes][kSetLanes] = {};
    uint8_t count[1U << kSetLanes] = {};

    constexpr Packings() {
        for (unsigned set = 0; set < 1U << kSetLanes; ++set) {
            for (unsigned lane = 0; lane < kSetLanes; ++lane) {
                if (((set >> lane) & 1U) != 0)
                    lanes[set][count[set]++] = static_cast<int32_t>(lane);
            }
        }
    }
};
inline constexpr Packings kPackings;

/// The vector with the set's lanes moved to the front.
template <class V>
V packed(V values, unsigned set) {
    const int32_t* from = kPackings.lanes[set];
#if defined(__AVX2__) && TWOSMS_VECTOR_BYTES >= 32
    return bits_as<V>(_mm256_permutevar8x32_ps(bits_as<__m256>(values), load<__m256i>(from)));
#else
    return V{values[from[0]], values[from[1]], values[from[2]], values[from[3]]};
#endif
}

inline LaneInts lanes_below(size_t count) {
    return load<LaneInts>(kLaneNumbers<int32_t>) < static_cast<int32_t>(count);
}

}  // namespace twosms::TWOSMS_VARIANT
