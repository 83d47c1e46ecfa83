// Exact searches in one dimension: sort the knots once, then take a prefix sum per weight vector.
#pragma once

#include <optional>

#include "search/originals.hpp"
#include "search/penalty.hpp"
#include "search/ticks.hpp"

namespace twosms {

struct Interval {
    double low;
    double high;
};

/// Maximises sum(weight * sgn(r - knot)) over r in an open range. Weights may be negative.
class Line {
  public:
    Line(Values knots, Interval range);

    /// The best interval; the widest if several tie. Its ends may be infinite.
    [[nodiscard]] Interval best(Values weights) const;

    /// The best point once curvature * (r - centre)^2 / 2 is subtracted. Curvature is positive.
    [[nodiscard]] double best(Values weights, double centre, double curvature) const;

  private:
    [[nodiscard]] std::vector<Ticks> scores(std::span<const Ticks> weights) const;

    Vector edges_;                  // interval j lies between edges j and j + 1
    std::vector<uint32_t> places_;  // the first interval to the right of each knot
};

/// Maximises sum(weight * sgn(row . b)) over the unit circle, for unit rows with two columns.
class Circle {
  public:
    explicit Circle(MatrixView rows, const std::optional<Penalty>& penalty = std::nullopt);

    /// The middle of every best arc, without regard to the penalty.
    [[nodiscard]] std::vector<Vector> all_best(std::span<const Ticks> weights) const;

    /// The two rows that bound each arc which is too thin to count, with the signs that make them
    /// nearly cancel.
    [[nodiscard]] std::vector<std::array<Multiple, 2>> thin_arcs() const;

    /// One best point. The penalty must grow with the distance from its centre along the circle.
    [[nodiscard]] Vector best(std::span<const Ticks> weights, double tick) const;

  private:
    [[nodiscard]] std::vector<Ticks> scores(std::span<const Ticks> weights) const;

    Vector edges_;  // angles; arc j lies between edges j and j + 1, and the arcs go once round
    std::vector<uint32_t> order_;  // the row that changes sign at each edge of the first half turn
    std::vector<Ticks> turns_;     // its sign after that edge
    Vector cheapest_;              // the angle of least penalty in each arc
    Vector costs_;                 // that penalty
};

}  // namespace twosms
