// Counts work, so that a budget ends a search at the same place on every machine.
#pragma once

#include <algorithm>
#include <cstdint>

#include "search/ticks.hpp"
#include "support/runner.hpp"

namespace twosms {

/// One unit takes about a nanosecond.
using Work = uint64_t;

inline constexpr Work kNoBudget = Work{1} << 62U;

/// What finding ties may cost beyond a few times the proof, and what choosing among them may cost.
inline constexpr Work kWorkOnTies = 100'000'000;

/// Hears the least loss so far, and a bound that no loss is below.
using Listener = std::function<void(Ticks loss, Ticks bound)>;

/// The runner's deadline, if it has one, ends the budget early.
class Meter {
  public:
    Meter(Work budget, Runner runner, Listener listener = {})
        : budget_(budget), runner_(std::move(runner)), listener_(std::move(listener)) {}

    void add(Work work) {
        spent_ += work;
        if (spent_ < next_poll_) return;
        next_poll_ = spent_ + 1'000'000;
        runner_.poll();
        if (runner_.late()) budget_ = 0;
    }

    /// Tells the listener how a search stands. Once its bound has met its loss, only ties are left
    /// to find, and the search that a caller listens to gets little more work for them.
    void report(Ticks loss, Ticks bound) {
        if (!listener_) return;
        listener_(loss, bound);
        if (bound >= loss) budget_ = std::min(budget_, kWorkOnTies + 8 * spent_);
    }

    [[nodiscard]] Work spent() const { return spent_; }
    [[nodiscard]] Work left() const { return spent_ < budget_ ? budget_ - spent_ : 0; }
    [[nodiscard]] const Runner& runner() const { return runner_; }

  private:
    Work budget_;
    Work spent_ = 0;
    Work next_poll_ = 0;
    Runner runner_;
    Listener listener_;
};

}  // namespace twosms
