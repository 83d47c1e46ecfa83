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
    if (function_.is_none()) return;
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
