// Nearest points in the cone where every unit row has a positive product.
#pragma once

#include <cstdint>

#include "search/originals.hpp"

namespace twosms {

/// A cone counts as empty if no unit point has a margin above this.
inline constexpr double kNoMargin = 3e-11;

struct ConePoint {
    enum class Status : uint8_t {
        found,
        empty,    ///< `conflict` shows why
        unknown,  ///< rounding prevented either answer
    };
    Status status = Status::unknown;
    Vector point;
    /// At most dim + 1 rows that cannot all be positive, since these positive multiples of them sum
    /// to all but zero.
    std::vector<Multiple> conflict;
    double residual = 0;  ///< the length of that sum
    size_t steps = 0;     ///< passes over the rows
};

/// The rows, each turned round unless its index exceeds `least`. They enclose the cell of a point
/// with those indices.
Matrix turned_by(Matrix rows, Values indices, double least = 0);

/// The unit point whose smallest product with the rows is largest.
ConePoint widest_point(MatrixView rows);

/// The point of the closed cone that is nearest to a unit target.
ConePoint nearest_point(MatrixView rows, Values target);

}  // namespace twosms
