// The regions that a branch and bound has yet to search, and the order in which it takes them.
#pragma once

#include <algorithm>
#include <map>

#include "search/meter.hpp"
#include "search/problem.hpp"

namespace twosms {

inline constexpr Ticks kNoRegion = std::numeric_limits<Ticks>::max();

/// What one task leaves behind. A region's `bound` is a loss that none of its points is below.
template <class Region>
struct Searched {
    Best best;
    std::vector<Region> postponed;  ///< what remained when the task had done its share of work
    Ticks abandoned = kNoRegion;    ///< the least bound of what rounding left undecided
    Work on_flats = 0;              ///< the work spent where many planes meet
};

/// Deep regions are small, and cheaper to finish than to take up again. So a task may overrun its
/// share by an eighth for each step of `smallness`.
inline bool should_postpone(const Meter& meter, Work share, size_t smallness) {
    return meter.left() == 0 ||
           (meter.spent() > share && meter.spent() / (8 + smallness) > share / 8);
}

/// A tree gives its `roots`, the `startup` work of a task, and the `search` of one region.
template <class Tree>
class Frontier {
  public:
    using Region = Tree::Region;

    explicit Frontier(const Problem& problem) : tree_(problem), share_(8 * tree_.startup()) {
        for (Region& root : tree_.roots()) queue_.emplace(0, std::move(root));
    }

    [[nodiscard]] Work spent() const { return spent_; }
    [[nodiscard]] Work on_flats() const { return on_flats_; }
    [[nodiscard]] bool has_work(const Best& best) const { return lowest_queued() <= best.limit(); }

    /// No point that is yet to be found has a smaller loss.
    [[nodiscard]] Ticks bound() const { return std::min(abandoned_, lowest_queued()); }

    /// The work that one task is meant to do.
    [[nodiscard]] Work share() const { return share_; }

    /// Searches the regions with the lowest bounds, for about `allowance` at most. The tasks of a
    /// batch see the best point as it stood when the batch began, and their findings are taken in
    /// order. That is why threads change nothing.
    void advance(Work allowance, Best& best, Meter& meter) {
        const size_t count = std::clamp<Work>(allowance / share_, 1, kBatch);
        std::vector<Region> batch;
        while (batch.size() < count && has_work(best)) {
            batch.push_back(std::move(queue_.extract(queue_.begin()).mapped()));
        }
        const Runner runner =
            meter.runner().for_work(static_cast<double>(spent_ + tree_.startup()));
        const Work share = std::min(share_, meter.left() / batch.size() / 4);
        const Work budget = std::min(meter.left() / 8, 2 * allowance);
        std::vector<Work> costs(batch.size());
        std::vector<Searched<Region>> results(batch.size(), {.best = best.branch()});
        runner.for_each(batch.size(), [&](size_t n) {
            Meter own(budget, runner.serial());
            results[n] = tree_.search(std::move(batch[n]), best.branch(), share, own);
            costs[n] = own.spent();
        });
        for (size_t n = 0; n < batch.size(); ++n) {
            spent_ += costs[n];
            on_flats_ += results[n].on_flats;
            meter.add(costs[n]);
            best.absorb(results[n].best);
            for (Region& region : results[n].postponed) {
                queue_.emplace(region.bound, std::move(region));
            }
            abandoned_ = std::min(abandoned_, results[n].abandoned);
        }
        queue_.erase(queue_.upper_bound(best.limit()), queue_.end());
        // Longer tasks leave fewer regions behind, which keeps the queue of a long search small.
        share_ = std::max({share_, std::min(spent_ / 32, 64 * tree_.startup()), spent_ / 1024});
    }

  private:
    static constexpr size_t kBatch = 32;

    [[nodiscard]] Ticks lowest_queued() const {
        return queue_.empty() ? kNoRegion : queue_.begin()->first;
    }

    Tree tree_;
    std::multimap<Ticks, Region> queue_;
    Ticks abandoned_ = kNoRegion;
    Work spent_ = 0;
    Work on_flats_ = 0;
    Work share_;
};

}  // namespace twosms
