// The whole search, from the caller's rows to a checked answer.
#pragma once

#include "search/evolution.hpp"
#include "search/meter.hpp"
#include "search/prepared.hpp"
#include "search/progress.hpp"

namespace twosms {

inline constexpr Work kDefaultBudget = 3'000'000'000;

struct Solver {
    bool prove = true;  ///< false for evolution alone
    Work budget = kDefaultBudget;
    EvolutionOptions evolution;
};

struct Solution {
    Vector coef;
    double score = 0;
    double upper_bound = 0;
    bool certified = false;
};

/// What a caller may add to a search.
struct Steering {
    MatrixView starts;  ///< none, one for all weight vectors, or one for each
    Progress* progress = nullptr;
};

/// Maximises sum(weight * sgn(row . b)) over unit b with constraint . b > 0, for any number of
/// weight vectors. It throws std::invalid_argument on input that is empty, misshapen or not finite.
/// At the runner's deadline it returns the best point so far, with a true bound.
class Maximizer {
  public:
    Maximizer(MatrixView rows, MatrixView constraints);

    [[nodiscard]] Solution operator()(Values weights, const Solver& solver, const Runner& runner,
                                      const Steering& steering = {}) const;

    /// One solution for each row of weights. They share the time to the deadline.
    [[nodiscard]] std::vector<Solution> operator()(MatrixView weights, const Solver& solver,
                                                   const Runner& runner,
                                                   const Steering& steering = {}) const;

  private:
    void offer_start(Values start, std::span<const Ticks> weights, const Problem& problem,
                     Best& best) const;
    void keep_if_better(Vector rival, std::span<const Ticks> weights, Vector& coef,
                        Ticks& score) const;
    [[nodiscard]] bool has_clear_signs(Values coef) const;
    [[nodiscard]] bool is_allowed(Values coef) const;
    [[nodiscard]] Ticks score_of(Values coef, std::span<const Ticks> weights) const;
    [[nodiscard]] Ticks sum_of_sizes(std::span<const Ticks> weights) const;

    Matrix rows_;
    Matrix constraints_;
    Prepared prepared_;
};

}  // namespace twosms
