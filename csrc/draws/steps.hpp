// The searches that a bootstrap draw repeats. Each is set up once, and then solves any weights.
#pragma once

#include <functional>

#include "draws/second_step.hpp"
#include "search/maximize.hpp"

namespace twosms {

/// Given one draw's weights, adds to the estimates of the steps before it, or refines them.
using Step =
    std::function<void(Values unit_weights, size_t draw, const Runner& runner, Vector& estimates)>;

// The ordinary bootstrap redoes the estimator, each step from the one before.

/// A direction on the edge of the cell that maximises the score of whitened rows.
Step redone_direction_step(MatrixView rows, Membership terms, MatrixView constraints, Values start,
                           Solver solver, const Resampling& plan, const Runner& runner);

/// Moves the direction of the step before to the peak of the smoothed score above it.
Step smoothing_step(MatrixView rows, Membership terms, SearchSpace space);

/// Gamma, matched on the direction of the step before.
Step redone_gamma_step(const SecondStep& second, Membership terms, Values start);

/// The maximum of a logit likelihood.
Step logit_step(MatrixView rows, Membership terms, SearchSpace space, Values start);

// The other bootstraps disturb each objective on its own.

/// A direction that maximises the score of whitened rows, less any penalty.
Step direction_step(MatrixView rows, Membership terms, MatrixView constraints, Values start,
                    std::optional<Penalty> penalty, Solver solver);

/// The gamma that maximises sum(weight * sgn(r - knot)), less a quadratic around `centre`.
/// It is infinite where the maximum is unbounded.
Step gamma_step(Values knots, Membership terms, Interval range, double centre, double curvature);

/// Draws `first` up to `first + count`, one a row, spread over the threads.
Matrix run_draws(std::span<const Step> steps, const Resampling& plan, size_t first, size_t count,
                 const Runner& runner);

}  // namespace twosms
