// Giving up the GIL, in a way that survives Ctrl-C and the interpreter's exit.
#pragma once

#include <pybind11/pybind11.h>

#include <functional>

namespace twosms::bindings {

/// Notes which thread receives Python's signals. The module calls this once, as it loads.
void find_main_thread();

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

/// A check for a `Runner`, which runs Python's signal handlers and throws what they raise. It is
/// empty off the main thread: no signal arrives there, and to ask for the GIL at exit would end
/// the thread while its workers still use its stack.
std::function<void()> signal_check();

}  // namespace twosms::bindings
