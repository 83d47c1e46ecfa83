// The rows that meet at a vertex, as the simplex method keeps them.
#pragma once

#include <algorithm>

#include "kernels/dispatch.hpp"
#include "support/matrix.hpp"

namespace twosms {

/// One slot for each dimension. A step along a slot's edge raises the index of its row by one, and
/// leaves those of the other slots as they are.
class Basis {
  public:
    static constexpr size_t kVacant = SIZE_MAX;

    explicit Basis(size_t dim)
        : edges_(dim, padded(dim, 8)), rows_(dim, kVacant), rates_(edges_.cols) {
        for (size_t j = 0; j < dim; ++j) edges_[j][j] = 1;
    }

    [[nodiscard]] size_t row(size_t slot) const { return rows_[slot]; }

    /// Moves a point along a slot's edge.
    void step(size_t slot, double length, std::span<double> point) const {
        for (size_t j = 0; j < point.size(); ++j) point[j] += length * edges_[j][slot];
    }

    /// How fast the index of a row rises along each edge.
    Values examine(Values row) {
        kernels_->project({edges_.cols, edges_.rows, edges_.data.data()}, row.data(),
                          rates_.data());
        return {rates_.data(), rows_.size()};
    }

    /// Puts the row that was examined last into a slot.
    void exchange(size_t slot, size_t row) {
        rows_[slot] = row;
        kernels_->pivot(edges_.rows, edges_.cols, rates_.data(), slot, edges_.data.data());
    }

    /// Frees the slot of a row, if it has one. The edges stay as they are.
    void vacate(size_t row) { std::ranges::replace(rows_, row, kVacant); }

  private:
    const Kernels* kernels_ = &kernels();
    Matrix edges_;  // one in each column
    std::vector<size_t> rows_;
    Vector rates_;
};

}  // namespace twosms
