// The score of a tile of candidates, one to a lane.
//
// Products are formed in single precision. If one in a block of rows is too small for its sign to
// be trusted, that block is redone in double precision.
#pragma once

#include "kernels/simd.hpp"

namespace twosms::TWOSMS_VARIANT {

inline constexpr size_t kBlock = 256;  // its fine weights sum to less than 2^31
inline constexpr size_t kTileVectors = kTile / kFloats;

inline int64_t weight_of(const ScoreRows& rows, size_t i) {
    return rows.coarse[i] * (int64_t{1} << kFineBits) + (rows.fine != nullptr ? rows.fine[i] : 0);
}

inline void add_exact_block(const ScoreRows& rows, size_t first, size_t last, const double* coefs,
                            int64_t* sums) {
    for (size_t c = 0; c < kTile; c += kDoubles) {
        auto sum = load<Longs>(sums + c);
        for (size_t i = first; i < last; ++i) {
            Doubles index{};
            for (size_t j = 0; j < rows.dim; ++j) {
                index += rows.exact[i * rows.dim + j] * load<Doubles>(coefs + j * kTile + c);
            }
            const int64_t weight = weight_of(rows, i);
            sum += ((index > 0) & weight) - ((index < 0) & weight) +
                   ((index == 0) & (weight * rows.sign_of_zero));
        }
        store(sums + c, sum);
    }
}

/// Writes the candidates in single precision, each divided by its first entry, which saves a
/// multiplication. That entry's place holds the candidate's largest size, with the entry's sign.
/// If the division is not safe, the size is infinite, which puts every sign in doubt.
inline void roughen(const ScoreRows& rows, const double* exact, float* rough) {
    using Narrowed = float __attribute__((vector_size(kBytes / 2)));
    for (size_t c = 0; c < kTile; c += kDoubles) {
        const auto entry = [&](size_t j) {
            return load<Doubles>(exact + j * kTile + c) * rows.column_size[j];
        };
        const auto size = [&](size_t j) {
            return bits_as<Doubles>(bits_as<Longs>(entry(j)) & INT64_MAX);
        };
        const auto write = [&](size_t j, Doubles values) {
            store(rough + j * kTile + c, __builtin_convertvector(values, Narrowed));
        };
        Doubles largest{};
        for (size_t j = 0; j < rows.dim; ++j) largest = size(j) > largest ? size(j) : largest;

        // A first entry near zero is raised by less than single precision can see.
        const Doubles first = size(0) > 0x1p-30 * largest ? size(0) : 0x1p-30 * largest;
        const Longs safe = (first > 1e-290) & (first < 1e290);
        const Doubles factor = 1 / (entry(0) < 0 ? -first : first);
        write(0, safe ? largest * factor : splat<Doubles>(__builtin_inf()));
        for (size_t j = 1; j < rows.dim; ++j) write(j, safe ? entry(j) * factor : Doubles{});
    }
}

/// Adds the block and returns true, unless a sign is in doubt. Dim is zero if it is not fixed.
template <size_t Dim, bool Fine>
bool add_rough_block(const ScoreRows& rows, size_t first, size_t last, const float* coefs,
                     int64_t* sums) {
    const size_t dim = Dim > 0 ? Dim : rows.dim;
    Ints coarse[kTileVectors] = {};
    Ints fine[kTileVectors] = {};
    Ints least[kTileVectors];  // positive floats order as their bits do
    for (Ints& lanes : least) lanes = splat<Ints>(INT32_MAX);
#pragma GCC unroll 2
    for (size_t i = first; i < last; ++i) {
        const float* row = rows.rough + i * dim;
        Floats index[kTileVectors];
        for (Floats& lanes : index) lanes = splat<Floats>(row[0]);
        for (size_t j = 1; j < dim; ++j) {
            for (size_t v = 0; v < kTileVectors; ++v) {
                const auto coef = load<Floats>(coefs + j * kTile + v * kFloats);
                index[v] = rough_multiply_add(splat<Floats>(row[j]), coef, index[v]);
            }
        }
        for (size_t v = 0; v < kTileVectors; ++v) {
            const Ints size = bits_as<Ints>(index[v]) & INT32_MAX;
            least[v] = size < least[v] ? size : least[v];
            coarse[v] += with_sign_of(index[v], rows.coarse[i]);
            if constexpr (Fine) fine[v] += with_sign_of(index[v], rows.fine[i]);
        }
    }

    // Rounding the two factors and each of the dim steps costs at most 2^-24 each.
    const float error = static_cast<float>(dim + 3) * 0x1p-24F;
    Ints doubtful{};
    for (size_t v = 0; v < kTileVectors; ++v) {
        const auto size = bits_as<Floats>(load<Ints>(coefs + v * kFloats) & INT32_MAX);
        doubtful |= bits_as<Floats>(least[v]) <= error * size;
    }
    int32_t any = 0;
    for (size_t lane = 0; lane < kFloats; ++lane) any |= doubtful[lane];
    if (any != 0) return false;

    int32_t net_coarse[kTile];
    int32_t net_fine[kTile];
    for (size_t v = 0; v < kTileVectors; ++v) {
        const Ints turned = load<Ints>(coefs + v * kFloats) >> 31;
        store(net_coarse + v * kFloats, (coarse[v] ^ turned) - turned);
        store(net_fine + v * kFloats, (fine[v] ^ turned) - turned);
    }
    for (size_t c = 0; c < kTile; ++c) {
        sums[c] += net_coarse[c] * (int64_t{1} << kFineBits) + net_fine[c];
    }
    return true;
}

/// Dimensions up to Dim have a loop of their own, unrolled.
template <size_t Dim>
void score_tile(const ScoreRows& rows, const double* exact, float* rough, int64_t* sums) {
    if constexpr (Dim > 0) {
        if (rows.dim != Dim) {
            score_tile<Dim - 1>(rows, exact, rough, sums);
            return;
        }
    }
    roughen(rows, exact, rough);
    const auto add =
        rows.fine != nullptr ? add_rough_block<Dim, true> : add_rough_block<Dim, false>;
    for (size_t c = 0; c < kTile; ++c) sums[c] = 0;
    for (size_t first = 0; first < rows.count; first += kBlock) {
        const size_t last = first + kBlock < rows.count ? first + kBlock : rows.count;
        if (!add(rows, first, last, rough, sums)) add_exact_block(rows, first, last, exact, sums);
    }
}

}  // namespace twosms::TWOSMS_VARIANT
