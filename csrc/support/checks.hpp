// Checks of the arrays that reach the core from Python or from another package.
#pragma once

#include <bit>
#include <cstdint>
#include <stdexcept>
#include <string>

#include "support/matrix.hpp"

namespace twosms {

inline void require(bool holds, const char* message) {
    if (!holds) throw std::invalid_argument(message);
}

inline void check_finite(MatrixView values, const std::string& name) {
    uint64_t carries = 0;  // an exponent of all ones carries into the sign bit; this vectorises
    for (const double value : values.flat()) {
        carries |= std::bit_cast<uint64_t>(std::abs(value)) + (uint64_t{1} << 52U);
    }
    if (carries >> 63U == 0) return;
    size_t n = 0;
    while (std::isfinite(values.data[n])) ++n;
    const std::string column = values.cols > 1 ? ", " + std::to_string(n % values.cols) : "";
    throw std::invalid_argument(name + "[" + std::to_string(n / values.cols) + column + "] is " +
                                (std::isnan(values.data[n]) ? "NaN" : "infinite") +
                                ". Every value must be finite.");
}

inline MatrixView checked_rows(MatrixView rows) {
    require(rows.rows > 0 && rows.cols > 0, "rows is empty. It needs a row and a column at least.");
    require(rows.rows < (1U << 28U), "rows has more than 268 million rows, which is the limit.");
    check_finite(rows, "rows");
    return rows;
}

inline void check_weights(Values weights, size_t rows) {
    if (weights.size() != rows) {
        throw std::invalid_argument("There are " + std::to_string(weights.size()) +
                                    " weights for " + std::to_string(rows) +
                                    " rows. Give one weight a row.");
    }
    check_finite({weights.data(), rows, 1}, "weights");
    double total = 0;
    for (const double weight : weights) total += std::abs(weight);
    require(total < 1e308, "The sum of the weights overflows. Scale them down.");
}

}  // namespace twosms
