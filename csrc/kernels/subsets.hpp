// The scores of many tiles of candidates, with a row in each lane.
//
// The signs of eight rows make a byte, which looks up the sum of their weights in a table. Filling
// the tables pays once there are a few hundred candidates.
#pragma once

#include "kernels/lanes.hpp"
#include "kernels/score.hpp"

namespace twosms::TWOSMS_VARIANT {

inline constexpr size_t kTables = 2;
inline constexpr size_t kGroup = 8 * kTables;  // rows

/// table[set] is the score of eight rows, if those in the set are negative.
inline void fill_table(const ScoreRows& rows, size_t first, int64_t* table) {
    table[0] = 0;
    for (size_t bit = 0; bit < 8; ++bit) table[0] += weight_of(rows, first + bit);
#pragma GCC unroll 8
    for (size_t bit = 0; bit < 8; ++bit) {
        const int64_t change = 2 * weight_of(rows, first + bit);
        const size_t half = size_t{1} << bit;
        for (size_t set = 0; set < half; ++set) table[half + set] = table[set] - change;
    }
}

template <size_t Dim>
void add_group(const ScoreRows& rows, size_t first, size_t tiles, const double* exact,
               const float* rough, int64_t* sums) {
    constexpr size_t kVectors = kGroup / kSetLanes;
    constexpr int32_t kAtLeastTwo = 1 << 30;  // this bit of a float
    int64_t tables[kTables][256];
    for (size_t t = 0; t < kTables; ++t) fill_table(rows, first + 8 * t, tables[t]);
    float columns[Dim][kGroup];
    for (size_t i = 0; i < kGroup; ++i) {
        for (size_t j = 0; j < Dim; ++j) columns[j][i] = rows.rough[(first + i) * Dim + j];
    }
    for (size_t tile = 0; tile < tiles;
         ++tile, exact += Dim * kTile, rough += Dim * kTile, sums += kTile) {
        int64_t before[kTile];
        auto trusted = splat<LaneInts>(kAtLeastTwo);
        for (size_t c = 0; c < kTile; ++c) {
            unsigned negative[kTables] = {};
#pragma GCC unroll 4
            for (size_t v = 0; v < kVectors; ++v) {
                LaneFloats index = load<LaneFloats>(columns[0] + v * kSetLanes) * rough[c];
#pragma GCC unroll 8
                for (size_t j = 1; j < Dim; ++j) {
                    index = rough_multiply_add(load<LaneFloats>(columns[j] + v * kSetLanes),
                                               splat<LaneFloats>(rough[j * kTile + c]), index);
                }
                trusted &= bits_as<LaneInts>(index);
                negative[v * kSetLanes / 8] |= set_of(bits_as<LaneInts>(index))
                                               << (v * kSetLanes % 8);
            }
            before[c] = sums[c];
            sums[c] += tables[0][negative[0]] + tables[1][negative[1]];
        }
        if (set_of(trusted == 0) == 0) continue;
        for (size_t c = 0; c < kTile; ++c) sums[c] = before[c];
        add_exact_block(rows, first, first + kGroup, exact, sums);
    }
}

template <size_t Dim>
void score_tiles(const ScoreRows& rows, size_t tiles, const double* exact, const float* rough,
                 int64_t* sums) {
    if constexpr (Dim > 1) {
        if (rows.dim != Dim) {
            score_tiles<Dim - 1>(rows, tiles, exact, rough, sums);
            return;
        }
    }
    size_t first = 0;
    for (; first + kGroup <= rows.count; first += kGroup)
        add_group<Dim>(rows, first, tiles, exact, rough, sums);
    for (size_t tile = 0; tile < tiles; ++tile) {
        add_exact_block(rows, first, rows.count, exact + tile * Dim * kTile, sums + tile * kTile);
    }
}

}  // namespace twosms::TWOSMS_VARIANT
