#include "draws/direction.hpp"

#include "search/cone.hpp"
#include "search/proof.hpp"
#include "support/linalg.hpp"

namespace twosms {
namespace {

constexpr double kInset = 1e-8;  // of the way back from a cell's edge, so that no sign is lost

/// The far side of the point's cell. Two neighbouring draws go opposite ways.
Vector edge_of_cell(Problem problem, const Vector& point, size_t draw) {
    Matrix& cell = problem.rows;
    for (size_t i = 0; i < cell.rows; ++i) scale(cell[i], std::copysign(1.0, dot(cell[i], point)));

    Random random(draw / 2);
    Vector target(point.size());
    for (double& value : target) value = draw % 2 == 0 ? random.bell() : -random.bell();
    remove_span({point.data(), 1, point.size()}, target);
    normalise(target);
    add_scaled(target, 0.01, point);  // almost a right angle away, and no cell reaches further

    ConePoint edge = nearest_point(cell, target);
    if (edge.status != ConePoint::Status::found) return point;
    normalise(edge.point);
    add_scaled(edge.point, kInset, point);
    normalise(edge.point);
    return std::move(edge.point);
}

}  // namespace

DirectionSearch::DirectionSearch(MatrixView rows, MatrixView constraints, Values start,
                                 Solver solver, Pick pick, std::optional<Penalty> penalty)
    : prepared_(rows, constraints, Coordinates::as_given),
      start_(to_vector(start)),
      solver_(solver),
      pick_(pick),
      penalty_(std::move(penalty)) {
    solver_.evolution.restarts = 1;
    if (prepared_.dim() == 2 && solver.prove) circle_.emplace(prepared_.rows(), penalty_);
}

Vector DirectionSearch::operator()(Values weights, size_t draw, const Runner& runner) const {
    const TickWeights ticks = prepared_.ticks(weights);
    const std::vector<Ticks> net = prepared_.merge(ticks.ticks);
    if (prepared_.dim() == 1) {
        const double pull = static_cast<double>(net[0]) * prepared_.rows()[0][0];
        return {pull > 0 || (pull == 0 && draw % 2 == 0) ? 1.0 : -1.0};
    }
    const double tick = ticks.value(1);
    if (circle_ && pick_ == Pick::inside) return circle_->best(net, tick);

    Problem problem(prepared_.rows(), net);
    Vector point = circle_ ? circle_->best(net, tick) : searched(problem, tick, draw, runner);
    return pick_ == Pick::edge ? edge_of_cell(std::move(problem), point, draw) : point;
}

Vector DirectionSearch::searched(const Problem& problem, double tick, size_t draw,
                                 const Runner& runner) const {
    Vector point =
        evolve(problem, start_, solver_.evolution, runner, draw, penalty_, penalty_ ? tick : 1);
    if (penalty_ || solver_.budget != kNoBudget) return point;

    // A proof costs several evolutions, so only the solver without a budget gives draws one.
    Best best(false);
    best.offer(problem, point);
    Meter meter(kNoBudget, runner);
    prove(problem, best, meter);
    return best.point();
}

}  // namespace twosms
