#include "terms/terms.hpp"

#include <algorithm>

#include "bindings/arrays.hpp"
#include "kernels/dispatch.hpp"

namespace twosms::bindings {
namespace {

Panel panel_of(const ArrayOf<int8_t>& y, const Array& x, const ArrayOf<int64_t>& period,
               const ArrayOf<int64_t>& starts) {
    const size_t rows = view_of(x).rows;
    const Panel panel{.y = span_of(y, rows),
                      .x = view_of(x),
                      .period = span_of(period, rows),
                      .starts = span_of(starts)};
    require(!panel.starts.empty() && panel.starts.front() == 0 && panel.starts.back() == y.size() &&
                std::ranges::is_sorted(panel.starts),
            "The starts of the individuals must ascend from zero to the number of rows.");
    return panel;
}

size_t count(const ArrayOf<int8_t>& y, const Array& x, const ArrayOf<int64_t>& period,
             const ArrayOf<int64_t>& starts, TermKind kind, bool adjacent_only) {
    const Panel panel = panel_of(y, x, period, starts);
    return released(1, [&](const Runner&) { return count_terms(panel, {kind, adjacent_only}); });
}

py::tuple build(const ArrayOf<int8_t>& y, const Array& x, const ArrayOf<int64_t>& period,
                const ArrayOf<int64_t>& starts, TermKind kind, bool adjacent_only) {
    const Panel panel = panel_of(y, x, period, starts);
    Terms terms = released(
        1, [&](const Runner& runner) { return build_terms(panel, {kind, adjacent_only}, runner); });
    return py::make_tuple(to_numpy(std::move(terms.entity)), to_numpy(std::move(terms.rows)),
                          to_numpy(std::move(terms.lag)), to_numpy(std::move(terms.gaps)));
}

py::array kernel_weights(Shape shape, const Array& gaps, const Array& bandwidths) {
    const MatrixView table = view_of(gaps);
    const Values widths = span_of(bandwidths, table.cols);
    Vector weights(table.rows, 1.0);
    for (size_t j = 0; j < table.cols && table.rows > 0; ++j) {
        kernels().match(shape, table.rows, table.data + j, table.cols, widths[j], weights.data());
    }
    return to_numpy(std::move(weights));
}

}  // namespace

void bind_terms(py::module_& module) {
    py::enum_<TermKind>(module, "TermKind")
        .value("static_pair", TermKind::static_pair)
        .value("step_one", TermKind::step_one)
        .value("equal_lags", TermKind::equal_lags)
        .value("step_two", TermKind::step_two)
        .value("hk_score", TermKind::hk_score)
        .value("hk_logit", TermKind::hk_logit);
    py::enum_<Shape>(module, "Shape")
        .value("epanechnikov", Shape::epanechnikov)
        .value("uniform", Shape::uniform)
        .value("triangular", Shape::triangular)
        .value("biweight", Shape::biweight)
        .value("triweight", Shape::triweight)
        .value("tricube", Shape::tricube);
    module.def("count_terms", &count);
    module.def("build_terms", &build);
    module.def("kernel_weights", &kernel_weights);
}

}  // namespace twosms::bindings
