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

void check_feasible(MatrixView unit_walls) {
    std::vector<size_t> conflict = widest_point(unit_walls).conflict;
    if (conflict.empty()) return;
    std::ranges::sort(conflict);
    std::string listed;
    for (const size_t i : conflict) listed += (listed.empty() ? "" : ", ") + std::to_string(i);
    throw std::invalid_argument(
        "The constraints are infeasible: no direction is strictly positive on constraints[[" +
        listed + "]] at once. Drop or loosen one of them.");
}

}  // namespace

Matrix walls_for(MatrixView rows, MatrixView constraints) {
    Matrix walls(0, checked_rows(rows).cols);
    if (constraints.rows == 0) return walls;
    check_finite(constraints, "constraints");
    const Vector sizes = column_sizes(rows);
    Matrix unit_free = walls;
    for (size_t i = 0; i < constraints.rows; ++i) {
        Vector wall = to_vector(constraints[i]);
        normalise(wall);
        Vector scaled = wall;
        for (size_t j = 0; j < wall.size(); ++j) scaled[j] /= sizes[j];
        if (max_abs(wall) > 0) scale(wall, 1 / max_abs(scaled));
        normalise(scaled);
        walls.append(wall);
        unit_free.append(scaled);
    }
    check_feasible(unit_free);
    return walls;
}

}  // namespace twosms
