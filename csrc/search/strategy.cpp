#include "search/strategy.hpp"

#include <algorithm>

#include "search/cone_tree.hpp"
#include "search/costs.hpp"
#include "search/explore.hpp"
#include "search/proof.hpp"
#include "search/walk.hpp"

namespace twosms {
namespace {

/// The square of the sum of the roots of the groups' shares: their number, if they are equal. A
/// group's least loss is too hopeful by about the root of its size, so the tree of cones suffers
/// from this and not from the mere count.
double effective_parts(const Grouping& grouping) {
    Vector sizes(grouping.parts.rows);
    for (const uint32_t group : grouping.group) ++sizes[group];
    double roots = 0;
    for (const double size : sizes) roots += std::sqrt(size);
    return roots * roots / static_cast<double>(grouping.group.size());
}

/// Whether a twentieth of a sample of the rows hold a value that is tiny beside their others.
bool has_tiny_values(const Problem& problem) {
    size_t sampled = 0;
    size_t tiny = 0;
    for (size_t i = 0; i < problem.size(); i += 1 + problem.size() / 128, ++sampled) {
        const Values row = problem.originals[problem.sources[i].row];
        const double small = 1e-6 * max_abs(row);
        tiny += static_cast<size_t>(
            std::ranges::any_of(row, [&](double x) { return x != 0 && std::abs(x) < small; }));
    }
    return 20 * tiny > sampled;
}

class Strategy {
  public:
    Strategy(const Problem& problem, Findings& found, const Runner& runner,
             const Listener& listener)
        : problem_(problem), found_(found), runner_(runner), listener_(listener) {}

    Ticks prove_within(Work budget) && {
        const bool cones_first = cones_look_quickest();
        if (cones_first) budget -= search_cones(budget < kNoBudget ? budget / 3 * 2 : budget);
        if (cones_first && is_proved()) return bound_;

        // A proof far beyond its budget gets a tenth of it, for the sake of a bound.
        const auto allowed = static_cast<double>(budget);
        const double forecast = proof_work(problem_, wrong_rows());
        const bool hopeless = budget < kNoBudget && forecast > 20 * allowed;
        const Work for_proof = hopeless ? budget / 10 : budget;
        // Tiny values can stall the whitened trees, and in few dimensions cones do without them.
        const bool may_stall = !cones_first && problem_.dim() <= 4 && can_use_cones(problem_) &&
                               has_tiny_values(problem_);
        Meter meter = meter_for(may_stall ? std::min(for_proof, kDefaultBudget) / 16 : for_proof);
        meter.report(found_.loss(), bound_);
        if (found_.loss() > 0) {  // a proof is the quicker for a good point to beat
            look_around(std::min(forecast, allowed) / 16);
        }
        const Proof proof = prove(problem_, found_.whitened, meter);
        raise_bound(proof.bound);

        if (!proof.finished && !cones_first && can_use_cones(problem_)) {
            // With budget to spare, the proof can only have stopped at cells that are too thin.
            if (may_stall || meter.left() > 0) {
                search_cones(for_proof - std::min(for_proof, meter.spent()));
            } else if (!is_proved() && grouped(problem_.size() / 8)) {
                search_cones(budget / 3);
            }
        }
        if (!is_proved()) {
            meter.report(found_.loss(), bound_);
            look_around(5e7 + allowed * (hopeless ? 0.8 : 0.15));
        }
        return std::min(bound_, found_.loss());
    }

  private:
    [[nodiscard]] bool is_proved() const { return bound_ >= found_.loss(); }

    [[nodiscard]] double wrong_rows() const {
        const Best& best = found_.whitened;
        return static_cast<double>(best.loss()) / weight_of_wrong_row(problem_, best);
    }

    [[nodiscard]] std::optional<Grouping> grouped(size_t most_parts) const {
        return group_by_parts(problem_.original_rows(), most_parts);
    }

    /// Boxes are quick in three dimensions, and conflicts with few wrong rows.
    [[nodiscard]] bool cones_look_quickest() const {
        if (problem_.dim() <= 3 || !can_use_cones(problem_)) return false;
        if (crowding(problem_.dim(), wrong_rows()) < 0.5) return false;
        const std::optional<Grouping> grouping =
            grouped(std::min<size_t>(problem_.size() / 4, 200));
        return grouping && effective_parts(*grouping) <= 45;
    }

    /// Each search reports the best that any has reached.
    [[nodiscard]] Meter meter_for(Work budget) const {
        return {budget, runner_, [this](Ticks loss, Ticks bound) {
                    listener_(std::min(loss, found_.loss()), std::max(bound, bound_));
                }};
    }

    void raise_bound(Ticks bound) { bound_ = std::min(std::max(bound_, bound), found_.loss()); }

    /// Returns how much of the budget is used up.
    Work search_cones(Work budget) {
        if (runner_.late()) return budget;
        Meter meter = meter_for(budget);
        raise_bound(prove_by_cones(problem_, bound_, found_.whitened, found_.originals, meter));
        return budget < kNoBudget ? std::min(budget, meter.spent()) : 0;
    }

    /// Spends as much on good points as is enough for this size of problem, within what is allowed.
    void look_around(double allowed) {
        const size_t dim = problem_.dim();
        if (dim <= 2) return;
        const auto enough = static_cast<double>(8 * dim * dim * shortest_walk(problem_));
        const double half_the_time = std::max(0.0, 5e8 * runner_.seconds_left());
        const auto work = static_cast<Work>(std::min({enough, allowed, half_the_time}));
        explore(problem_, found_.whitened, work, runner_);
    }

    const Problem& problem_;
    Findings& found_;
    const Runner& runner_;
    const Listener& listener_;
    Ticks bound_ = 0;
};

}  // namespace

bool can_use_cones(const Problem& problem) {
    return problem.size() > 0 && problem.originals.cols <= kMostConeColumns;
}

Ticks find_and_prove(const Problem& problem, Findings& found, const Solver& solver,
                     const Runner& runner, const Listener& listener) {
    Best& best = found.whitened;
    listener(best.loss(), 0);
    if (problem.size() > 0 && problem.dim() > (solver.prove ? 2U : 1U)) {
        best.offer(problem, evolve(problem, best.point(), solver.evolution, runner));
    }
    if (!solver.prove && problem.dim() > 1) return 0;
    return Strategy(problem, found, runner, listener).prove_within(solver.budget);
}

}  // namespace twosms
