#include "search/explore.hpp"

#include <algorithm>

#include "search/evolution.hpp"
#include "search/walk.hpp"

namespace twosms {
namespace {

constexpr size_t kRounds = 3;
constexpr size_t kMostWalks = 96;
constexpr size_t kThinning = 4;  // one walk in this many goes on to the next round

/// A good point for a random sample of the rows. Small samples lead to far-flung points, each the
/// best for some part of the data. Rows too heavy to be lost, such as constraints, are in every
/// sample.
Vector sampled_start(const Problem& problem, const Best& best, Random& random,
                     const Runner& runner) {
    const auto size = static_cast<double>(problem.size());
    const auto wanted = static_cast<double>((4 * problem.dim()) << random.below(6));
    const double share = std::min(0.5, wanted / size);
    std::vector<Ticks> weights = problem.weights;
    for (Ticks& weight : weights) {
        if (weight <= best.loss() && random.uniform() > share) weight = 0;
    }
    const Problem sample(problem.rows, weights);
    Vector start(problem.dim());
    for (double& value : start) value = random.bell();
    normalise(start);
    // From a random point, evolution might never find its way inside the constraints.
    if (!best.cells().empty() && std::ranges::max(weights) > best.loss()) start = best.point();
    return evolve(sample, start, {.generations = 40}, runner, random.bits());
}

}  // namespace

void explore(const Problem& problem, Best& best, Work work, const Runner& runner) {
    if (work < shortest_walk(problem) / 2) return;
    const double weight = problem.losable_weight(best.loss());
    const Work per_round = work / kRounds;
    std::vector<Best> walks(std::clamp<size_t>(per_round / shortest_walk(problem), 1, kMostWalks),
                            Best(false));
    if (!best.cells().empty()) walks.front().offer(problem, best.point());

    for (size_t round = 0; round < kRounds; ++round) {
        runner.for_each(walks.size(), [&](size_t n) {
            if (runner.late()) return;
            Random random(work + round, n);
            if (walks[n].cells().empty()) {
                walks[n].offer(problem, sampled_start(problem, best, random, runner.serial()));
            }
            Meter own(per_round / walks.size(), runner.serial());
            walk(problem, walks[n], weight * 0.8 * (1 + random.uniform()), random, own);
        });
        std::ranges::stable_sort(walks, {}, &Best::loss);
        for (const Best& found : walks) best.absorb(found);
        walks.resize((walks.size() + kThinning - 1) / kThinning, best);
    }
}

}  // namespace twosms
