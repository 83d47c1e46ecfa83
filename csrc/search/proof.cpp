#include "search/proof.hpp"

#include <algorithm>

#include "search/boxes.hpp"
#include "search/cone.hpp"
#include "search/cone_tree.hpp"
#include "search/conflicts.hpp"
#include "search/costs.hpp"
#include "search/explore.hpp"
#include "search/flats.hpp"
#include "search/sweep.hpp"
#include "search/walk.hpp"
#include "support/linalg.hpp"

namespace twosms {
namespace {

/// Runs a proof on the axes of an orthonormal basis, and brings its points back.
template <class Search>
Proof on_basis(const Problem& problem, const Matrix& basis, Best& best, Search search) {
    Problem moved = restrict_to(problem, basis);
    Best found = best.branch();
    if (!best.cells().empty()) found.offer(moved, times(basis, best.point()));
    Proof proof = search(std::move(moved), found);
    for (const auto& [cell, point] : found.cells()) best.offer(problem, combine(basis, point));
    proof.bound = std::min(proof.bound, best.loss());
    return proof;
}

/// Offers the centres of the cells whose points are known for the originals, unless they are too
/// thin.
void offer_wide_cells(const Problem& problem, const Best& found, Best& best) {
    const Matrix originals = problem.original_rows();
    Work work = 0;
    for (const auto& [hash, point] : found.cells()) {
        if (work > kWorkOnTies) break;
        ConePoint centre = widest_point(turned_by(problem.rows, times(originals, point)));
        work += (centre.steps + 4) * problem.rows.data.size();
        if (centre.status == ConePoint::Status::found) best.offer(problem, std::move(centre.point));
    }
}

/// Two trees cover the sphere, and either one's end is a proof. The one that suits the problem
/// does most of the work. The other gets a little in case the choice is wrong, and so does the
/// search for a better point.
class BranchAndBound {
  public:
    BranchAndBound(const Problem& problem, Best& best, Meter& meter)
        : problem_(problem),
          best_(best),
          meter_(meter),
          weight_(weight_of_wrong_row(problem, best)),
          boxes_(problem),
          conflicts_(problem) {}

    Proof run() && {
        // Where a proof is unlikely the bound matters, and conflicts give the better one.
        const auto budget = static_cast<double>(meter_.left());
        const double for_bound = proof_work(problem_, wrong_rows()) > budget ? budget / 4 : 0;
        // A tree that ends with regions undecided has met cells too thin for either.
        while (meter_.left() > 0 && boxes_.has_work(best_) && conflicts_.has_work(best_)) {
            meter_.report(best_.loss(), std::min(bound(), best_.loss()));
            if (explore_if_due()) continue;
            const double hedge = static_cast<double>(spent()) / kOneIn;
            if (const double crowded = crowding(problem_.dim(), wrong_rows()); crowded < 1) {
                advance(conflicts_, boxes_, hedge);
            } else {
                // Flats hold up boxes and not conflicts, which may then do better than forecast.
                const double relief =
                    std::min(1.0, 4 / (crowded * crowded)) * static_cast<double>(boxes_.on_flats());
                advance(boxes_, conflicts_, hedge + relief + for_bound);
            }
        }
        return {.bound = std::min(bound(), best_.loss()), .finished = bound() > best_.limit()};
    }

  private:
    /// The other tree, and the search for a better point, each get one part in this many.
    static constexpr Work kOneIn = 32;

    [[nodiscard]] double wrong_rows() const { return static_cast<double>(best_.loss()) / weight_; }
    [[nodiscard]] Ticks bound() const { return std::max(boxes_.bound(), conflicts_.bound()); }
    [[nodiscard]] Work spent() const { return boxes_.spent() + conflicts_.spent(); }

    bool explore_if_due() {
        const Work due = spent() / kOneIn;
        if (due < std::max(2 * explored_, shortest_walk(problem_))) return false;
        const Work work = std::min(due - explored_, meter_.left());
        explore(problem_, best_, work, meter_.runner());
        meter_.add(work);
        explored_ = due;
        return true;
    }

    /// Gives the second tree its turn once `due` covers another of its tasks.
    template <class First, class Second>
    void advance(First& first, Second& second, double due) {
        const Work owed = std::max(static_cast<Work>(due), second.spent()) - second.spent();
        if (owed >= 2 * second.share()) {
            second.advance(owed / 2, best_, meter_);
        } else {
            first.advance(kNoBudget, best_, meter_);
        }
    }

    const Problem& problem_;
    Best& best_;
    Meter& meter_;
    double weight_;
    Frontier<BoxTree> boxes_;
    Frontier<ConflictTree> conflicts_;
    Work explored_ = 0;
};

/// Boxes are most even near the middle of a face, so the likely answer is turned to lie there.
/// A slight tilt keeps the planes of gridded rows off the sides of the boxes.
Matrix facing_best(const Problem& problem, const Best& best) {
    Vector front = best.cells().empty() ? problem.mean_direction() : best.point();
    add_scaled(front, 0.01, generic_direction(problem.dim()));
    normalise(front);
    return rotation_to(front);
}

Proof sweep_circle(const Problem& problem, Best& best, Meter& meter) {
    meter.add(50 * problem.size());
    const Circle circle(problem.rows);
    for (Vector& point : circle.all_best(problem.weights)) {
        meter.add(problem.rows.data.size());
        if (best.offer(problem, std::move(point)) > best.limit()) break;
    }
    for (std::array<Multiple, 2>& bounding_rows : circle.thin_arcs()) {
        if (!problem.confirms_sum(bounding_rows)) return {};
    }
    return {.bound = best.loss(), .finished = true};
}

Proof prove_in_span(const Problem& problem, Best& best, Meter& meter) {
    if (problem.dim() == 1) {
        for (const double sign : {1.0, -1.0}) best.offer(problem, {sign});
        return {.bound = best.loss(), .finished = true};
    }
    if (problem.dim() == 2) return sweep_circle(problem, best, meter);
    return on_basis(problem, facing_best(problem, best), best,
                    [&](const Problem& turned, Best& found) {
                        return BranchAndBound(turned, found, meter).run();
                    });
}

}  // namespace

Proof prove(const Problem& problem, Best& best, Meter& meter) {
    meter.add(2000 + 16 * problem.rows.data.size());
    if (problem.size() == 0) {
        best.offer(problem, generic_direction(problem.dim()));
        return {.bound = best.loss(), .finished = true};
    }
    const Matrix span = row_space(problem.rows);
    if (span.rows < problem.originals.cols && !problem.confirms_rank(span.rows)) return {};
    if (span.rows == problem.dim()) return prove_in_span(problem, best, meter);
    return on_basis(problem, span, best, [&](const Problem& smaller, Best& found) {
        return prove_in_span(smaller, found, meter);
    });
}

Ticks prove_by_cones(const Problem& problem, Ticks known, Best& best, Best& originals,
                     Meter& meter) {
    meter.add(100 * problem.size() * problem.originals.cols);
    Frontier<ConeTree> cones(problem);
    Best found = best.branch();
    const auto loss = [&] { return std::min(best.loss(), found.loss()); };
    const auto bound = [&] { return std::min(std::max(known, cones.bound()), loss()); };
    while (meter.left() > 0 && cones.has_work(found)) {
        meter.report(loss(), bound());
        cones.advance(kNoBudget, found, meter);
    }
    offer_wide_cells(problem, found, best);
    originals.absorb(found);
    return bound();
}

}  // namespace twosms
