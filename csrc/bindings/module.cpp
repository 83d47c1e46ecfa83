// The private module twosms._core. Its functions are described in twosms/_core.pyi.
#include <cstdlib>

#include "bindings/arrays.hpp"
#include "capi/capi.hpp"
#include "kernels/dispatch.hpp"

PYBIND11_MODULE(_core, module, pybind11::mod_gil_not_used()) {
    using namespace twosms;
    using namespace twosms::bindings;

    prepare_for_threads();
    py::register_local_exception_translator([](std::exception_ptr thrown) {
        try {
            std::rethrow_exception(std::move(thrown));
        } catch (const std::invalid_argument& error) {
            py::set_error(py::module_::import("twosms.errors").attr("DataError"), error.what());
        }
    });

    module.def("variants", &variants);
    module.def("variant", [] { return kernels().name; });
    module.def("use_variant", &use_variant);
    // NOLINTNEXTLINE(concurrency-mt-unsafe): read once, as the module loads
    if (const char* name = std::getenv("TWOSMS_SIMD"); name != nullptr && *name != '\0') {
        use_variant(name);
    }
    module.attr("c_api") = py::capsule(&c_api(), "twosms._core.c_api");

    bind_terms(module);
    bind_search(module);
    bind_smooth(module);
    bind_draws(module);
    bind_histories(module);
    bind_probit(module);
}
