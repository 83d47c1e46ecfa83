// The loops of branch and bound: halving a box, and bounding the loss in it.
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
inline int32_t halve_box(const OpenRows& parent, const float* slopes, size_t stride, float cut,
                         OpenRows& child) {
    const OpenRows from = parent;
    const OpenRows to = child;
    AxisInts lost{};
    size_t kept = 0;
    for (size_t i = 0; i < from.count; i += 8) {
        const auto slope = [&](size_t lane) {
            return slopes[static_cast<size_t>(from.row[i + lane]) * stride];
        };
        const AxisFloats shift = cut * AxisFloats{slope(0), slope(1), slope(2), slope(3),
                                                  slope(4), slope(5), slope(6), slope(7)};
        const AxisFloats high = load<AxisFloats>(from.high + i) - _mm256_max_ps(shift, __m256{});
        const AxisFloats low = load<AxisFloats>(from.low + i) - _mm256_min_ps(shift, __m256{});
        const auto weight = load<AxisInts>(from.weight + i);
        const auto row = load<AxisInts>(from.row + i);
        const AxisInts present =
            AxisInts{0, 1, 2, 3, 4, 5, 6, 7} < static_cast<int32_t>(from.count - i);
        lost += weight & present & (high < 0);

        const int open = _mm256_movemask_ps(bits_as<__m256>((high >= 0) & (low < 0) & present));
        const auto packing = load<__m256i>(kPackings.lanes[open]);
        const auto pack = [&](auto* target, auto values) {
            store(target + kept, _mm256_permutevar8x32_ps(bits_as<__m256>(values), packing));
        };
        pack(to.high, high);
        pack(to.low, low);
        pack(to.weight, weight);
        pack(to.row, row);
        kept += static_cast<size_t>(__builtin_popcount(static_cast<unsigned>(open)));
    }
    child.count = kept;
    return lost[0] + lost[1] + lost[2] + lost[3] + lost[4] + lost[5] + lost[6] + lost[7];
}

#else

inline int32_t halve_box(const OpenRows& parent, const float* slopes, size_t stride, float cut,
                         OpenRows& child) {
    int32_t lost = 0;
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
        lost += static_cast<int32_t>(high < 0) * parent.weight[i];
    }
    child.count = kept;
    return lost;
}

#endif

/// A row with index v in [low, high] loses at least weight * v / low, and so any share of that.
/// Summed over the rows that are wrong at the centre, the slopes of these planes mostly cancel.
/// Rows that are barely wrong add slope but no height, so they get a small share.
inline float plane_below(const OpenRows& open, const float* slopes, size_t stride,
                         const float* radius, float slack, float* factors, float* rise) {
    constexpr size_t kVectors = kAxesAtOnce / kAxisLanes;  // the same eight sums in every variant
    constexpr int32_t kLaneNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    const float drift = static_cast<float>(open.count + stride + 16) * 0x1p-22F;
    constexpr float kRamp = 8;
    const auto whole = splat<AxisFloats>(1.0F);
    AxisFloats heights[kVectors] = {};
    for (size_t first = 0; first < open.count; first += kAxesAtOnce) {
        for (size_t v = 0; v < kVectors; ++v) {
            const size_t i = first + v * kAxisLanes;
            const auto low = load<AxisFloats>(open.low + i);
            const AxisFloats rate = 1 / low;
            const AxisFloats depth =
                (0.5F * (load<AxisFloats>(open.high + i) + low) + slack) * rate;
            const AxisInts counts = (depth > 0) & (load<AxisInts>(kLaneNumbers + v * kAxisLanes) <
                                                   static_cast<int32_t>(open.count - first));
            const AxisFloats share = kRamp * depth < whole ? kRamp * depth : whole;
            const AxisFloats weight =
                share * __builtin_convertvector(load<AxisInts>(open.weight + i), AxisFloats);
            heights[v] += bits_as<AxisFloats>(bits_as<AxisInts>(weight * (depth - drift)) & counts);
            store(factors + i, bits_as<AxisInts>(weight * rate) & counts);
        }
    }
    for (size_t axis = 0; axis < stride; axis += kAxisLanes) {
        const auto term = [&](size_t i) {
            return factors[i] *
                   load<AxisFloats>(slopes + static_cast<size_t>(open.row[i]) * stride + axis);
        };
        AxisFloats sum{};
        for (size_t i = 0; i < open.count; i += 4) {
            sum += (term(i) + term(i + 1)) + (term(i + 2) + term(i + 3));
        }
        store(rise + axis, sum * load<AxisFloats>(radius + axis));
    }
    const auto lane = [&](size_t n) { return heights[n / kAxisLanes][n % kAxisLanes]; };
    return ((lane(0) + lane(4)) + (lane(2) + lane(6))) +
           ((lane(1) + lane(5)) + (lane(3) + lane(7)));
}

}  // namespace twosms::TWOSMS_VARIANT
