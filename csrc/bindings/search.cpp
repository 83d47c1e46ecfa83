#include "bindings/arrays.hpp"
#include "search/cone.hpp"
#include "search/constraints.hpp"
#include "search/maximize.hpp"
#include "search/scorer.hpp"
#include "search/sweep.hpp"
#include "search/whiten.hpp"

namespace twosms::bindings {
namespace {

py::array scores(const Array& rows, const Array& weights, const Array& coefs, bool indicator,
                 size_t threads) {
    const MatrixView table = view_of(rows);
    const Values row_weights = span_of(weights);
    const MatrixView candidates = view_of(coefs);
    const Counting counting = indicator ? Counting::indicator : Counting::sign;
    return to_numpy(released(threads, [&](const Runner& runner) {
        return score(table, row_weights, candidates, counting, runner);
    }));
}

py::array checked_constraints(const Array& rows, const Array& constraints) {
    const MatrixView table = view_of(rows);
    const MatrixView cone = view_of(constraints, table.cols);
    return to_numpy(released(1, [&](const Runner&) { return scaled_constraints(table, cone); }));
}

py::list maximize(const Array& rows, const Array& constraints, const Array& weights,
                  const Solver& solver, size_t threads, const std::optional<Array>& starts,
                  double seconds, const py::object& watcher) {
    const MatrixView table = view_of(rows);
    const MatrixView cone = view_of(constraints, table.cols);
    const MatrixView batch = view_of(weights);
    check_finite(cone, "constraints");
    Progress progress;
    const Steering steering{.starts = starts ? view_of(*starts) : MatrixView{},
                            .progress = &progress};
    const Callback tell(watcher);
    const auto show = [&] {
        const Progress::State state = progress.state();
        if (state.reported) tell(state.solved, state.score, state.upper_bound);
    };
    py::list answers;
    for (Solution& solution : released(threads, [&](const Runner& runner) {
             runner.after_check(show);
             const Runner timed = runner.within(seconds);
             return Maximizer(table, cone)(batch, solver, timed, steering);
         })) {
        answers.append(py::make_tuple(to_numpy(std::move(solution.coef)), solution.score,
                                      solution.upper_bound, solution.certified));
    }
    return answers;
}

py::array sweep(const Array& knots, const Array& weights, double low, double high) {
    const Values positions = span_of(knots);
    const MatrixView batch = view_of(weights, positions.size());
    check_finite({positions.data(), positions.size(), 1}, "knots");
    const Line line(positions, {.low = low, .high = high});
    Matrix intervals(0, 2);
    for (size_t n = 0; n < batch.rows; ++n) {
        check_weights(batch[n], positions.size());
        const Interval best = line.best(batch[n]);
        intervals.append(std::array{best.low, best.high});
    }
    return to_numpy(std::move(intervals));
}

py::array whitening_axes(const Array& rows) {
    const MatrixView table = checked_rows(view_of(rows));
    return to_numpy(released(1, [&](const Runner&) { return whiten(table).axes; }));
}

py::array project_on_cone(const Array& rows, const Array& target) {
    const MatrixView cone = checked_rows(view_of(rows));
    const Values from = span_of(target, cone.cols);
    ConePoint nearest = released(1, [&](const Runner&) { return nearest_point(cone, from); });
    const bool found = nearest.status == ConePoint::Status::found;
    return to_numpy(found ? std::move(nearest.point) : Vector(cone.cols));
}

}  // namespace

void bind_search(py::module_& module) {
    module.attr("DEFAULT_BUDGET") = kDefaultBudget;
    module.attr("NO_BUDGET") = kNoBudget;
    py::class_<Solver>(module, "Solver")
        .def(py::init([](bool prove, Work budget, size_t population, size_t generations,
                         size_t restarts) {
            require(restarts > 0, "restarts must be positive.");
            return Solver{
                .prove = prove,
                .budget = budget,
                .evolution = {
                    .population = population, .generations = generations, .restarts = restarts}};
        }));
    module.def("score", &scores);
    module.def("scaled_constraints", &checked_constraints);
    module.def("maximize", &maximize, py::arg("rows"), py::arg("constraints"), py::arg("weights"),
               py::arg("solver"), py::arg("threads"), py::arg("starts") = py::none(),
               py::arg("seconds") = HUGE_VAL, py::arg("watcher") = py::none());
    module.def("sweep", &sweep);
    module.def("whitening_axes", &whitening_axes);
    module.def("project_on_cone", &project_on_cone);
}

}  // namespace twosms::bindings
