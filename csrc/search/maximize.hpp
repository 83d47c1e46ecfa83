// The whole search, from the caller's rows to a checked answer.
#pragma once

#include "search/evolution.hpp"
#include "search/meter.hpp"
#include "search/prepared.hpp"

namespace twosms {

inline constexpr Work kDefaultBudget = 3'000'000'000;
inline constexpr Work kNoBudget = Work{1} << 62U;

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

/// Maximises sum(weight * sgn(row . b)) over unit b with wall . b > 0, for any number of weight
/// vectors. It throws std::invalid_argument on input that is empty, misshapen or not finite.
class Maximizer {
  public:
    Maximizer(MatrixView rows, MatrixView walls);

    [[nodiscard]] Solution operator()(Values weights, const Solver& solver,
                                      const Runner& runner) const;

    /// One solution for each row of weights.
    [[nodiscard]] std::vector<Solution> operator()(MatrixView weights, const Solver& solver,
                                                   const Runner& runner) const;

  private:
    Matrix rows_;
    Prepared prepared_;
};

}  // namespace twosms
