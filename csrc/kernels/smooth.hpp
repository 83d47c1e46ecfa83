// The smoothed score with its derivatives. Sums run in eight lanes whatever the vector width.
#pragma once

#include <numbers>

#include "kernels/simd.hpp"

namespace twosms::TWOSMS_VARIANT {

/// The sum of term(i), which gives the vector of terms that starts at row i.
template <class Term>
double sum_rows(size_t count, Term term) {
    constexpr size_t kLanes = 8;
    Doubles parts[kLanes / kDoubles] = {};
    for (size_t i = 0; i < count; i += kLanes) {
        for (size_t v = 0; v < kLanes / kDoubles; ++v) parts[v] += term(i + v * kDoubles);
    }
    double sum = 0;
    for (size_t lane = 0; lane < kLanes; ++lane) sum += parts[lane / kDoubles][lane % kDoubles];
    return sum;
}

/// A polynomial, highest power first.
template <size_t N>
Doubles polynomial(Doubles x, const double (&factors)[N]) {
    auto value = splat<Doubles>(factors[0]);
    for (size_t n = 1; n < N; ++n) value = value * x + factors[n];
    return value;
}

/// exp(x) for x in [-700, 0], to about 1e-14.
inline Doubles exponential(Doubles x) {
    constexpr double kRounder = 0x1.8p52;  // adding it leaves the nearest integer in the low bits
    constexpr double kLn2 = std::numbers::ln2;
    constexpr double kTaylor[] = {1. / 39916800, 1. / 3628800, 1. / 362880, 1. / 40320,
                                  1. / 5040,     1. / 720,     1. / 120,    1. / 24,
                                  1. / 6,        1. / 2,       1.,          1.};
    const Doubles shifted = x * (1 / kLn2) + kRounder;
    const Longs twos = bits_as<Longs>(shifted) - bits_as<int64_t>(kRounder);
    return polynomial(x - (shifted - kRounder) * kLn2, kTaylor) *
           bits_as<Doubles>((twos + 1023) << 52);
}

/// Phi(-x) exp(x^2 / 2) for x >= 0: approximation 5666 of Hart et al. (1968).
inline Doubles scaled_tail(Doubles x) {
    constexpr double kAbove[] = {0.0352624965998911, 0.700383064443688, 6.37396220353165,
                                 33.912866078383,    112.079291497871,  221.213596169931,
                                 220.206867912376};
    constexpr double kBelow[] = {0.0883883476483184, 1.75566716318264, 16.064177579207,
                                 86.7807322029461,   296.564248779674, 637.333633378831,
                                 793.826512519948,   440.413735824752};
    return polynomial(x, kAbove) / polynomial(x, kBelow);
}

inline double smooth_sign(const Columns& rows, const double* index, double h, double* first,
                          double* second) {
    constexpr double kTwicePeak = 0.7978845608028654;  // 2 phi(0)
    const auto far = splat<Doubles>(20.0);             // Phi is 0 or 1 from here on
    const double rate = 1 / h;
    for (size_t i = 0; i < rows.count; i += kDoubles) {  // short loops overlap better than one
        const Doubles x = load<Doubles>(index + i) * rate;
        store(first + i, exponential(-0.5 * (x * x < far * far ? x * x : far * far)));
    }
    return sum_rows(rows.count, [&](size_t i) {
        const Doubles x = load<Doubles>(index + i) * rate;
        const Doubles size = x < 0 ? -x : x;
        const auto weight = load<Doubles>(rows.weights + i);
        const auto bell = load<Doubles>(first + i);
        const Doubles slope = weight * bell * (kTwicePeak * rate);
        store(first + i, slope);
        store(second + i, slope * x * -rate);
        const Doubles value = weight * (1 - 2 * bell * scaled_tail(size < far ? size : far));
        return x < 0 ? -value : value;
    });
}

inline void project(const Columns& rows, const double* coef, double* index) {
    for (size_t i = 0; i < rows.count; i += kDoubles) {
        Doubles sum{};
        for (size_t j = 0; j < rows.dim; ++j) {
            sum += coef[j] * load<Doubles>(rows.values + j * rows.count + i);
        }
        store(index + i, sum);
    }
}

inline void moments(const Columns& rows, const double* first, const double* second,
                    double* gradient, double* hessian) {
    const auto column = [&](size_t j, size_t i) {
        return load<Doubles>(rows.values + j * rows.count + i);
    };
    for (size_t j = 0; j < rows.dim; ++j) {
        gradient[j] =
            sum_rows(rows.count, [&](size_t i) { return load<Doubles>(first + i) * column(j, i); });
        for (size_t l = 0; l <= j; ++l) {
            hessian[j * rows.dim + l] = hessian[l * rows.dim + j] = sum_rows(
                rows.count,
                [&](size_t i) { return load<Doubles>(second + i) * column(j, i) * column(l, i); });
        }
    }
}

}  // namespace twosms::TWOSMS_VARIANT
