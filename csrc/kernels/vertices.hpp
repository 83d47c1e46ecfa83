// The loops of the searches that move from vertex to vertex.
#pragma once

#include "kernels/simd.hpp"

namespace twosms::TWOSMS_VARIANT {

inline void pivot(size_t dim, size_t width, const double* rates, size_t slot, double* edges) {
    const double inverse = 1 / rates[slot];
    for (size_t j = 0; j < dim; ++j) {
        double* row = edges + j * width;
        const double entry = row[slot] * inverse;
        for (size_t s = 0; s < width; s += kDoubles) {
            const Longs here = load<Longs>(kLaneNumbers<int64_t>) == static_cast<int64_t>(slot - s);
            store(row + s, here ? splat<Doubles>(entry)
                                : load<Doubles>(row + s) - entry * load<Doubles>(rates + s));
        }
    }
}

// A violation's last bits are replaced by the row's number, so one maximum finds both.
inline size_t most_violated(const float* blocks, size_t count, size_t dim, const float* point) {
    constexpr size_t kVectors = kPricedAtOnce / kFloats;
    constexpr int32_t kNumberBits = kMostPriced - 1;
    Ints most{};
    for (size_t first = 0; first < count; first += kPricedAtOnce) {
        const float* block = blocks + first * (dim + 1);
        Floats lacking[kVectors];
        for (Floats& lanes : lacking) lanes = splat<Floats>(0.25F);
        for (size_t j = 0; j < dim; ++j) {
            for (size_t v = 0; v < kVectors; ++v)
                lacking[v] -= point[j] * load<Floats>(block + j * kPricedAtOnce + v * kFloats);
        }
        for (size_t v = 0; v < kVectors; ++v) {
            const Floats violation =
                lacking[v] * load<Floats>(block + dim * kPricedAtOnce + v * kFloats);
            const Ints number =
                load<Ints>(kLaneNumbers<int32_t>) + static_cast<int32_t>(first + v * kFloats);
            const Ints key = (bits_as<Ints>(violation) & ~kNumberBits) | number;
            most = key > most ? key : most;
        }
    }
    int32_t top = 0;
    for (size_t lane = 0; lane < kFloats; ++lane) top = most[lane] > top ? most[lane] : top;
    return top > kNumberBits ? static_cast<size_t>(top & kNumberBits) : count;
}

}  // namespace twosms::TWOSMS_VARIANT
