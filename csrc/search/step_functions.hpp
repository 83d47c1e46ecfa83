// The loss as a sum of step functions, one for each set of rows that differ in one column only.
//
// Call that the free column, and write a row as (c, d), with c its entry there and d the rest: its
// part. Fix the sign of c's coefficient b0. The rows whose parts are multiples of one d then depend
// on b only through t = d . b / |b0|, and each changes sign at one value of t, its knot. A panel
// with one continuous regressor among dummies and counts has thousands of rows but few parts.
#pragma once

#include <optional>

#include "search/ticks.hpp"

namespace twosms {

/// The rows, grouped by their parts.
struct Grouping {
    size_t free_column = 0;
    Matrix parts;                 ///< with a zero in the free column, and a largest entry of one
    std::vector<uint32_t> group;  ///< of each row
    Vector factors;               ///< each row's own part, over that of its group
};

/// The grouping with the fewest parts, unless even that has more than `most_parts`.
std::optional<Grouping> group_by_parts(MatrixView rows, size_t most_parts);

/// The intervals from `first` to `last`. Interval n lies between knots n - 1 and n.
struct Intervals {
    uint32_t first;
    uint32_t last;
};

/// The loss of one group, as a function of t.
class StepFunction {
  public:
    struct Step {
        double knot;
        Ticks weight;  ///< positive if the row is right above its knot, and negative if below
    };

    explicit StepFunction(std::vector<Step> steps);

    [[nodiscard]] double knot(size_t n) const { return knots_[n]; }
    [[nodiscard]] Intervals all() const { return {0, static_cast<uint32_t>(knots_.size())}; }

    /// Those of the intervals that reach above `low` and below `high`. If low >= high and a knot
    /// lies between them, there are none, and `first` exceeds `last`.
    [[nodiscard]] Intervals between(double low, double high, Intervals among) const;

    [[nodiscard]] Ticks least_loss(Intervals intervals) const;
    [[nodiscard]] double mean_loss(Intervals intervals) const;

  private:
    Vector knots_;
    std::vector<Ticks> least_;  // a segment tree, whose second half is the loss in each interval
    Vector sums_;               // of the losses in the intervals before each
};

/// The whole loss, for one sign of the free column's coefficient.
struct StepLoss {
    Ticks fixed = 0;  ///< the loss of the rows whose part is zero
    std::vector<StepFunction> functions;

    StepLoss(MatrixView rows, std::span<const Ticks> weights, const Grouping& grouping,
             double sign);
};

}  // namespace twosms
