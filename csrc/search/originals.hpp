// The caller's own rows, on which a search checks whatever it would put down to rounding.
//
// On whitened rows a thin cell looks the same as none at all, although it may be wide in other
// units. What no unit changes is a row's relative margin: |row . b| over the sum of the sizes of
// its terms. A search may ignore only the points where some row's relative margin is negligible.
#pragma once

#include <cstdint>

#include "support/matrix.hpp"

namespace twosms {

/// A sum counts as zero if it is no more than this share of the sum of the sizes of its terms.
inline constexpr double kNegligible = 1e-9;

/// A dot product, and the sum of the sizes of its terms.
struct Product {
    double value = 0;
    double size = 0;

    void add(double term) {
        value += term;
        size += std::abs(term);
    }
    [[nodiscard]] bool is_within(double share) const { return std::abs(value) <= share * size; }
    [[nodiscard]] double relative_margin() const { return size > 0 ? std::abs(value) / size : 0; }
};

inline Product product_of(Values a, Values b) {
    Product product;
    for (size_t j = 0; j < a.size(); ++j) product.add(a[j] * b[j]);
    return product;
}

/// One row of a matrix, times a factor.
struct Multiple {
    size_t row;
    double factor;
};

/// Whether the multiples sum to zero in every column. If their factors are positive, no point gives
/// all those rows a positive index and more than a negligible relative margin.
bool cancel_out(MatrixView rows, std::span<const Multiple> multiples);

/// The rank of the rows once negligible sums count as zero. No unit of a row or column changes it.
size_t unit_free_rank(MatrixView rows);

}  // namespace twosms
