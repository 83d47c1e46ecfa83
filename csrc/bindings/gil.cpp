#include "bindings/gil.hpp"

#include <pybind11/numpy.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace twosms::bindings {
namespace {

namespace py = pybind11;

std::atomic<uint64_t>& main_thread() {
    static std::atomic<uint64_t> ident = 0;
    return ident;
}

/// Callbacks end before the interpreter begins to exit. Windows and macOS end a daemon thread
/// without unwinding it, which would free its stack while its workers still use it.
struct Callbacks {
    std::atomic<bool> closed = false;
    std::atomic<int> running = 0;
};

Callbacks& callbacks() {
    static Callbacks state;
    return state;
}

void close_callbacks() {
    callbacks().closed = true;
    const WithoutGil no_gil;
    // One may be stuck on a full pipe, or belong to the process that forked this one.
    for (int waits = 0; callbacks().running > 0 && waits < 500; ++waits) {
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
}

/// Counts a callback as running for as long as it lives.
struct Running {
    Running() { ++callbacks().running; }
    Running(const Running&) = delete;
    Running& operator=(const Running&) = delete;
    ~Running() { --callbacks().running; }
};

/// Takes the GIL back for as long as it lives.
class WithGil {
  public:
    explicit WithGil(PyThreadState* state) {
        unless_exiting([&] { PyEval_RestoreThread(state); });
    }
    WithGil(const WithGil&) = delete;
    WithGil& operator=(const WithGil&) = delete;
    ~WithGil() { PyEval_SaveThread(); }
};

}  // namespace

void prepare_for_threads() {
    py::dtype::of<double>();  // the first use of NumPy sets it up
    py::module_::import("atexit").attr("register")(py::cpp_function(close_callbacks));
    main_thread() =
        py::module_::import("threading").attr("main_thread")().attr("ident").cast<uint64_t>();
    if (const auto os = py::module_::import("os"); py::hasattr(os, "register_at_fork")) {
        const py::cpp_function promote([] { main_thread() = PyThread_get_thread_ident(); });
        os.attr("register_at_fork")(py::arg("after_in_child") = promote);
    }
}

void sleep_until_exit() {
    while (true) std::this_thread::sleep_for(std::chrono::hours(1));
}

WithoutGil::~WithoutGil() {
    unless_exiting([&] { PyEval_RestoreThread(state_); });
}

void Callback::call(const std::function<py::tuple()>& make_arguments) const {
    const Running running;
    if (function_.is_none() || callbacks().closed) return;
    const WithGil gil(state_);
    const py::tuple arguments = make_arguments();
    const auto answer = py::reinterpret_steal<py::object>(
        unless_exiting([&] { return PyObject_CallObject(function_.ptr(), arguments.ptr()); }));
    if (!answer) throw py::error_already_set();
}

std::function<void()> signal_check() {
    if (PyThread_get_thread_ident() != main_thread()) return [] {};
    return [] {
        const py::gil_scoped_acquire gil;
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    };
}

}  // namespace twosms::bindings
