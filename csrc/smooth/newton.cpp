#include "smooth/newton.hpp"

#include <algorithm>
#include <limits>

#include "support/linalg.hpp"
#include "support/random.hpp"

namespace twosms {
namespace {

constexpr double kTight = 1e-13;  // the gain still expected, relative to the objective's scale
constexpr double kLoose = 1e-5;

bool inside(MatrixView walls, Values point) {
    for (size_t i = 0; i < walls.rows; ++i) {
        if (!(dot(walls[i], point) > 0)) return false;
    }
    return true;
}

/// One damped Newton ascent. A logarithmic barrier, if it has any height, keeps it within walls.
struct Ascent {
    Objective& objective;
    Terrain terrain;
    const Runner& runner;
    double tolerance = kTight;
    double barrier = 0;

    void evaluate(Values point, Derivatives& at) {
        objective.evaluate(point, terrain.bandwidth, at);
        if (barrier == 0) return;
        const double height = barrier * objective.mass();
        for (size_t i = 0; i < terrain.walls.rows; ++i) {
            const Values wall = terrain.walls[i];
            const double room = dot(wall, point);
            at.value +=
                room > 0 ? height * std::log(room) : -std::numeric_limits<double>::infinity();
            add_scaled(at.gradient, height / room, wall);
            for (size_t j = 0; j < wall.size(); ++j) {
                add_scaled(at.hessian[j], -height * wall[j] / (room * room), wall);
            }
        }
    }

    /// Turns the derivatives into the slope and the downward curvature along the domain. The one
    /// direction that leaves the domain gets no slope and an ordinary curvature.
    void restrict(Values point, Derivatives& at) const {
        Matrix& bend = at.hessian;
        scale(bend.data, -1);
        if (terrain.domain == Domain::free) return;
        Vector normal(point.size());
        normal[0] = 1;
        if (terrain.domain == Domain::sphere) normal = to_vector(point);
        const double outward = dot(normal, at.gradient);
        add_scaled(at.gradient, -outward, normal);
        if (terrain.domain == Domain::sphere) {
            for (size_t j = 0; j < bend.rows; ++j) bend[j][j] += outward;
        }
        const Vector across = times(bend, normal);
        const double along = dot(across, normal) + objective.mass();
        for (size_t j = 0; j < bend.rows; ++j) {
            add_scaled(bend[j], along * normal[j] - across[j], normal);
            add_scaled(bend[j], -normal[j], across);
        }
    }

    /// The Newton step, damped as far as it takes to point uphill.
    static Vector step_from(const Derivatives& at) {
        Matrix bend = at.hessian;
        double damping = 1e-4 * max_abs(bend.data) + 1e-300;
        for (int attempt = 0; attempt < 40; ++attempt, damping *= 4) {
            if (const auto lower = cholesky(bend)) {
                Vector step = at.gradient;
                solve_lower(*lower, step);
                solve_upper(*lower, step);
                return step;
            }
            for (size_t j = 0; j < bend.rows; ++j) bend[j][j] += damping;
        }
        return Vector(bend.rows);
    }

    [[nodiscard]] Vector moved(Vector point, double share, Values step) const {
        add_scaled(point, share, step);
        if (terrain.domain == Domain::sphere) normalise(point);
        return point;
    }

    Peak operator()(Values start) {
        Peak peak{.point = to_vector(start)};
        Derivatives at;
        evaluate(peak.point, at);
        peak.value = at.value;
        double trust = terrain.bandwidth;  // the longest step to try
        for (int iteration = 0; iteration < 200; ++iteration) {
            runner.poll();
            restrict(peak.point, at);
            const Vector step = step_from(at);
            const double gain = dot(step, at.gradient);
            double share = std::min(1.0, trust / norm(step));
            if (!(gain > tolerance * objective.mass())) {
                Vector last = moved(peak.point, share, step);
                if (share == 1 && (barrier == 0 || inside(terrain.walls, last))) peak.point = last;
                peak.converged = true;
                break;
            }
            for (;; share /= 3) {
                if (share * gain < 1e-16 * objective.mass()) return peak;
                Vector next = moved(peak.point, share, step);
                evaluate(next, at);
                if (!(at.value > peak.value)) continue;
                peak = {.point = std::move(next), .value = at.value};
                trust = std::max(terrain.bandwidth, 2 * share * norm(step));
                break;
            }
        }
        return peak;
    }
};

Peak ascend(Ascent ascent, Values start) {
    Peak peak = ascent(start);
    if (inside(ascent.terrain.walls, peak.point)) return peak;
    peak.point = to_vector(start);
    for (const double barrier : {1e-3, 1e-5, 1e-7, 1e-9}) {
        ascent.barrier = barrier;
        peak = ascent(peak.point);
    }
    return peak;
}

}  // namespace

Peak climb(Objective& objective, const Terrain& terrain, Values start, const Runner& runner) {
    return ascend({.objective = objective, .terrain = terrain, .runner = runner}, start);
}

Peak highest_peak(Objective& objective, const Terrain& terrain, Values start, size_t scatter,
                  const Runner& runner) {
    Ascent rough{.objective = objective, .terrain = terrain, .runner = runner, .tolerance = kLoose};
    Peak best = ascend(rough, start);
    if (scatter == 0) return best;
    const auto try_from = [&](Values point) {
        if (!inside(terrain.walls, point)) return;
        if (Peak peak = ascend(rough, point); peak.value > best.value) best = std::move(peak);
    };
    Ascent smoother = rough;
    smoother.terrain.bandwidth *= 2.5;
    try_from(ascend(smoother, start).point);

    rough.tolerance = kTight;
    Random random(scatter);
    for (size_t n = 1; n <= scatter; ++n) {
        const double spread = 8 * terrain.bandwidth * static_cast<double>(n) /
                              static_cast<double>(scatter) /
                              std::sqrt(static_cast<double>(start.size()));
        Vector point = to_vector(start);
        for (size_t j = terrain.domain == Domain::pinned ? 1 : 0; j < point.size(); ++j) {
            point[j] += spread * random.bell();
        }
        if (terrain.domain == Domain::sphere) normalise(point);
        try_from(point);
    }
    return climb(objective, terrain, best.point, runner);
}

}  // namespace twosms
