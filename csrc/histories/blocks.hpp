// Blocks of consecutive periods of the dynamic logit, and their packing into the kernels' tiles.
#pragma once

#include <cstdint>
#include <memory>

#include "kernels/kernels.hpp"
#include "support/matrix.hpp"

namespace twosms {

/// Each block is `memory` outcomes that it takes as given, and up to `kLongestBlock` periods after
/// them: at least three after one, and four after two.
struct Blocks {
    /// A row for each of those periods: the regressors, and then the `lags` terms whose
    /// coefficients a past outcome multiplies. With a memory of two, y_t-2 has the first of them.
    MatrixView rows;
    size_t lags = 1;
    size_t memory = 1;
    std::span<const int64_t> starts;    ///< block b has the rows from starts[b] to starts[b + 1]
    std::span<const int64_t> outcomes;  ///< a bit for each, from the earliest given one on
    Values weights;
    /// The working model's mean of α plus a block's median index, for each value of the given bits.
    std::array<double, 4> means{};

    [[nodiscard]] size_t regressors() const { return rows.cols - lags; }
    [[nodiscard]] size_t first_row(size_t block) const {
        return static_cast<size_t>(starts[block]);
    }
    [[nodiscard]] size_t periods(size_t block) const {
        return first_row(block + 1) - first_row(block);
    }
    /// The part of the index that holds a column: see `IndexTable`.
    [[nodiscard]] size_t part_of(size_t column) const {
        if (column == regressors()) return memory;
        return column < regressors() ? 0 : 1;
    }
};

/// Collects blocks of one length, one in each lane of a tile.
class Tiler {
  public:
    Tiler(const Blocks& blocks, Values coef, size_t periods);
    Tiler(const Tiler&) = delete;
    Tiler& operator=(const Tiler&) = delete;

    /// Returns the block's lane. With `by_outcomes`, the working model may depend on them where
    /// that cannot bias a moment.
    size_t add(size_t block, bool by_outcomes);
    void clear() { tile_.count = 0; }

    [[nodiscard]] const BlockTile& tile() const { return tile_; }
    [[nodiscard]] size_t block(size_t lane) const { return waiting_[lane]; }
    [[nodiscard]] Values row(size_t lane, size_t t) const {
        return blocks_.rows[blocks_.first_row(waiting_[lane]) + t];
    }

  private:
    static constexpr size_t kNodes = 21;

    const Blocks& blocks_;
    Values coef_;
    std::array<double, kNodes> odds_{};
    std::array<std::array<double, kNodes>, 4> masses_{};

    std::array<size_t, kBlocksAtOnce> waiting_{};
    std::array<double, 2 * kBlocksAtOnce> given_{};
    std::array<uint32_t, kBlocksAtOnce> history_{};
    std::array<double, kNodes * kBlocksAtOnce> mass_{};
    IndexTable index_{};
    Vector lag_terms_;
    Vector midway_;
    BlockTile tile_;
};

/// A kernel's scratch space: aligned rows of lanes, which are not initialised.
class LaneRows {
  public:
    explicit LaneRows(size_t count) : rows_(new Row[count]) {}

    [[nodiscard]] double* data() const { return rows_[0].lanes; }

  private:
    struct alignas(kBlocksAtOnce * sizeof(double)) Row {
        double lanes[kBlocksAtOnce];
    };
    std::unique_ptr<Row[]> rows_;
};

}  // namespace twosms
