// Giving up the GIL, in a way that survives Ctrl-C and the interpreter's exit.
#pragma once

#include <pybind11/pybind11.h>

#include <functional>

namespace twosms::bindings {

/// Notes which thread receives Python's signals, and does pybind11's set-up of NumPy, which gives
/// up the GIL unguarded. The module calls this once, as it loads.
void prepare_for_threads();

[[noreturn]] void sleep_until_exit();

/// Makes a call of Python's C interface that may wait for the GIL.
///
/// If the interpreter is exiting, it ends a daemon thread there by unwinding it. Our frames would
/// then free Python objects without the GIL, or abort the process. So the thread sleeps instead,
/// as Python's own do from 3.14.
template <class Call>
auto unless_exiting(Call call) {
    try {
        return call();
    } catch (...) {
        sleep_until_exit();
    }
}

/// Releases the GIL for as long as it lives. Unlike pybind11's guard, it is safe in a daemon
/// thread.
class WithoutGil {
  public:
    WithoutGil() : state_(PyEval_SaveThread()) {}
    WithoutGil(const WithoutGil&) = delete;
    WithoutGil& operator=(const WithoutGil&) = delete;
    ~WithoutGil();

  private:
    PyThreadState* state_;
};

/// A Python function, or None, for the thread that made this to call while it is without the GIL.
class Callback {
  public:
    explicit Callback(pybind11::handle function) : function_(function) {}

    /// Throws what the function raises.
    template <class... Numbers>
    void operator()(Numbers... numbers) const {
        call([&] { return pybind11::make_tuple(numbers...); });
    }

  private:
    void call(const std::function<pybind11::tuple()>& make_arguments) const;

    pybind11::handle function_;
    PyThreadState* state_ = PyThreadState_Get();
};

/// A check for a `Runner`, which runs Python's signal handlers and throws what they raise. It does
/// nothing off the main thread, where no signal arrives.
std::function<void()> signal_check();

}  // namespace twosms::bindings
