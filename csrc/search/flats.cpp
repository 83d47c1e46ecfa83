#include "search/flats.hpp"

#include <algorithm>
#include <utility>

#include "search/proof.hpp"
#include "support/linalg.hpp"

namespace twosms {

Problem restrict_to(const Problem& problem, const Matrix& basis) {
    Matrix rows(problem.size(), basis.rows);
    for (size_t i = 0; i < rows.rows; ++i) {
        for (size_t j = 0; j < rows.cols; ++j) rows[i][j] = dot(basis[j], problem.rows[i]);
    }
    return {rows, problem.weights};
}

bool Flats::finish(std::span<const int32_t> open, Values centre, Ticks lost, Best& best,
                   Meter& meter) {
    std::vector<int32_t> key(open.begin(), open.end());
    auto known = solved_.find(key);
    meter.add(200 + 4 * open.size());
    if (known == solved_.end() ||
        (known->second.best.cells().empty() && known->second.limit < best.limit() - lost)) {
        Matrix rows(0, problem_.dim());
        rows.data.reserve(open.size() * rows.cols);
        std::vector<Ticks> weights;
        for (const int32_t i : open) {
            rows.append(problem_.rows[static_cast<size_t>(i)]);
            weights.push_back(problem_.weights[static_cast<size_t>(i)]);
        }
        Solved solved{
            .basis = row_space(rows), .best = best.branch(lost), .limit = best.limit() - lost};
        meter.add(1000 + 2 * rows.cols * rows.data.size());
        if (solved.basis.rows == problem_.dim()) return false;
        const Problem smaller = restrict_to({rows, weights}, solved.basis);
        if (!prove(smaller, solved.best, meter).finished) return false;
        known = solved_.insert_or_assign(std::move(key), std::move(solved)).first;
    }
    const Solved& solved = known->second;
    return lost + solved.best.loss() > best.limit() ||
           offer_cells(solved, open, centre, best, meter);
}

// Every cell of the smaller problem touches the flat. So if some point of the flat signs the other
// rows as the box does, a short step from it enters each of those cells with the box's signs kept.
bool Flats::offer_cells(const Solved& solved, std::span<const int32_t> open, Values centre,
                        Best& best, Meter& meter) const {
    Vector anchor = to_vector(centre);
    remove_span(solved.basis, anchor);
    if (norm(anchor) < 1e-3) return false;
    normalise(anchor);

    meter.add(2 * problem_.rows.data.size());
    double clearance = 1;
    Ticks expected = solved.best.loss();
    for (size_t i = 0, n = 0; i < problem_.size(); ++i) {
        if (n < open.size() && std::cmp_equal(open[n], i)) {
            ++n;
            continue;
        }
        const bool right = dot(problem_.rows[i], centre) > 0;
        clearance = std::min(clearance, (right ? 1 : -1) * dot(problem_.rows[i], anchor));
        if (clearance < kLeastMargin) return false;
        if (!right) expected += problem_.weights[i];
    }
    return std::ranges::all_of(solved.best.cells(), [&](const auto& cell) {
        Vector point = anchor;
        add_scaled(point, clearance / 2, combine(solved.basis, cell.second));
        meter.add(problem_.rows.data.size());
        return best.offer(problem_, std::move(point)) == expected;
    });
}

}  // namespace twosms
