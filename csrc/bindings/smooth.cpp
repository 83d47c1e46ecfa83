#include "bindings/smooth.hpp"

namespace twosms::bindings {
namespace {

py::tuple derivatives(Link link, const Array& rows, const Array& weights, const Array& points,
                      double bandwidth) {
    const MatrixView table = view_of(rows);
    const MatrixView places = view_of(points, table.cols);
    Objective objective(link, table, span_of(weights, table.rows));
    Vector values;
    Matrix gradients(0, table.cols);
    Matrix hessians(0, table.cols * table.cols);
    Derivatives at;
    for (size_t n = 0; n < places.rows; ++n) {
        objective.evaluate(places[n], bandwidth, at);
        values.push_back(at.value);
        gradients.append(at.gradient);
        hessians.append(at.hessian.data);
    }
    return py::make_tuple(
        to_numpy(std::move(values)), to_numpy(std::move(gradients)),
        to_numpy(std::move(hessians.data), {places.rows, table.cols, table.cols}));
}

py::tuple peak(Link link, const Array& rows, const Array& weights, const Array& constraints,
               const Array& start, double bandwidth, size_t scatter) {
    const MatrixView table = view_of(rows);
    Objective objective(link, table, span_of(weights, table.rows));
    const SearchSpace space = search_space(link, bandwidth, view_of(constraints, table.cols));
    const Values from = span_of(start, table.cols);
    Peak found = released(1, [&](const Runner& runner) {
        return link == Link::logit ? climb(objective, space, from, runner)
                                   : highest_peak(objective, space, from, scatter, runner);
    });
    return py::make_tuple(to_numpy(std::move(found.point)), found.converged);
}

double gamma_peak(const Array& rows, const Array& weights, double smoothing, double start,
                  double low, double high, size_t scatter) {
    const MatrixView table = view_of(rows, 2);
    const Values own = span_of(weights, table.rows);
    return released(1, [&](const Runner& runner) {
        return smooth_gamma(table, own, smoothing, start, {.low = low, .high = high}, scatter,
                            runner);
    });
}

}  // namespace

void bind_smooth(py::module_& module) {
    py::enum_<Link>(module, "Link")
        .value("smooth_sign", Link::smooth_sign)
        .value("logit", Link::logit);
    module.def("derivatives", &derivatives);
    module.def("peak", &peak);
    module.def("gamma_peak", &gamma_peak);
}

}  // namespace twosms::bindings
