// Differential evolution on the unit sphere.
#pragma once

#include <optional>

#include "search/penalty.hpp"
#include "search/problem.hpp"
#include "support/random.hpp"
#include "support/runner.hpp"

namespace twosms {

struct EvolutionOptions {
    size_t population = 0;  ///< zero chooses by the dimension
    size_t generations = 500;
    size_t restarts = 1;
};

/// The best point of several runs, whose populations start around `start`. A penalty is subtracted
/// from the score, in which a weight of one is worth `tick`.
Vector evolve(const Problem& problem, Values start, const EvolutionOptions& options,
              const Runner& runner, uint64_t seed = 0,
              const std::optional<Penalty>& penalty = std::nullopt, double tick = 1);

}  // namespace twosms
