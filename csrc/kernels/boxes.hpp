// The loops of the search over boxes: bounding the loss in the parts of a box, and entering one.
//
// Each may read and write up to a vector past the end of its lists.
#pragma once

#include "kernels/lanes.hpp"

namespace twosms::TWOSMS_VARIANT {

inline LaneFloats size_of(LaneFloats values) {
    return bits_as<LaneFloats>(bits_as<LaneInts>(values) & INT32_MAX);
}

inline LaneFloats only(LaneInts mask, LaneFloats values) {
    return bits_as<LaneFloats>(bits_as<LaneInts>(values) & mask);
}

inline void share_spread(Slopes slopes, OpenRows open, const float* radius, float* shares) {
    using Axes = float __attribute__((vector_size(kAxesAtOnce * sizeof(float))));
    using AxisBits = int32_t __attribute__((vector_size(sizeof(Axes))));
    const size_t skip = 1 + open.count / 16;
    for (size_t j = 0; j < slopes.stride; j += kAxesAtOnce) {
        auto sum = splat<Axes>(1.0F);  // so that every side is cut in the end
        for (size_t n = 0; n < open.count; n += skip) {
            const float* row = slopes.values + static_cast<size_t>(open.row[n]) * slopes.stride;
            sum += bits_as<Axes>(load<AxisBits>(row + j) & INT32_MAX) / open.spread[n];
        }
        store(shares + j, sum * load<Axes>(radius + j));
    }
}

inline void cut_shifts(Slopes slopes, OpenRows open, Cuts cuts, float* shifts) {
    for (size_t i = 0; i < open.count; i += kSetLanes) {
        const float* rows[kSetLanes];
        for (size_t lane = 0; lane < kSetLanes; ++lane) {
            rows[lane] = slopes.values + static_cast<size_t>(open.row[i + lane]) * slopes.stride;
        }
        for (size_t c = 0; c < kCuts; ++c) {
            LaneFloats slope{};
#pragma GCC unroll 8
            for (size_t lane = 0; lane < kSetLanes; ++lane) slope[lane] = rows[lane][cuts.axis[c]];
            store(shifts + c * padded(open.count) + i, slope * cuts.step[c]);
        }
    }
}

inline size_t enter_part(OpenRows open, const float* shifts, size_t part, OpenRows& inner,
                         int32_t* wrong_rows) {
    const OpenRows to = inner;
    size_t n_open = 0;
    size_t n_wrong = 0;
    for (size_t i = 0; i < open.count; i += kSetLanes) {
        auto middle = load<LaneFloats>(open.middle + i);
        auto spread = load<LaneFloats>(open.spread + i);
        for (size_t c = 0; c < kCuts; ++c) {
            const auto shift = load<LaneFloats>(shifts + c * padded(open.count) + i);
            middle += shift * (2 * static_cast<float>((part >> c) & 1U) - 1);
            spread -= size_of(shift);
        }
        const auto row = load<LaneInts>(open.row + i);
        const LaneInts present = lanes_below(open.count - i);
        const unsigned wrong = set_of((middle <= -spread) & present);
        store(wrong_rows + n_wrong, packed(row, wrong));
        n_wrong += kPackings.count[wrong];

        const unsigned still_open = set_of((size_of(middle) < spread) & present);
        store(to.middle + n_open, packed(middle, still_open));
        store(to.spread + n_open, packed(spread, still_open));
        store(to.row + n_open, packed(row, still_open));
        n_open += kPackings.count[still_open];
    }
    inner.count = n_open;
    return n_wrong;
}

/// Lists the places of the rows that are likely to be wrong at the centre of some part.
inline size_t list_suspects(OpenRows open, int32_t* places) {
    size_t count = 0;
    for (size_t i = 0; i < open.count; i += kSetLanes) {
        const LaneInts low =
            load<LaneFloats>(open.middle + i) < 0.2F * load<LaneFloats>(open.spread + i);
        const unsigned set = set_of(low & lanes_below(open.count - i));
        store(places + count, load<LaneInts>(kPackings.lanes[set]) + static_cast<int32_t>(i));
        count += kPackings.count[set];
    }
    return count;
}

/// How far the sum of factor * index can fall along `Axes` axes of a part, from `first_axis` on.
template <size_t Axes>
LaneFloats greatest_fall(Slopes slopes, const int32_t* rows, size_t count, const float* factors,
                         const float* radius, size_t first_axis) {
    LaneFloats sums[Axes] = {};
    for (size_t n = 0; n < count; ++n) {
        const float* row =
            slopes.values + static_cast<size_t>(rows[n]) * slopes.stride + first_axis;
        const auto factor = load<LaneFloats>(factors + n * kSetLanes);
#pragma GCC unroll 8
        for (size_t j = 0; j < Axes; ++j) sums[j] += factor * row[j];
    }
    LaneFloats fall{};
#pragma GCC unroll 8
    for (size_t j = 0; j < Axes; ++j) fall += radius[first_axis + j] * size_of(sums[j]);
    return fall;
}

/// A row with index v >= low loses at least weight * v / low, and so any share of that. Summed over
/// the rows that are wrong at the centre, the slopes of these planes mostly cancel. Rows that are
/// barely wrong add slope but no height, so they get a small share. Each part has a lane.
inline void bound_parts(Slopes slopes, OpenRows open, Cuts cuts, const float* radius,
                        PartScratch scratch, float* bounds) {
    constexpr float kRamp = 3.5F;
    const auto one = splat<LaneFloats>(1.0F);
    const size_t count = list_suspects(open, scratch.places);
    const float drift = static_cast<float>(count + slopes.stride + 16) * 0x1p-22F;
    for (size_t first = 0; first < kParts; first += kSetLanes) {
        LaneFloats steps[kCuts];
        for (size_t c = 0; c < kCuts; ++c) {
            const LaneInts up =
                (load<LaneInts>(kLaneNumbers<int32_t> + first) >> static_cast<int32_t>(c)) & 1;
            steps[c] = cuts.step[c] * __builtin_convertvector(2 * up - 1, LaneFloats);
        }
        LaneFloats height{};
        for (size_t n = 0; n < count; ++n) {
            const int32_t place = scratch.places[n];
            const auto row = static_cast<size_t>(open.row[place]);
            scratch.rows[n] = open.row[place];
            auto middle = splat<LaneFloats>(open.middle[place]);
            auto spread = splat<LaneFloats>(open.spread[place]);
            for (size_t c = 0; c < kCuts; ++c) {
                const LaneFloats shift =
                    steps[c] * slopes.values[row * slopes.stride + cuts.axis[c]];
                middle += shift;
                spread -= size_of(shift);
            }
            const LaneFloats rate = -1 / (spread + size_of(middle));  // 1 / low, where it counts
            const LaneFloats depth = middle * rate;
            const LaneFloats ramp = kRamp * depth;
            const LaneFloats share =
                slopes.weights[row] * only(middle < 0, ramp < one ? ramp : one);
            const LaneInts unsettled = middle > -spread;
            height += share * ((unsettled ? depth : one) - drift);
            store(scratch.factors + n * kSetLanes, only(unsettled, share * rate));
        }
        for (size_t axis = 0; axis < slopes.stride; axis += 2 * kAxesAtOnce) {
            height -= axis + kAxesAtOnce < slopes.stride
                          ? greatest_fall<2 * kAxesAtOnce>(slopes, scratch.rows, count,
                                                           scratch.factors, radius, axis)
                          : greatest_fall<kAxesAtOnce>(slopes, scratch.rows, count, scratch.factors,
                                                       radius, axis);
        }
        store(bounds + first, only(height > 0, height));
    }
}

}  // namespace twosms::TWOSMS_VARIANT
