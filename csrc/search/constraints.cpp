#include "search/constraints.hpp"

#include <algorithm>

#include "search/cone.hpp"
#include "support/checks.hpp"
#include "support/order.hpp"

namespace twosms {
namespace {

Vector column_sizes(MatrixView rows) {
    Vector sizes;
    for (size_t j = 0; j < rows.cols; ++j) {
        Vector column;
        for (size_t i = 0; i < rows.rows; ++i) {
            if (rows[i][j] != 0) column.push_back(std::abs(rows[i][j]));
        }
        sizes.push_back(std::clamp(median(std::move(column), 1), 1e-100, 1e100));
    }
    return sizes;
}

/// The rows that cannot all be positive, if they can be found with the columns in these units.
std::vector<Multiple> conflict_among(MatrixView constraints, Values sizes) {
    Matrix unit(constraints.rows, constraints.cols);
    for (size_t i = 0; i < unit.rows; ++i) {
        for (size_t j = 0; j < unit.cols; ++j) unit[i][j] = constraints[i][j] / sizes[j];
        normalise(unit[i]);
    }
    std::vector<Multiple> conflict = widest_point(unit).conflict;
    if (!cancel_out(unit, conflict)) conflict.clear();  // the cone may only be thin
    return conflict;
}

void check_feasible(MatrixView constraints, Values sizes) {
    std::vector<Multiple> conflict = conflict_among(constraints, sizes);
    if (conflict.empty()) conflict = conflict_among(constraints, column_sizes(constraints));
    if (conflict.empty()) return;
    std::ranges::sort(conflict, {}, &Multiple::row);
    std::string listed;
    for (const Multiple& member : conflict)
        listed += (listed.empty() ? "" : ", ") + std::to_string(member.row);
    throw std::invalid_argument(
        "The constraints are infeasible: no direction is strictly positive on constraints[[" +
        listed + "]] at once. Drop or loosen one of them.");
}

}  // namespace

Matrix scaled_constraints(MatrixView rows, MatrixView constraints) {
    Matrix scaled(0, checked_rows(rows).cols);
    if (constraints.rows == 0) return scaled;
    check_finite(constraints, "constraints");
    const Vector sizes = column_sizes(rows);
    for (size_t i = 0; i < constraints.rows; ++i) {
        Vector constraint = to_vector(constraints[i]);
        normalise(constraint);
        double largest = 0;
        for (size_t j = 0; j < sizes.size(); ++j)
            largest = std::max(largest, std::abs(constraint[j] / sizes[j]));
        if (largest > 0) scale(constraint, 1 / largest);
        scaled.append(constraint);
    }
    check_feasible(scaled, sizes);
    return scaled;
}

}  // namespace twosms
