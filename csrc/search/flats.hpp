// Boxes whose open rows all meet in one line, plane or other flat, as discrete regressors make
// them do. Splitting never settles such rows, but they form a problem with fewer dimensions.
//
// Rows may also only seem to meet in a flat, because some of their values are tiny. They are then
// whitened anew, which magnifies those values, and their least loss bounds the box's.
#pragma once

#include <map>
#include <optional>

#include "search/frontier.hpp"

namespace twosms {

/// The problem on the span of an orthonormal basis that holds all its rows.
Problem restrict_to(const Problem& problem, const Matrix& basis);

class Flats {
  public:
    explicit Flats(const Problem& problem) : problem_(problem) {}

    /// Solves the open rows of the box with this centre, whose other rows have lost `lost`.
    /// Returns a bound on what is left undecided in the box, or `kNoRegion`. It returns nothing if
    /// the box has to be searched in another way.
    std::optional<Ticks> finish(std::span<const int32_t> open, Values centre, Ticks lost,
                                Best& best, Meter& meter);

  private:
    /// The best cells around a flat, among those with a loss up to `limit`.
    struct Solved {
        Matrix basis;  ///< none if the rows only seem to meet in a flat
        Best best;
        Ticks limit;
        Ticks bound = 0;
    };

    std::optional<Solved> solve(std::span<const int32_t> open, const Best& wanted,
                                Meter& meter) const;
    bool offer_cells(const Solved& solved, std::span<const int32_t> open, Values centre, Best& best,
                     Meter& meter) const;

    const Problem& problem_;
    std::map<std::vector<int32_t>, Solved> solved_;  // many boxes lie along one flat
};

}  // namespace twosms
