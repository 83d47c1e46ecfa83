#include <algorithm>

#include "bindings/smooth.hpp"
#include "draws/steps.hpp"

namespace twosms::bindings {
namespace {

using Units = ArrayOf<int64_t>;

/// A step, with the arrays that it reads kept alive.
struct BoundStep {
    Step step;
    std::span<const int64_t> unit;
    py::tuple arrays;
};

Membership membership_of(const Array& weights, const Units& unit, size_t count) {
    return {.weights = span_of(weights, count), .unit = span_of(unit, count)};
}

BoundStep direction(const Array& rows, const Array& weights, const Units& unit, const Array& walls,
                    const Array& start, const std::optional<Array>& curvature,
                    const Solver& solver) {
    const MatrixView table = checked_rows(view_of(rows));
    const Values centre = span_of(start, table.cols);
    std::optional<Penalty> penalty;
    if (curvature) {
        penalty = {.centre = to_vector(centre), .curvature = Matrix(table.cols, table.cols)};
        require(view_of(*curvature).rows == table.cols, "The curvature must be square.");
        penalty->curvature.data = to_vector(view_of(*curvature, table.cols).flat());
    }
    const Membership terms = membership_of(weights, unit, table.rows);
    return {.step = direction_step(table, terms, view_of(walls, table.cols), centre,
                                   std::move(penalty), solver),
            .unit = terms.unit,
            .arrays = py::make_tuple(weights, unit)};
}

BoundStep gamma(const Array& knots, const Array& weights, const Units& unit, double low,
                double high, double centre, double curvature) {
    const Membership terms = membership_of(weights, unit, span_of(knots).size());
    return {
        .step = gamma_step(span_of(knots), terms, {.low = low, .high = high}, centre, curvature),
        .unit = terms.unit,
        .arrays = py::make_tuple(weights, unit)};
}

BoundStep smooth(Link link, const Array& rows, const Array& weights, const Units& unit,
                 const Array& walls, const Array& start, double bandwidth) {
    const MatrixView table = view_of(rows);
    const Membership terms = membership_of(weights, unit, table.rows);
    return {.step = smooth_step(link, table, terms,
                                terrain_of(link, bandwidth, view_of(walls, table.cols)),
                                span_of(start, table.cols)),
            .unit = terms.unit,
            .arrays = py::make_tuple(rows, weights, unit, walls, start)};
}

BoundStep smooth_second(const Array& rows, const Array& lag, const Array& gaps, Shape kernel,
                        double matching, double smoothing, const Array& weights, const Units& unit,
                        double start, double low, double high) {
    const SecondStep second = second_step_of(rows, lag, gaps, kernel, matching, smoothing);
    const Membership terms = membership_of(weights, unit, second.rows.rows);
    return {.step = smooth_gamma_step(second, terms, {.low = low, .high = high}, start),
            .unit = terms.unit,
            .arrays = py::make_tuple(rows, lag, gaps, weights, unit)};
}

py::array draws(const std::vector<const BoundStep*>& bound, const Resampling& plan, size_t first,
                size_t count, size_t threads) {
    std::vector<Step> steps;
    for (const BoundStep* each : bound) {
        require(std::ranges::all_of(
                    each->unit, [&](int64_t i) { return i >= 0 && std::cmp_less(i, plan.active); }),
                "A term belongs to no active unit.");
        steps.emplace_back(std::cref(each->step));
    }
    return to_numpy(released(threads, [&](const Runner& runner) {
        return run_draws(steps, plan, first, count, runner);
    }));
}

}  // namespace

void bind_draws(py::module_& module) {
    py::class_<Resampling>(module, "Resampling")
        .def(py::init<uint64_t, size_t, size_t, size_t, double, double>())
        .def("unit_weights",
             [](const Resampling& plan, size_t draw) { return to_numpy(plan.unit_weights(draw)); });
    const py::class_<BoundStep> step(module, "Step");
    module.def("direction_step", &direction);
    module.def("gamma_step", &gamma);
    module.def("smooth_step", &smooth);
    module.def("smooth_gamma_step", &smooth_second);
    module.def("run_draws", &draws);
}

}  // namespace twosms::bindings
