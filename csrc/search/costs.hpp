// Rough forecasts of the work that a search needs, fitted to continuous rows. They only share out
// the work: no answer rests on them.
#pragma once

#include <algorithm>

#include "search/problem.hpp"

namespace twosms {

/// The weight that turns a loss into a number of wrong rows. Light rows are the likelier to be
/// lost.
inline double weight_of_wrong_row(const Problem& problem, const Best& best) {
    return std::min(problem.typical_weight(), problem.losable_weight(best.loss()));
}

/// The wrong rows, over the number at which boxes and conflicts take equally long.
inline double crowding(size_t dim, double wrong) {
    const double free = static_cast<double>(dim) - 2;
    return wrong / (5 + 2 * free * free);
}

/// The work of a proof by the quicker of the two, on the hopeful side.
inline double proof_work(const Problem& problem, double wrong) {
    double boxes = 10 + static_cast<double>(problem.size()) / 500;
    double conflicts = 1e6;  // squared
    for (size_t j = 1; j <= problem.dim(); ++j) {
        boxes *= 10;
        conflicts *= 1 + 2 * wrong / static_cast<double>(j);
    }
    return std::min(boxes, std::sqrt(conflicts));
}

}  // namespace twosms
