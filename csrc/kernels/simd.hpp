// Vectors of the width that this translation unit is compiled for.
#pragma once

#include <cstdint>
#include <cstring>

#ifdef __AVX2__
#include <immintrin.h>
#endif

#include "kernels/kernels.hpp"

namespace twosms::TWOSMS_VARIANT {

inline constexpr size_t kBytes = TWOSMS_VECTOR_BYTES;
inline constexpr size_t kFloats = kBytes / sizeof(float);
inline constexpr size_t kDoubles = kBytes / sizeof(double);

using Floats = float __attribute__((vector_size(kBytes)));
using Ints = int32_t __attribute__((vector_size(kBytes)));
using Doubles = double __attribute__((vector_size(kBytes)));
using Longs = int64_t __attribute__((vector_size(kBytes)));

template <class T>
inline constexpr T kLaneNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

template <class V, class T>
V load(const T* from) {
    V vector;
    std::memcpy(&vector, from, sizeof vector);
    return vector;
}

template <class V, class T>
void store(T* to, V vector) {
    std::memcpy(to, &vector, sizeof vector);
}

/// One value in every lane.
template <class V, class T>
V splat(T value) {
    return value - V{};
}

template <class To, class From>
To bits_as(From vector) {
    return __builtin_bit_cast(To, vector);
}

/// a * b + c, fused where that is faster. Only for results that tolerate either rounding.
template <class V>
V rough_multiply_add(V a, V b, V c) {
#ifdef __AVX512F__
    if constexpr (sizeof(V) == 64) return _mm512_fmadd_ps(a, b, c);
#endif
#if defined(__AVX2__) && defined(__FMA__)
    if constexpr (sizeof(V) == 32) return _mm256_fmadd_ps(a, b, c);
#endif
    return a * b + c;
}

/// The weight, negated in the lanes where the sign bit is set. Lanes that are zero may give zero.
inline Ints with_sign_of(Floats values, int32_t weight) {
#if defined(__AVX2__) && TWOSMS_VECTOR_BYTES == 32
    return bits_as<Ints>(_mm256_sign_epi32(_mm256_set1_epi32(weight), bits_as<__m256i>(values)));
#else
    const Ints negative = bits_as<Ints>(values) >> 31;
    return (negative ^ weight) - negative;
#endif
}

}  // namespace twosms::TWOSMS_VARIANT
