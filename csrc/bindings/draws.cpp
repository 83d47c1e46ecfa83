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

void check_units(std::span<const int64_t> unit, const Resampling& plan) {
    const auto active = [&](int64_t i) { return i >= 0 && std::cmp_less(i, plan.active); };
    require(std::ranges::all_of(unit, active), "A term belongs to no active unit.");
}

BoundStep redone_direction(const Array& rows, const Array& weights, const Units& unit,
                           const Array& walls, const Array& start, const Solver& solver,
                           const Resampling& plan, size_t threads) {
    const MatrixView table = checked_rows(view_of(rows));
    const Membership terms = membership_of(weights, unit, table.rows);
    check_units(terms.unit, plan);
    const MatrixView cone = view_of(walls, table.cols);
    const Values centre = span_of(start, table.cols);
    Step step = released(threads, [&](const Runner& runner) {
        return redone_direction_step(table, terms, cone, centre, solver, plan, runner);
    });
    return {.step = std::move(step), .unit = terms.unit, .arrays = py::make_tuple(weights, unit)};
}

BoundStep smoothing(const Array& rows, const Array& weights, const Units& unit, const Array& walls,
                    double bandwidth) {
    const MatrixView table = view_of(rows);
    const Membership terms = membership_of(weights, unit, table.rows);
    const Terrain terrain = terrain_of(Link::smooth_sign, bandwidth, view_of(walls, table.cols));
    return {.step = smoothing_step(table, terms, terrain),
            .unit = terms.unit,
            .arrays = py::make_tuple(rows, weights, unit, walls)};
}

BoundStep redone_gamma(const Array& rows, const Array& lag, const Array& gaps, const Array& weights,
                       const Units& unit, const Array& start, Shape kernel, const Array& bandwidth,
                       const Array& size, double low, double high, double smoothing) {
    const MatrixView table = view_of(rows);
    require(view_of(gaps).rows == table.rows, "The arrays differ in length.");
    const SecondStep second{.rows = table,
                            .lag = span_of(lag, table.rows),
                            .gaps = view_of(gaps, table.cols),
                            .kernel = kernel,
                            .bandwidth = view_of(bandwidth, table.cols),
                            .size = view_of(size, table.cols),
                            .range = {.low = low, .high = high},
                            .smoothing = smoothing};
    const Membership terms = membership_of(weights, unit, table.rows);
    return {.step = redone_gamma_step(second, terms, span_of(start, table.cols)),
            .unit = terms.unit,
            .arrays = py::make_tuple(unit, bandwidth, size)};
}

BoundStep logit(const Array& rows, const Array& weights, const Units& unit, const Array& start,
                double first_step) {
    const MatrixView table = view_of(rows);
    const Membership terms = membership_of(weights, unit, table.rows);
    const Terrain terrain = terrain_of(Link::logit, first_step, {.cols = table.cols});
    return {.step = logit_step(table, terms, terrain, span_of(start, table.cols)),
            .unit = terms.unit,
            .arrays = py::make_tuple(rows, weights, unit, start)};
}

py::array draws(const std::vector<const BoundStep*>& bound, const Resampling& plan, size_t first,
                size_t count, size_t threads) {
    std::vector<Step> steps;
    for (const BoundStep* each : bound) {
        check_units(each->unit, plan);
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
    module.def("redone_direction_step", &redone_direction);
    module.def("smoothing_step", &smoothing);
    module.def("redone_gamma_step", &redone_gamma);
    module.def("logit_step", &logit);
    module.def("run_draws", &draws);
}

}  // namespace twosms::bindings
