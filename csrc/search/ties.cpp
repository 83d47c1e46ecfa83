#include "search/ties.hpp"

#include <array>

#include "search/cone.hpp"

namespace twosms {
namespace {

/// The rows, each turned to face the point: together they enclose its cell.
Matrix cell_rows(const Problem& problem, Values point) {
    Matrix rows = problem.rows;
    for (size_t i = 0; i < rows.rows; ++i) {
        scale(rows[i], dot(rows[i], point) > kLeastMargin ? 1 : -1);
    }
    return rows;
}

Vector centre_or(MatrixView cell, const Vector& point) {
    const ConePoint widest = widest_point(cell);
    return widest.status == ConePoint::Status::found ? widest.point : point;
}

/// How near a cell comes to the mean. Gridded data can tie on that too, so two more measures
/// follow: how near its centre is, and how wide it is.
using Merit = std::array<double, 3>;

Merit merit(MatrixView cell, Values centre, Values mean) {
    double margin = 1;
    for (size_t i = 0; i < cell.rows; ++i) margin = std::min(margin, dot(cell[i], centre));
    return {norm(nearest_point(cell, mean).point), dot(centre, mean), margin};
}

bool clearly_better(const Merit& a, const Merit& b) {
    for (size_t j = 0; j < a.size(); ++j) {
        if (std::abs(a[j] - b[j]) > 1e-10) return a[j] > b[j];
    }
    return false;
}

}  // namespace

Vector break_ties(const Problem& problem, const Best& best, const Runner& runner) {
    if (best.cells().size() == 1) return centre_or(cell_rows(problem, best.point()), best.point());
    const Vector mean = problem.mean_direction();
    Vector chosen;
    Merit chosen_merit{};
    for (const auto& [hash, point] : best.cells()) {
        runner.poll();
        if (!chosen.empty() && runner.late()) break;
        const Matrix cell = cell_rows(problem, point);
        Vector centre = centre_or(cell, point);
        if (const Merit value = merit(cell, centre, mean);
            chosen.empty() || clearly_better(value, chosen_merit)) {
            chosen = std::move(centre);
            chosen_merit = value;
        }
    }
    return chosen;
}

}  // namespace twosms
