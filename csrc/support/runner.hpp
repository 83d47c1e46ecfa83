// Threads and interruption.
#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <memory>

namespace twosms {

/// Spreads independent jobs over threads, which are joined before each call returns.
class Runner {
  public:
    /// `check` is called now and then, on this thread only, and throws to stop the work.
    explicit Runner(size_t threads = 1, std::function<void()> check = {});

    /// A runner for work inside a job: one thread, stopped along with this one.
    [[nodiscard]] Runner serial() const;

    /// This runner if the work, in nanoseconds or so, repays starting threads; else `serial()`.
    [[nodiscard]] Runner for_work(double work) const;

    /// This runner, with a deadline that many seconds from now. Only work that asks heeds it.
    [[nodiscard]] Runner within(double seconds) const;

    /// Infinite without a deadline, and negative past it.
    [[nodiscard]] double seconds_left() const;
    [[nodiscard]] bool late() const { return seconds_left() <= 0; }

    /// Calls `more` after each check, if there is one. No job may be running.
    void after_check(std::function<void()> more) const;

    /// Calls job(0) to job(count - 1) in any order. The first exception stops all and is rethrown.
    void for_each(size_t count, const std::function<void(size_t)>& job) const;

    /// Throws if the work should stop. Long loops call this.
    void poll() const;

  private:
    struct Shared;
    size_t threads_;
    double deadline_ = std::numeric_limits<double>::infinity();
    std::shared_ptr<Shared> shared_;
};

}  // namespace twosms
