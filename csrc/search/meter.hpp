// Counts work, so that a budget ends a search at the same place on every machine.
#pragma once

#include <cstdint>

#include "search/ticks.hpp"
#include "support/runner.hpp"

namespace twosms {

/// One unit takes about a nanosecond.
using Work = uint64_t;

inline constexpr Work kNoBudget = Work{1} << 62U;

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

    void report(Ticks loss, Ticks bound) const {
        if (listener_) listener_(loss, bound);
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
