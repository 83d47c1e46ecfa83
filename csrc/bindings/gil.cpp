#include "bindings/gil.hpp"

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

}  // namespace

void find_main_thread() {
    main_thread() =
        py::module_::import("threading").attr("main_thread")().attr("ident").cast<uint64_t>();
    if (const auto os = py::module_::import("os"); py::hasattr(os, "register_at_fork")) {
        const py::cpp_function promote([] { main_thread() = PyThread_get_thread_ident(); });
        os.attr("register_at_fork")(py::arg("after_in_child") = promote);
    }
}

WithoutGil::~WithoutGil() {
    try {
        PyEval_RestoreThread(state_);
    } catch (...) {
        // The interpreter is exiting, and ends this thread by unwinding it. That would abort the
        // process here, and free Python objects without the GIL further up. So wait for the end,
        // as Python itself does from 3.14.
        while (true) std::this_thread::sleep_for(std::chrono::hours(1));
    }
}

std::function<void()> signal_check() {
    if (PyThread_get_thread_ident() != main_thread()) return {};
    return [] {
        const py::gil_scoped_acquire gil;
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    };
}

}  // namespace twosms::bindings
