// The searches that a bootstrap draw repeats. Each is set up once, and then solves any weights.
#pragma once

#include <functional>

#include "draws/resampling.hpp"
#include "search/maximize.hpp"
#include "smooth/gamma.hpp"

namespace twosms {

/// Appends its estimates for one draw's weights to those of the steps before it.
using Step =
    std::function<void(Values unit_weights, size_t draw, const Runner& runner, Vector& estimates)>;

/// A direction that maximises the score of whitened rows, less any penalty.
Step direction_step(MatrixView rows, Membership terms, MatrixView walls, Values start,
                    std::optional<Penalty> penalty, Solver solver);

/// The gamma that maximises sum(weight * sgn(r - knot)), less a quadratic around `centre`.
/// It is infinite where the maximum is unbounded.
Step gamma_step(Values knots, Membership terms, Interval range, double centre, double curvature);

/// The peak of a smooth objective.
Step smooth_step(Link link, MatrixView rows, Membership terms, Terrain terrain, Values start);

/// The smoothed gamma, given the direction from the step before.
Step smooth_gamma_step(SecondStep second, Membership terms, Interval range, double start);

/// Draws `first` up to `first + count`, one a row, spread over the threads.
Matrix run_draws(std::span<const Step> steps, const Resampling& plan, size_t first, size_t count,
                 const Runner& runner);

}  // namespace twosms
