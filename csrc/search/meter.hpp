// Counts work, so that a budget ends a search at the same place on every machine.
#pragma once

#include <cstdint>

#include "support/runner.hpp"

namespace twosms {

/// One unit takes about a nanosecond.
using Work = uint64_t;

class Meter {
  public:
    Meter(Work budget, Runner runner) : budget_(budget), runner_(std::move(runner)) {}

    void add(Work work) {
        spent_ += work;
        if (spent_ < next_poll_) return;
        next_poll_ = spent_ + 1'000'000;
        runner_.poll();
    }

    [[nodiscard]] Work spent() const { return spent_; }
    [[nodiscard]] Work left() const { return spent_ < budget_ ? budget_ - spent_ : 0; }
    [[nodiscard]] const Runner& runner() const { return runner_; }

  private:
    Work budget_;
    Work spent_ = 0;
    Work next_poll_ = 0;
    Runner runner_;
};

}  // namespace twosms
