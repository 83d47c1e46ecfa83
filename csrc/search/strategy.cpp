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

class Strategy {
  public:
    Strategy(const Problem& problem, Findings& found, const Runner& runner,
             const Listener& listener)
        : problem_(problem), found_(found), runner_(runner), listener_(listener) {}

    Ticks prove_within(Work budget) && {
        const bool cones_first = cones_look_quickest();
        if (cones_first) {
            Meter meter = meter_for(budget < kNoBudget ? budget / 3 * 2 : budget);
            search_cones(meter);
            if (is_proved()) return bound_;
            if (budget < kNoBudget) budget -= std::min(budget, meter.spent());
        }

        // A proof far beyond its budget gets a tenth of it, for the sake of a bound.
        const auto allowed = static_cast<double>(budget);
        const double forecast = proof_work(problem_, wrong_rows());
        const bool hopeless = budget < kNoBudget && forecast > 20 * allowed;
        Meter meter = meter_for(hopeless ? budget / 10 : budget);
        meter.report(found_.loss(), bound_);
        if (found_.loss() > 0) {  // a proof is the quicker for a good point to beat
            look_around(std::min(forecast, allowed) / 16);
        }
        const Proof proof = prove(problem_, found_.whitened, meter);
        raise_bound(proof.bound);

        if (!proof.finished && !cones_first && can_use_cones(problem_)) {
            if (meter.left() > 0) {  // so it has met cells too thin for whitened rows
                search_cones(meter);
            } else if (!is_proved() && grouped(problem_.size() / 8)) {
                Meter extra = meter_for(budget / 3);
                search_cones(extra);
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

    void search_cones(Meter& meter) {
        if (runner_.late()) return;
        raise_bound(prove_by_cones(problem_, bound_, found_.whitened, found_.originals, meter));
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
