#include "search/proof.hpp"

#include <algorithm>
#include <numeric>

#include "search/conflicts.hpp"
#include "search/descent.hpp"
#include "search/flats.hpp"
#include "search/sweep.hpp"
#include "support/linalg.hpp"

namespace twosms {
namespace {

constexpr size_t kBatch = 32;  // tasks between two exchanges of the best point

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

/// Tasks in a batch see the best point as it stood when the batch began, and their findings are
/// taken in order. That is why threads change nothing. The lowest bounds go first.
Proof branch_and_bound(const Cube& cube, Best& best, Meter& meter) {
    std::multimap<Ticks, Box> queue;
    for (Box& face : cube.faces()) queue.emplace(0, std::move(face));
    Ticks abandoned = std::numeric_limits<Ticks>::max();
    const auto lowest_open = [&] {
        return std::min(abandoned, queue.empty() ? abandoned : queue.begin()->first);
    };
    const Work startup = 10'000 + 12 * cube.problem.rows.data.size();

    for (Work share = 8 * startup; !queue.empty() && meter.left() > 0;) {
        meter.report(best.loss(), std::min(lowest_open(), best.loss()));
        std::vector<Box> batch;
        while (batch.size() < kBatch && !queue.empty()) {
            batch.push_back(std::move(queue.extract(queue.begin()).mapped()));
        }
        const Runner runner = meter.runner().for_work(static_cast<double>(meter.spent() + startup));
        std::vector<Meter> meters(batch.size(), Meter(meter.left() / 8, runner.serial()));
        std::vector<Descended> results(batch.size(), {.best = best.branch()});
        runner.for_each(batch.size(), [&](size_t n) {
            Meter own = meters[n];  // on this thread's stack, away from its neighbours' cache lines
            results[n] = descend(cube, std::move(batch[n]), best.branch(),
                                 std::min(share, meter.left() / batch.size()), own);
            meters[n] = own;
        });
        for (size_t n = 0; n < batch.size(); ++n) {
            meter.add(meters[n].spent());
            best.absorb(results[n].best);
            for (Box& box : results[n].postponed) queue.emplace(box.lost, std::move(box));
            for (const Box& box : results[n].abandoned) abandoned = std::min(abandoned, box.lost);
        }
        queue.erase(queue.upper_bound(best.limit()), queue.end());
        share = std::max(share, std::min(meter.spent() / 8, 64 * startup));
    }
    return {.bound = std::min(lowest_open(), best.loss()),
            .finished = lowest_open() > best.limit()};
}

/// Boxes multiply with the dimension, and conflicts with the wrong rows. Tries conflicts first
/// where the wrong rows are the fewer.
bool solved_by_conflicts(const Problem& problem, Best& best, Meter& meter) {
    const auto dim = static_cast<double>(problem.dim());
    const double wrong = static_cast<double>(best.loss()) / problem.typical_weight();
    if (wrong > std::min(dim - 3, 12.0)) return false;
    std::vector<int32_t> all(problem.size());
    std::iota(all.begin(), all.end(), 0);
    const double boxes = std::min(1e3 * std::pow(4, dim), 1e18);
    Meter trial(std::min(meter.left() / 2, static_cast<Work>(boxes)), meter.runner());
    const bool solved = search_conflicts(problem, all, Matrix(0, problem.dim()), 0, best, trial);
    meter.add(trial.spent());
    return solved;
}

/// Boxes are most even near the middle of a face, so the likely answer is turned to lie there.
/// A slight tilt keeps the planes of gridded rows off the sides of the boxes.
Matrix facing_best(const Problem& problem, const Best& best) {
    Vector front = best.cells().empty() ? problem.mean_direction() : best.point();
    add_scaled(front, 0.01, generic_direction(problem.dim()));
    normalise(front);
    return rotation_to(front);
}

}  // namespace

Proof prove(const Problem& problem, Best& best, Meter& meter) {
    meter.add(2000 + 16 * problem.rows.data.size());
    if (problem.size() == 0) {
        best.offer(problem, generic_direction(problem.dim()));
    } else if (const Matrix span = row_space(problem.rows); span.rows < problem.dim()) {
        return on_basis(problem, span, best, [&](const Problem& smaller, Best& found) {
            return prove(smaller, found, meter);
        });
    } else if (problem.dim() == 1) {
        for (const double sign : {1.0, -1.0}) best.offer(problem, {sign});
    } else if (problem.dim() == 2) {
        meter.add(50 * problem.size());
        for (Vector& point : Circle(problem.rows).all_best(problem.weights)) {
            meter.add(problem.rows.data.size());
            best.offer(problem, std::move(point));
        }
    } else if (!solved_by_conflicts(problem, best, meter)) {
        return on_basis(problem, facing_best(problem, best), best,
                        [&](Problem turned, Best& found) {
                            return branch_and_bound(Cube(std::move(turned)), found, meter);
                        });
    }
    return {.bound = best.loss(), .finished = true};
}

}  // namespace twosms
