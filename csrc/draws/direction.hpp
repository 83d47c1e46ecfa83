// The search for a draw's direction: set up once on some rows, and then given any weights.
#pragma once

#include "search/maximize.hpp"
#include "search/sweep.hpp"

namespace twosms {

/// The best directions form a cell, which gridded regressors can make wide.
enum class Pick : uint8_t {
    inside,  ///< any point of it
    edge,    ///< as far as it reaches, in a direction that changes from draw to draw
};

class DirectionSearch {
  public:
    DirectionSearch(MatrixView rows, MatrixView constraints, Values start, Solver solver, Pick pick,
                    std::optional<Penalty> penalty = std::nullopt);

    /// The unit point that maximises the score, less any penalty.
    Vector operator()(Values weights, size_t draw, const Runner& runner) const;

  private:
    [[nodiscard]] Vector searched(const Problem& problem, double tick, size_t draw,
                                  const Runner& runner) const;

    Prepared prepared_;
    Vector start_;
    Solver solver_;
    Pick pick_;
    std::optional<Penalty> penalty_;
    std::optional<Circle> circle_;
};

}  // namespace twosms
