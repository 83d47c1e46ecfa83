// The work on the rows that all weight vectors share.
#pragma once

#include "search/ticks.hpp"

namespace twosms {

enum class Coordinates : uint8_t { whitened, as_given };

/// Distinct unit rows, in an order that does not depend on the caller's.
///
/// Walls confine the search to the cone where wall . b > 0 for each. They are rows like the others,
/// with a weight that outweighs all of those together.
class Prepared {
  public:
    Prepared(MatrixView rows, MatrixView walls, Coordinates coordinates);

    [[nodiscard]] const Matrix& rows() const { return rows_; }
    [[nodiscard]] const Matrix& walls() const { return walls_; }
    [[nodiscard]] size_t dim() const { return rows_.cols; }

    /// The caller's weights as ticks, with room left for the walls.
    [[nodiscard]] TickWeights ticks(Values weights) const;

    /// The net weight of each distinct row, walls included.
    [[nodiscard]] std::vector<Ticks> merge(std::span<const Ticks> weights) const;

    /// What the walls add to the score of a point inside them.
    [[nodiscard]] Ticks wall_score() const {
        return static_cast<Ticks>(walls_.rows) * wall_weight();
    }

    /// A point of the search as a unit vector in the caller's coordinates.
    [[nodiscard]] Vector to_caller(Values point) const;

  private:
    /// Where one of the caller's rows, or a wall, went. The sign is zero for a zero row.
    struct Place {
        uint32_t row = 0;
        int32_t sign = 0;
    };

    [[nodiscard]] int spare_bits() const;
    [[nodiscard]] Ticks wall_weight() const { return Ticks{1} << (kTickBits - spare_bits()); }
    void merge_parallel(const Matrix& unit, std::span<const uint32_t> sources);

    Matrix axes_;
    Matrix rows_;
    Matrix walls_;
    std::vector<Place> places_;
};

}  // namespace twosms
