// The two loops of branch and bound: halving a box, and weighing all the halves it could have.
#pragma once

#include "kernels/simd.hpp"

namespace twosms::TWOSMS_VARIANT {

inline constexpr size_t kAxisLanes = kFloats < kAxesAtOnce ? kFloats : kAxesAtOnce;
using AxisFloats = float __attribute__((vector_size(kAxisLanes * sizeof(float))));
using AxisInts = int32_t __attribute__((vector_size(kAxisLanes * sizeof(float))));

#ifdef __AVX2__

/// For each set of eight lanes, the permutation that moves them to the front.
struct Packings {
    alignas(32) int32_t lanes[256][8] = {};

    constexpr Packings() {
        for (unsigned set = 0; set < 256; ++set) {
            size_t count = 0;
            for (unsigned lane = 0; lane < 8; ++lane) {
                if (((set >> lane) & 1U) != 0) lanes[set][count++] = static_cast<int32_t>(lane);
            }
        }
    }
};
inline constexpr Packings kPackings;

/// Reads and writes up to eight entries past the counts.
inline void halve_box(const OpenRows& parent, const float* slopes, size_t stride, float cut,
                      OpenRows& child) {
    const OpenRows from = parent;
    const OpenRows to = child;
    size_t kept = 0;
    for (size_t i = 0; i < from.count; i += 8) {
        const auto slope = [&](size_t lane) {
            return slopes[static_cast<size_t>(from.row[i + lane]) * stride];
        };
        const AxisFloats shift = cut * AxisFloats{slope(0), slope(1), slope(2), slope(3),
                                                  slope(4), slope(5), slope(6), slope(7)};
        const AxisFloats high = load<AxisFloats>(from.high + i) - _mm256_max_ps(shift, __m256{});
        const AxisFloats low = load<AxisFloats>(from.low + i) - _mm256_min_ps(shift, __m256{});
        const AxisInts present =
            AxisInts{0, 1, 2, 3, 4, 5, 6, 7} < static_cast<int32_t>(from.count - i);
        const int open = _mm256_movemask_ps(bits_as<__m256>((high >= 0) & (low < 0) & present));
        const auto packing = load<__m256i>(kPackings.lanes[open]);
        const auto pack = [&](auto* target, auto values) {
            store(target + kept, _mm256_permutevar8x32_ps(bits_as<__m256>(values), packing));
        };
        pack(to.high, high);
        pack(to.low, low);
        pack(to.weight, load<AxisInts>(from.weight + i));
        pack(to.row, load<AxisInts>(from.row + i));
        kept += static_cast<size_t>(__builtin_popcount(static_cast<unsigned>(open)));
    }
    child.count = kept;
}

#else

inline void halve_box(const OpenRows& parent, const float* slopes, size_t stride, float cut,
                      OpenRows& child) {
    size_t kept = 0;
    for (size_t i = 0; i < parent.count; ++i) {
        const float shift = cut * slopes[static_cast<size_t>(parent.row[i]) * stride];
        const float rise = 0.5F * (shift + __builtin_fabsf(shift));  // max(shift, 0), unbranched
        const float high = parent.high[i] - rise;
        const float low = parent.low[i] - (shift - rise);
        child.high[kept] = high;
        child.low[kept] = low;
        child.weight[kept] = parent.weight[i];
        child.row[kept] = parent.row[i];
        kept += static_cast<size_t>(high >= 0) & static_cast<size_t>(low < 0);
    }
    child.count = kept;
}

#endif

inline void weigh_halves(const OpenRows& open, const float* slopes, size_t stride,
                         const float* radius, int32_t* lower, int32_t* upper) {
    for (size_t axis = 0; axis < stride; axis += kAxisLanes) {
        const auto cut = load<AxisFloats>(radius + axis);
        AxisInts lost_below{};
        AxisInts lost_above{};
        for (size_t i = 0; i < open.count; ++i) {
            const float* row = slopes + static_cast<size_t>(open.row[i]) * stride;
            const AxisFloats shift = cut * load<AxisFloats>(row + axis);
            lost_below += (shift > open.high[i]) & open.weight[i];
            lost_above += (-shift > open.high[i]) & open.weight[i];
        }
        store(lower + axis, lost_below);
        store(upper + axis, lost_above);
    }
}

}  // namespace twosms::TWOSMS_VARIANT
