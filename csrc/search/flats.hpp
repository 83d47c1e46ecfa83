// Boxes whose open rows all meet in one line, plane or other flat, as discrete regressors make
// them do. Splitting never settles such rows, but they form a problem with fewer dimensions.
#pragma once

#include <map>

#include "search/meter.hpp"
#include "search/problem.hpp"

namespace twosms {

/// The problem on the span of an orthonormal basis that holds all its rows.
Problem restrict_to(const Problem& problem, const Matrix& basis);

class Flats {
  public:
    explicit Flats(const Problem& problem) : problem_(problem) {}

    /// Solves the open rows of the box with this centre, whose other rows have lost `lost`.
    /// Returns true if they meet in a flat, and the box holds nothing better than has been offered.
    bool finish(std::span<const int32_t> open, Values centre, Ticks lost, Best& best, Meter& meter);

  private:
    /// The best cells around a flat, among those with a loss up to `limit`.
    struct Solved {
        Matrix basis;
        Best best;
        Ticks limit;
    };

    bool offer_cells(const Solved& solved, std::span<const int32_t> open, Values centre, Best& best,
                     Meter& meter) const;

    const Problem& problem_;
    std::map<std::vector<int32_t>, Solved> solved_;  // many boxes lie along one flat
};

}  // namespace twosms
