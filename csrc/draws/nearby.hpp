// In a large sample the draws stay near the estimate, where few rows can change sign.
#pragma once

#include "draws/direction.hpp"
#include "draws/resampling.hpp"

namespace twosms {

/// Searches each draw on the rows that can change sign within a cap around the estimate.
///
/// The search itself may go anywhere. The rows left out mostly favour the estimate, so it rates
/// points beyond the cap too highly, and a draw that ends there is searched again on more rows.
/// Pilot draws on all rows, three times as noisy as the real ones, size the cap. Where the data
/// allow distant maxima they find them, and there is then no cap.
class NearbySearch {
  public:
    NearbySearch(MatrixView rows, Membership terms, MatrixView constraints, Values start,
                 Solver solver, const Resampling& plan, const Runner& runner);

    Vector operator()(Values unit_weights, size_t draw, const Runner& runner) const;

  private:
    struct Cap {
        double sine;  ///< of the angle from the estimate to its edge
        Vector weights;
        std::vector<int64_t> unit;
        DirectionSearch search;  ///< in coordinates that magnify the cap
    };

    [[nodiscard]] double pilot_reach(Resampling plan, const Runner& runner) const;

    Membership terms_;
    Vector start_;
    DirectionSearch everywhere_;
    std::vector<Cap> caps_;  // from the smallest
};

}  // namespace twosms
