// How far a search has come, for another thread to read.
#pragma once

#include <cstddef>
#include <mutex>

namespace twosms {

class Progress {
  public:
    struct State {
        size_t solved = 0;      ///< problems of the batch
        bool reported = false;  ///< whether a search has yet given the next two
        double score = 0;
        double upper_bound = 0;
    };

    void report(double score, double upper_bound) {
        const std::scoped_lock lock(mutex_);
        state_ = {
            .solved = state_.solved, .reported = true, .score = score, .upper_bound = upper_bound};
    }

    void count_solved() {
        const std::scoped_lock lock(mutex_);
        ++state_.solved;
    }

    [[nodiscard]] State state() const {
        const std::scoped_lock lock(mutex_);
        return state_;
    }

  private:
    mutable std::mutex mutex_;
    State state_;
};

}  // namespace twosms
