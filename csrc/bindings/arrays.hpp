// Conversions between NumPy arrays and the core's types, and the way the core is called.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "bindings/gil.hpp"
#include "support/checks.hpp"
#include "support/runner.hpp"

namespace twosms::bindings {

namespace py = pybind11;

template <class T>
using ArrayOf = py::array_t<T, py::array::c_style | py::array::forcecast>;
using Array = ArrayOf<double>;

template <class T>
std::span<const T> span_of(const ArrayOf<T>& array) {
    require(array.ndim() == 1, "Expected a one-dimensional array.");
    return {array.data(), static_cast<size_t>(array.size())};
}

template <class T>
std::span<const T> span_of(const ArrayOf<T>& array, size_t size) {
    require(static_cast<size_t>(array.size()) == size, "The arrays differ in length.");
    return span_of(array);
}

inline MatrixView view_of(const Array& array) {
    require(array.ndim() == 2, "Expected a two-dimensional array.");
    return {array.data(), static_cast<size_t>(array.shape(0)), static_cast<size_t>(array.shape(1))};
}

inline MatrixView view_of(const Array& array, size_t cols) {
    require(view_of(array).cols == cols, "The arrays differ in their number of columns.");
    return view_of(array);
}

/// Hands the values to NumPy without copying them.
template <class T>
py::array_t<T> to_numpy(std::vector<T> values, const std::vector<size_t>& shape) {
    auto owned = std::make_unique<std::vector<T>>(std::move(values));
    const T* data = owned->data();
    const py::capsule owner(owned.release(),
                            [](void* held) { delete static_cast<std::vector<T>*>(held); });
    return py::array_t<T>(shape, data, owner);
}

template <class T>
py::array_t<T> to_numpy(std::vector<T> values) {
    const size_t size = values.size();
    return to_numpy(std::move(values), {size});
}

inline py::array_t<double> to_numpy(Matrix matrix) {
    return to_numpy(std::move(matrix.data), {matrix.rows, matrix.cols});
}

/// Calls work(runner) without the GIL. Ctrl-C stops it.
template <class Work>
auto released(size_t threads, Work work) {
    const WithoutGil no_gil;
    return work(Runner(threads, signal_check()));
}

void bind_terms(py::module_& module);
void bind_search(py::module_& module);
void bind_smooth(py::module_& module);
void bind_draws(py::module_& module);
void bind_histories(py::module_& module);
void bind_probit(py::module_& module);

}  // namespace twosms::bindings

/// Takes the place of pybind11's conversion, because NumPy gives up the GIL while it copies.
template <class T>
struct pybind11::detail::pyobject_caster<twosms::bindings::ArrayOf<T>> {
    using Array = twosms::bindings::ArrayOf<T>;
    PYBIND11_TYPE_CASTER(Array, handle_type_name<Array>::name);

    bool load(handle source, bool convert) {
        if (!convert && !Array::check_(source)) return false;
        value = twosms::bindings::unless_exiting([&] { return Array::ensure(source); });
        return static_cast<bool>(value);
    }

    static handle cast(const handle& array, return_value_policy /*policy*/, handle /*parent*/) {
        return array.inc_ref();
    }
};
