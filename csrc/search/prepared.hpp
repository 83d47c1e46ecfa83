// The work on the rows that all weight vectors share.
#pragma once

#include "search/problem.hpp"
#include "search/whiten.hpp"

namespace twosms {

enum class Coordinates : uint8_t { whitened, as_given };

/// Distinct unit rows, in an order that does not depend on the caller's.
///
/// Constraints confine the search to the cone where constraint . b > 0 for each. They are rows like
/// the others, with a weight that outweighs all of those together.
class Prepared {
  public:
    Prepared(MatrixView rows, MatrixView constraints, Coordinates coordinates);

    [[nodiscard]] const Matrix& rows() const { return rows_; }
    [[nodiscard]] const Matrix& constraints() const { return constraints_; }
    [[nodiscard]] size_t dim() const { return rows_.cols; }

    /// Whether a value that counts in its row has underflowed, so that no proof holds.
    [[nodiscard]] bool has_lost_values() const { return has_lost_values_; }

    /// The caller's weights as ticks, with room left for the constraints.
    [[nodiscard]] TickWeights ticks(Values weights) const;

    /// The net weight of each distinct row, constraints included.
    [[nodiscard]] std::vector<Ticks> merge(std::span<const Ticks> weights) const;

    /// The problem for the caller's weights. If it is whitened, it refers to this object's
    /// originals.
    [[nodiscard]] Problem problem(std::span<const Ticks> weights) const {
        return {rows_, merge(weights), originals_};
    }

    /// What the constraints add to the score of a point that meets them.
    [[nodiscard]] Ticks constraint_score() const {
        return static_cast<Ticks>(constraints_.rows) * constraint_weight();
    }

    /// A whitened point, or one for the originals, as a unit vector in the caller's coordinates.
    [[nodiscard]] Vector from_whitened(Values point) const;
    [[nodiscard]] Vector from_original(Vector point) const;

  private:
    /// Where one of the caller's rows, or a constraint, went. The sign is zero for a zero row.
    struct Place {
        uint32_t row = 0;
        int32_t sign = 0;
    };

    [[nodiscard]] int spare_bits() const;
    [[nodiscard]] Ticks constraint_weight() const { return Ticks{1} << (kTickBits - spare_bits()); }
    void merge_parallel(const Whitened& all, std::span<const uint32_t> sources);

    Matrix axes_;
    Vector units_;
    Matrix rows_;
    Matrix originals_;  // none unless the rows are whitened
    Matrix constraints_;
    std::vector<Place> places_;
    bool has_lost_values_ = false;
};

}  // namespace twosms
