#include <algorithm>

#include "bindings/smooth.hpp"
#include "draws/steps.hpp"

namespace twosms::bindings {
namespace {

using Units = ArrayOf<int64_t>;
using Limits = std::pair<double, double>;

/// A step, with the arrays that it reads kept alive.
struct BoundStep {
    Step step;
    size_t active;  ///< the units that a draw must give a weight
    py::tuple arrays;
};

/// Holds what every step needs, and has a method for each kind of step.
class StepBuilder {
  public:
    StepBuilder(Array rows, Array weights, Units unit, Resampling plan, size_t threads)
        : rows_(std::move(rows)),
          weights_(std::move(weights)),
          unit_(std::move(unit)),
          table_(view_of(rows_)),
          terms_{.weights = span_of(weights_, table_.rows), .unit = span_of(unit_, table_.rows)},
          plan_(plan),
          threads_(threads) {
        const auto active = [&](int64_t i) { return i >= 0 && std::cmp_less(i, plan.active); };
        require(std::ranges::all_of(terms_.unit, active), "A term belongs to no active unit.");
    }

    [[nodiscard]] BoundStep redone_direction(const Array& constraints, const Array& start,
                                             const Solver& solver) const {
        const MatrixView cone = view_of(constraints, table_.cols);
        const Values centre = span_of(start, table_.cols);
        return bound(released(threads_, [&](const Runner& runner) {
            return redone_direction_step(checked_rows(table_), terms_, cone, centre, solver, plan_,
                                         runner);
        }));
    }

    [[nodiscard]] BoundStep smoothing(const Array& constraints, double bandwidth) const {
        const MatrixView cone = view_of(constraints, table_.cols);
        const SearchSpace space = search_space(Link::smooth_sign, bandwidth, cone);
        return bound(smoothing_step(table_, terms_, space), constraints);
    }

    [[nodiscard]] BoundStep redone_gamma(const Array& lag, const Array& gaps, const Array& start,
                                         Shape kernel, const Array& bandwidth, const Array& size,
                                         Limits limits, double smoothing) const {
        require(view_of(gaps).rows == table_.rows, "The arrays differ in length.");
        const SecondStep second{.rows = table_,
                                .lag = span_of(lag, table_.rows),
                                .gaps = view_of(gaps, table_.cols),
                                .kernel = kernel,
                                .bandwidth = view_of(bandwidth, table_.cols),
                                .size = view_of(size, table_.cols),
                                .range = {.low = limits.first, .high = limits.second},
                                .smoothing = smoothing};
        const Values centre = span_of(start, table_.cols);
        const auto build = [&](const Runner&) { return redone_gamma_step(second, terms_, centre); };
        return bound(released(1, build), bandwidth, size);
    }

    [[nodiscard]] BoundStep logit(const Array& start, double first_step) const {
        const SearchSpace space = search_space(Link::logit, first_step, {.cols = table_.cols});
        return bound(logit_step(table_, terms_, space, span_of(start, table_.cols)), start);
    }

    [[nodiscard]] BoundStep direction(const Array& constraints, const Array& start,
                                      const std::optional<Array>& curvature,
                                      const Solver& solver) const {
        const size_t dim = table_.cols;
        const Values centre = span_of(start, dim);
        std::optional<Penalty> penalty;
        if (curvature) {
            penalty = {.centre = to_vector(centre), .curvature = Matrix(dim, dim)};
            require(view_of(*curvature).rows == dim, "The curvature must be square.");
            penalty->curvature.data = to_vector(view_of(*curvature, dim).flat());
        }
        return bound(direction_step(checked_rows(table_), terms_, view_of(constraints, dim), centre,
                                    std::move(penalty), solver));
    }

    /// Its rows have one column, the knots.
    [[nodiscard]] BoundStep gamma(Limits limits, double centre, double curvature) const {
        const Interval range{.low = limits.first, .high = limits.second};
        return bound(gamma_step(view_of(rows_, 1).flat(), terms_, range, centre, curvature));
    }

  private:
    template <class... Arrays>
    [[nodiscard]] BoundStep bound(Step&& step, const Arrays&... others) const {
        return {.step = std::move(step),
                .active = plan_.active,
                .arrays = py::make_tuple(rows_, weights_, unit_, others...)};
    }

    Array rows_;
    Array weights_;
    Units unit_;
    MatrixView table_;
    Membership terms_;
    Resampling plan_;
    size_t threads_;
};

py::array draws(const std::vector<const BoundStep*>& bound, const Resampling& plan, size_t first,
                size_t count, size_t threads) {
    std::vector<Step> steps;
    for (const BoundStep* each : bound) {
        require(each->active == plan.active, "A step was built for other units.");
        steps.emplace_back(std::cref(each->step));
    }
    return to_numpy(released(threads, [&](const Runner& runner) {
        return run_draws(steps, plan, first, count, runner);
    }));
}

}  // namespace

void bind_draws(py::module_& module) {
    using py::literals::operator""_a;
    py::class_<Resampling>(module, "Resampling")
        .def(py::init<uint64_t, size_t, size_t, size_t, double, double>())
        .def("unit_weights",
             [](const Resampling& plan, size_t draw) { return to_numpy(Resampler(plan)(draw)); });
    const py::class_<BoundStep> step(module, "Step");
    py::class_<StepBuilder>(module, "StepBuilder")
        .def(py::init<Array, Array, Units, Resampling, size_t>())
        .def("redone_direction", &StepBuilder::redone_direction, "constraints"_a, "start"_a,
             "solver"_a)
        .def("smoothing", &StepBuilder::smoothing, "constraints"_a, "bandwidth"_a)
        .def("redone_gamma", &StepBuilder::redone_gamma, "lag"_a, "gaps"_a, "start"_a, "kernel"_a,
             "bandwidth"_a, "size"_a, "limits"_a, "smoothing"_a)
        .def("logit", &StepBuilder::logit, "start"_a, "first_step"_a)
        .def("direction", &StepBuilder::direction, "constraints"_a, "start"_a, "curvature"_a,
             "solver"_a)
        .def("gamma", &StepBuilder::gamma, "limits"_a, "centre"_a, "curvature"_a);
    module.def("run_draws", &draws);
}

}  // namespace twosms::bindings
