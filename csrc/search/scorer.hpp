// Scores many candidates on one set of rows.
#pragma once

#include "search/ticks.hpp"
#include "support/runner.hpp"

namespace twosms {

/// Whether a row counts 1, 0 or -1 by its sign, or 1 if it is positive and else 0.
enum class Counting : uint8_t { sign, indicator };

class Scorer {
  public:
    Scorer(MatrixView rows, std::span<const Ticks> weights, Counting counting = Counting::sign);

    /// Writes one score for each row of `candidates`.
    void operator()(MatrixView candidates, std::span<Ticks> scores) const;

    /// The scores of a tile: kTile candidates, stored by column. `scratch` has the tile's size.
    [[nodiscard]] std::array<Ticks, kTile> of_tile(Values tile, std::span<float> scratch) const;

  private:
    void score_many(MatrixView candidates, std::span<Ticks> scores) const;
    [[nodiscard]] ScoreRows kernel_rows() const;
    [[nodiscard]] Ticks counted(Ticks signed_sum) const {
        return counting_ == Counting::sign ? signed_sum : (signed_sum + total_) / 2;
    }

    Counting counting_;
    Ticks total_ = 0;
    Vector column_size_;
    Matrix exact_;
    std::vector<float> rough_;
    std::vector<int32_t> coarse_;
    std::vector<int32_t> fine_;
};

/// The score of each candidate, with signs taken from products summed left to right.
Vector score(MatrixView rows, Values weights, MatrixView candidates, Counting counting,
             const Runner& runner);

}  // namespace twosms
