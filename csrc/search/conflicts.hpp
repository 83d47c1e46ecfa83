// Branch and bound over the signs of the rows.
//
// A conflict is a set of rows that cannot all be right in a region, so disjoint conflicts bound its
// loss. A region is split along the plane of one row, which is then right in one half and wrong in
// the other. Neither step depends on coordinates, so dummies and grids cost nothing extra, and many
// dimensions cost little. The work grows instead with the number of wrong rows.
#pragma once

#include "search/frontier.hpp"

namespace twosms {

class ConflictTree {
  public:
    struct Side {
        uint32_t row;
        bool right;
    };

    struct Region {
        std::vector<Side> sides;
        Ticks bound = 0;
    };

    explicit ConflictTree(const Problem& problem) : problem_(problem) {}

    [[nodiscard]] static std::vector<Region> roots() { return {Region{}}; }
    [[nodiscard]] Work startup() const { return 50'000 + 12 * problem_.rows.data.size(); }

    /// Searches until the region is done or `share` is spent.
    Searched<Region> search(const Region& region, Best best, Work share, Meter& meter) const;

  private:
    const Problem& problem_;
};

/// A cone a little wider than the region to be searched, whose points are all at least `clearance`
/// inside each of these unit rows. So rounding at a side cannot hide a point of the region.
struct Enclosure {
    Matrix sides;
    double clearance = 0;
};

/// Offers every best way to sign the listed rows within the enclosure, given that other rows have
/// already lost `lost`. Returns the least bound of what the budget or rounding left undecided, or
/// `kNoRegion`.
Ticks search_conflicts(const Problem& problem, std::span<const int32_t> rows,
                       const Enclosure& enclosure, Ticks lost, Best& best, Meter& meter);

}  // namespace twosms
