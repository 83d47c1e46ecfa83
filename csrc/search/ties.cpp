#include "search/ties.hpp"

#include <array>

#include "search/cone.hpp"
#include "search/meter.hpp"
#include "support/linalg.hpp"

namespace twosms {
namespace {

/// The rows, each turned to face the point: together they enclose its cell.
Matrix cell_rows(const Problem& problem, Values point) {
    return turned_by(problem.rows, times(problem.rows, point), kLeastMargin);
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

/// Moves a point towards the centre of its cell, in the units in which its entries are all one.
void centre_relatively(Matrix cell, Vector& point) {
    for (size_t i = 0; i < cell.rows; ++i) {
        for (size_t j = 0; j < cell.cols; ++j) cell[i][j] *= point[j];
        normalise(cell[i]);
    }
    const Vector centre = centre_or(cell, Vector(point.size(), 1.0));
    const Vector aside = generic_direction(point.size());  // off the rows whose weights cancel
    for (size_t j = 0; j < point.size(); ++j) point[j] *= centre[j] + 1e-11 * aside[j];
    normalise(point);
}

}  // namespace

Vector break_ties(const Problem& problem, const Best& best, const Runner& runner) {
    if (best.cells().size() == 1) return centre_or(cell_rows(problem, best.point()), best.point());
    const Vector mean = problem.mean_direction();
    Vector chosen;
    Merit chosen_merit{};
    Work work = 0;
    for (const auto& [hash, point] : best.cells()) {
        runner.poll();
        if (!chosen.empty() && (runner.late() || work > kWorkOnTies)) break;
        work += 4 * problem.dim() * problem.dim() * (problem.size() + 4 * problem.dim());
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

Vector break_thin_ties(const Problem& problem, const Best& best) {
    const Matrix originals = problem.original_rows();
    const Vector at_mean = times(problem.rows, problem.mean_direction());
    Vector chosen;
    double most = -HUGE_VAL;
    for (const auto& [hash, point] : best.cells()) {
        double agreement = 0;
        for (size_t i = 0; i < originals.rows; ++i) {
            agreement += dot(originals[i], point) > 0 ? at_mean[i] : -at_mean[i];
        }
        if (agreement > most) {
            most = agreement;
            chosen = point;
        }
    }
    centre_relatively(turned_by(originals, times(originals, chosen)), chosen);
    return chosen;
}

}  // namespace twosms
