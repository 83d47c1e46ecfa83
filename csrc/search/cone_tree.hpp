// Branch and bound over cones, on the caller's own rows.
//
// The loss is a sum of step functions. A cone's edges give the range of each function's argument,
// and the least losses over those ranges add up to a bound. That bound is tight where many rows
// share a function, because rows that conflict within one are never both counted as right.
//
// The tree starts from the orthants, and compares a number only with the terms that it was summed
// from. So it needs no whitening, and it also settles the cells that whitening makes too thin.
#pragma once

#include "search/edge_cone.hpp"
#include "search/frontier.hpp"
#include "search/step_functions.hpp"

namespace twosms {

/// With more columns than this there are too many orthants.
inline constexpr size_t kMostConeColumns = 12;

/// Its points are in the coordinates of the problem's original rows.
class ConeTree {
  public:
    struct Region {
        EdgeCone cone;
        bool negative;  ///< whether the free column's coefficient is
        Ticks bound = 0;
    };

    explicit ConeTree(const Problem& problem);

    [[nodiscard]] std::vector<Region> roots() const;
    [[nodiscard]] Work startup() const { return 20'000 + 30 * grouping_.parts.data.size(); }

    /// Searches until the region is done or `share` is spent.
    Searched<Region> search(const Region& region, Best best, Work share, Meter& meter) const;

  private:
    class Ranges;
    class Search;

    Matrix rows_;
    Grouping grouping_;
    std::array<StepLoss, 2> losses_;  // for a positive and a negative free coefficient
};

}  // namespace twosms
