// Kernel weights for matching. The loops are plain enough for the compiler to vectorise.
#pragma once

#include "kernels/simd.hpp"

namespace twosms::TWOSMS_VARIANT {

inline void match(Shape shape, size_t count, const double* gaps, size_t stride, double h,
                  double* weights) {
    const auto apply = [&](auto kernel) {
        for (size_t i = 0; i < count; ++i) {
            const double distance = __builtin_fabs(gaps[i * stride] / h);
            const double height = kernel(distance);
            weights[i] *= distance < 1 ? height : 0;
        }
    };
    const auto square = [](double x) { return x * x; };
    const auto cube = [](double x) { return x * x * x; };
    switch (shape) {
        case Shape::epanechnikov:
            apply([&](double x) { return 1 - square(x); });
            break;
        case Shape::uniform:
            apply([](double /*x*/) { return 1.0; });
            break;
        case Shape::triangular:
            apply([](double x) { return 1 - x; });
            break;
        case Shape::biweight:
            apply([&](double x) { return square(1 - square(x)); });
            break;
        case Shape::triweight:
            apply([&](double x) { return cube(1 - square(x)); });
            break;
        case Shape::tricube:
            apply([&](double x) { return cube(1 - cube(x)); });
            break;
    }
}

}  // namespace twosms::TWOSMS_VARIANT
