#include "support/runner.hpp"

#include <algorithm>
#include <atomic>
#include <cfenv>
#include <chrono>
#include <cmath>
#include <future>
#include <system_error>
#include <thread>
#include <vector>

namespace twosms {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds kCheckEvery{50};
constexpr double kWorthThreads = 3e5;

double clock_seconds() {
    return std::chrono::duration<double>(Clock::now().time_since_epoch()).count();
}

/// Unwinds a job after another one has failed.
struct Stopped : std::exception {};

}  // namespace

struct Runner::Shared {
    std::function<void()> check;
    std::thread::id owner = std::this_thread::get_id();
    Clock::time_point checked = Clock::now();
    std::atomic<bool> stopped = false;
};

Runner::Runner(size_t threads, std::function<void()> check)
    : threads_(threads), shared_(std::make_shared<Shared>()) {
    shared_->check = std::move(check);
}

Runner Runner::serial() const {
    Runner copy = *this;
    copy.threads_ = 1;
    return copy;
}

Runner Runner::for_work(double work) const {
    return work < kWorthThreads ? serial() : *this;
}

Runner Runner::within(double seconds) const {
    Runner copy = *this;
    copy.deadline_ = clock_seconds() + seconds;
    return copy;
}

double Runner::seconds_left() const {
    return std::isinf(deadline_) ? deadline_ : deadline_ - clock_seconds();
}

void Runner::after_check(std::function<void()> more) const {
    if (!shared_->check) return;
    shared_->check = [first = shared_->check, second = std::move(more)] {
        first();
        second();
    };
}

void Runner::poll() const {
    if (shared_->stopped) throw Stopped();
    if (!shared_->check || std::this_thread::get_id() != shared_->owner) return;
    if (const auto now = Clock::now(); now - shared_->checked > kCheckEvery) {
        shared_->checked = now;
        shared_->check();
    }
}

void Runner::for_each(size_t count, const std::function<void(size_t)>& job) const {
    std::atomic<size_t> next = 0;
    const auto take_jobs = [&] {
        for (size_t i = next++; i < count; i = next++) {
            poll();
            job(i);
        }
    };
    if (std::min(threads_, count) <= 1) {
        take_jobs();
        return;
    }

    std::exception_ptr failure;
    const auto guarded = [&](const auto& work) {
        try {
            work();
        } catch (...) {
            if (!shared_->stopped.exchange(true)) failure = std::current_exception();
        }
    };
    // On Windows a new thread may start with another precision, which would change exp and log.
    std::fenv_t arithmetic{};
    std::fegetenv(&arithmetic);
    const auto work_alike = [&] {
        std::fesetenv(&arithmetic);
        guarded(take_jobs);
    };
    std::vector<std::future<void>> workers;
    while (workers.size() + 1 < std::min(threads_, count)) {
        try {
            workers.push_back(std::async(std::launch::async, work_alike));
        } catch (const std::system_error&) {
            break;  // the system grants no more threads; those running share the jobs
        }
    }
    guarded(take_jobs);
    for (auto& worker : workers) {
        while (worker.wait_for(kCheckEvery) != std::future_status::ready) guarded([&] { poll(); });
    }
    workers.clear();
    if (failure) std::rethrow_exception(failure);
}

}  // namespace twosms
