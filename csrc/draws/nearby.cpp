#include "draws/nearby.hpp"

#include <algorithm>

namespace twosms {
namespace {

constexpr size_t kManyRows = 1000;  // below this, the pilots cost more than a cap saves
constexpr size_t kPilots = 24;
constexpr size_t kPilotShrink = 9;  // a pilot picks this many times fewer units
constexpr double kGrowth = 2.5;
constexpr size_t kMostCaps = 2;

/// The sine of the angle between unit points; one from a right angle on.
double sine_between(Values a, Values b) {
    const double cosine = std::clamp(dot(a, b), 0.0, 1.0);
    return std::sqrt(1 - cosine * cosine);
}

/// Lengthens x along the unit axis. Done to the rows, this magnifies the angles around the axis;
/// done to a point in the magnified coordinates, it gives the point that signs the old rows alike.
void magnify(std::span<double> x, Values axis, double factor) {
    add_scaled(x, (factor - 1) * dot(x, axis), axis);
}

Matrix magnified(MatrixView rows, std::span<const size_t> chosen, Values axis, double factor) {
    Matrix result(0, rows.cols);
    for (const size_t i : chosen) {
        result.append(rows[i]);
        magnify(result[result.rows - 1], axis, factor);
    }
    return result;
}

}  // namespace

NearbySearch::NearbySearch(MatrixView rows, Membership terms, MatrixView constraints, Values start,
                           Solver solver, const Resampling& plan, const Runner& runner)
    : terms_(terms),
      start_(to_vector(start)),
      everywhere_(rows, constraints, start, solver, Pick::edge) {
    if (rows.rows < kManyRows || rows.cols == 1 || solver.budget == kNoBudget) return;

    std::vector<size_t> every_constraint(constraints.rows);
    for (size_t i = 0; i < constraints.rows; ++i) every_constraint[i] = i;
    Vector margins = times(rows, start);  // the sine of the angle at which each row changes sign
    for (size_t i = 0; i < rows.rows; ++i) margins[i] = std::abs(margins[i]) / norm(rows[i]);
    for (double sine = pilot_reach(plan, runner); caps_.size() < kMostCaps; sine *= kGrowth) {
        std::vector<size_t> near;
        Vector weights;
        std::vector<int64_t> unit;
        for (size_t i = 0; i < rows.rows; ++i) {
            if (margins[i] > sine) continue;
            near.push_back(i);
            weights.push_back(terms.weights[i]);
            unit.push_back(terms.unit[i]);
        }
        if (near.empty() || 2 * near.size() > rows.rows) return;
        caps_.push_back({.sine = sine,
                         .weights = std::move(weights),
                         .unit = std::move(unit),
                         .search = {magnified(rows, near, start, 1 / sine),
                                    magnified(constraints, every_constraint, start, 1 / sine),
                                    start, solver, Pick::edge}});
    }
}

double NearbySearch::pilot_reach(Resampling plan, const Runner& runner) const {
    plan.seed = 0;
    plan.size = std::max<size_t>(1, plan.size / kPilotShrink);
    const Resampler resample(plan);
    Vector sines(kPilots);
    const Runner serial = runner.serial();
    runner.for_each(kPilots, [&](size_t n) {
        const Vector weights = terms_.reweighted(resample(n));
        sines[n] = sine_between(everywhere_(weights, n, serial), start_);
    });
    return std::max(1e-4, std::ranges::max(sines));
}

Vector NearbySearch::operator()(Values unit_weights, size_t draw, const Runner& runner) const {
    for (const Cap& cap : caps_) {
        const Membership near{.weights = cap.weights, .unit = cap.unit};
        Vector point = cap.search(near.reweighted(unit_weights), draw, runner);
        magnify(point, start_, 1 / cap.sine);
        normalise(point);
        if (sine_between(point, start_) < cap.sine) return point;
    }
    return everywhere_(terms_.reweighted(unit_weights), draw, runner);
}

}  // namespace twosms
