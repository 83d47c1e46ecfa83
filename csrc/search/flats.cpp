#include "search/flats.hpp"

#include <algorithm>
#include <utility>

#include "search/prepared.hpp"
#include "search/proof.hpp"
#include "support/linalg.hpp"

namespace twosms {
namespace {

/// Whether the rows come so near to meeting that halving boxes will not part them. Around a point
/// that works down to the smallest box, but along a line the boxes soon grow too many.
bool nearly_meet(const Matrix& rows) {
    const size_t rank = row_space(rows, 1e-5).rows;
    return rank + 1 < rows.cols || (rank < rows.cols && row_space(rows, 1e-7).rows < rows.cols);
}

/// A bound on the loss, from a search on axes that are whitened for these rows alone.
Ticks magnified_bound(const Problem& part, Ticks limit, Meter& meter) {
    meter.add(50 * part.rows.data.size());
    const Prepared prepared(part.original_rows(), {}, Coordinates::whitened);
    const Problem merged = prepared.problem(part.weights);
    const Ticks unavoidable = (part.total - merged.total) / 2;  // between opposite rows
    if (unavoidable > limit) return unavoidable;
    Best found(false, limit - unavoidable);
    return unavoidable + prove(merged, found, meter).bound;
}

}  // namespace

Problem restrict_to(const Problem& problem, const Matrix& basis) {
    Problem moved = problem.subset({});
    moved.rows = Matrix(problem.size(), basis.rows);
    for (size_t i = 0; i < moved.size(); ++i) {
        for (size_t j = 0; j < basis.rows; ++j) moved.rows[i][j] = dot(basis[j], problem.rows[i]);
    }
    moved.weights = problem.weights;
    moved.total = problem.total;
    moved.sources = problem.sources;
    return moved;
}

std::optional<Ticks> Flats::finish(std::span<const int32_t> open, Values centre, Ticks lost,
                                   Best& best, Meter& meter) {
    std::vector<int32_t> key(open.begin(), open.end());
    auto known = solved_.find(key);
    meter.add(200 + 4 * open.size());
    if (known == solved_.end() ||
        (known->second.best.cells().empty() && known->second.limit < best.limit() - lost)) {
        std::optional<Solved> solved = solve(open, best.branch(lost), meter);
        if (!solved) return std::nullopt;
        known = solved_.insert_or_assign(std::move(key), std::move(*solved)).first;
    }
    const Solved& solved = known->second;
    if (lost + solved.bound > best.limit()) return kNoRegion;
    if (solved.basis.rows == 0) return lost + solved.bound;
    return offer_cells(solved, open, centre, best, meter) ? std::optional(kNoRegion) : std::nullopt;
}

std::optional<Flats::Solved> Flats::solve(std::span<const int32_t> open, const Best& wanted,
                                          Meter& meter) const {
    const Problem part = problem_.subset(open);
    meter.add(1000 + 2 * part.dim() * part.rows.data.size());
    if (!nearly_meet(part.rows)) return std::nullopt;

    Solved solved{.basis = row_space(part.rows), .best = wanted, .limit = wanted.limit()};
    if (solved.basis.rows < part.dim()) {
        const Proof proof = prove(restrict_to(part, solved.basis), solved.best, meter);
        solved.bound = proof.bound;
        if (proof.finished) return solved;
    }
    if (part.sources.empty() || meter.left() == 0) return std::nullopt;
    solved.basis = {};
    solved.best = wanted;
    if (part.size() < problem_.size()) solved.bound = magnified_bound(part, wanted.limit(), meter);
    return solved;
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
