#include "smooth/newton.hpp"

#include <algorithm>
#include <limits>

#include "support/linalg.hpp"
#include "support/random.hpp"

namespace twosms {
namespace {

constexpr double kTight = 1e-13;  // the gain still expected, relative to the objective's scale
constexpr double kLoose = 1e-5;

bool inside(MatrixView constraints, Values point) {
    for (size_t i = 0; i < constraints.rows; ++i) {
        if (!(dot(constraints[i], point) > 0)) return false;
    }
    return true;
}

/// One damped Newton ascent. A logarithmic barrier, if it has any height, keeps it within
/// constraints.
struct Ascent {
    Objective& objective;
    SearchSpace space;
    const Runner& runner;
    double tolerance = kTight;
    double barrier = 0;

    void evaluate(Values point, Derivatives& at) {
        objective.evaluate(point, space.bandwidth, at);
        if (barrier == 0) return;
        const double height = barrier * objective.mass();
        for (size_t i = 0; i < space.constraints.rows; ++i) {
            const Values constraint = space.constraints[i];
            const double room = dot(constraint, point);
            at.value +=
                room > 0 ? height * std::log(room) : -std::numeric_limits<double>::infinity();
            add_scaled(at.gradient, height / room, constraint);
            for (size_t j = 0; j < constraint.size(); ++j) {
                add_scaled(at.hessian[j], -height * constraint[j] / (room * room), constraint);
            }
        }
    }

    /// Turns the derivatives into the slope and the downward curvature along the domain. The one
    /// direction that leaves the domain gets no slope and an ordinary curvature.
    void restrict(Values point, Derivatives& at) const {
        Matrix& curvature = at.hessian;
        scale(curvature.data, -1);
        if (space.domain == Domain::free) return;
        Vector normal(point.size());
        normal[0] = 1;
        if (space.domain == Domain::sphere) normal = to_vector(point);
        const double outward = dot(normal, at.gradient);
        add_scaled(at.gradient, -outward, normal);
        if (space.domain == Domain::sphere) {
            for (size_t j = 0; j < curvature.rows; ++j) curvature[j][j] += outward;
        }
        const Vector across = times(curvature, normal);
        const double along = dot(across, normal) + objective.mass();
        for (size_t j = 0; j < curvature.rows; ++j) {
            add_scaled(curvature[j], along * normal[j] - across[j], normal);
            add_scaled(curvature[j], -normal[j], across);
        }
    }

    /// The Newton step, damped as far as it takes to point uphill.
    static Vector step_from(const Derivatives& at) {
        Matrix curvature = at.hessian;
        double damping = 1e-4 * max_abs(curvature.data) + 1e-300;
        for (int attempt = 0; attempt < 40; ++attempt, damping *= 4) {
            if (const auto lower = cholesky(curvature)) {
                Vector step = at.gradient;
                solve_lower(*lower, step);
                solve_upper(*lower, step);
                return step;
            }
            for (size_t j = 0; j < curvature.rows; ++j) curvature[j][j] += damping;
        }
        return Vector(curvature.rows);
    }

    [[nodiscard]] Vector moved(Vector point, double share, Values step) const {
        add_scaled(point, share, step);
        if (space.domain == Domain::sphere) normalise(point);
        return point;
    }

    Peak operator()(Values start) {
        Peak peak{.point = to_vector(start)};
        Derivatives at;
        evaluate(peak.point, at);
        peak.value = at.value;
        double trust = space.bandwidth;  // the longest step to try
        for (int iteration = 0; iteration < 200; ++iteration) {
            runner.poll();
            restrict(peak.point, at);
            const Vector step = step_from(at);
            const double gain = dot(step, at.gradient);
            double share = std::min(1.0, trust / norm(step));
            if (!(gain > tolerance * objective.mass())) {
                Vector last = moved(peak.point, share, step);
                if (share == 1 && (barrier == 0 || inside(space.constraints, last)))
                    peak.point = last;
                peak.converged = true;
                break;
            }
            for (;; share /= 3) {
                if (share * gain < 1e-16 * objective.mass()) return peak;
                Vector next = moved(peak.point, share, step);
                evaluate(next, at);
                if (!(at.value > peak.value)) continue;
                peak = {.point = std::move(next), .value = at.value};
                trust = std::max(space.bandwidth, 2 * share * norm(step));
                break;
            }
        }
        return peak;
    }
};

Peak ascend(Ascent ascent, Values start) {
    Peak peak = ascent(start);
    if (inside(ascent.space.constraints, peak.point)) return peak;
    peak.point = to_vector(start);
    for (const double barrier : {1e-3, 1e-5, 1e-7, 1e-9}) {
        ascent.barrier = barrier;
        peak = ascent(peak.point);
    }
    return peak;
}

}  // namespace

Peak climb(Objective& objective, const SearchSpace& space, Values start, const Runner& runner) {
    return ascend({.objective = objective, .space = space, .runner = runner}, start);
}

Peak highest_peak(Objective& objective, const SearchSpace& space, Values start, size_t scatter,
                  const Runner& runner) {
    Ascent rough{.objective = objective, .space = space, .runner = runner, .tolerance = kLoose};
    Peak best = ascend(rough, start);
    if (scatter == 0) return best;
    const auto try_from = [&](Values point) {
        if (!inside(space.constraints, point)) return;
        if (Peak peak = ascend(rough, point); peak.value > best.value) best = std::move(peak);
    };
    Ascent smoother = rough;
    smoother.space.bandwidth *= 2.5;
    try_from(ascend(smoother, start).point);

    rough.tolerance = kTight;
    Random random(scatter);
    for (size_t n = 1; n <= scatter; ++n) {
        const double spread = 8 * space.bandwidth * static_cast<double>(n) /
                              static_cast<double>(scatter) /
                              std::sqrt(static_cast<double>(start.size()));
        Vector point = to_vector(start);
        for (size_t j = space.domain == Domain::pinned ? 1 : 0; j < point.size(); ++j) {
            point[j] += spread * random.bell();
        }
        if (space.domain == Domain::sphere) normalise(point);
        try_from(point);
    }
    return climb(objective, space, best.point, runner);
}

}  // namespace twosms
