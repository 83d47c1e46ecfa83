#include "search/scorer.hpp"

#include <algorithm>
#include <array>

#include "kernels/dispatch.hpp"
#include "support/checks.hpp"

namespace twosms {
namespace {

constexpr size_t kManyCandidates = 256;

/// 1 / size, or zero if that is not safe. The kernel then falls back on double precision.
double safe_inverse(double size) {
    return size > 1e-290 && size < 1e290 ? 1 / size : 0;
}

/// Writes a tile of candidates by column. A short tile repeats the last candidate.
void write_tile(MatrixView candidates, size_t first, std::span<double> tile) {
    for (size_t c = 0; c < kTile; ++c) {
        const Values coef = candidates[std::min(first + c, candidates.rows - 1)];
        for (size_t j = 0; j < coef.size(); ++j) tile[j * kTile + c] = coef[j];
    }
}

/// The largest entry of each candidate in a tile, on the scale of the rough rows.
std::array<double, kTile> largest_entries(Values exact, Values column_size) {
    std::array<double, kTile> largest{};
    for (size_t j = 0; j < column_size.size(); ++j) {
        for (size_t c = 0; c < kTile; ++c) {
            largest[c] = std::max(largest[c], std::abs(exact[j * kTile + c] * column_size[j]));
        }
    }
    return largest;
}

/// Writes the rough form of a tile for `score_tiles`, in which rounding moves a product by under 1.
void magnify(Values exact, Values column_size, std::span<float> rough) {
    std::array<double, kTile> factor = largest_entries(exact, column_size);
    for (double& value : factor)
        value = safe_inverse(value) * 0x1p24 / static_cast<double>(column_size.size() + 3);
    for (size_t j = 0; j < column_size.size(); ++j) {
        for (size_t c = 0; c < kTile; ++c) {
            const double value = exact[j * kTile + c] * column_size[j] * factor[c];
            rough[j * kTile + c] = factor[c] != 0 ? static_cast<float>(value) : 0;
        }
    }
}

}  // namespace

Scorer::Scorer(MatrixView rows, std::span<const Ticks> weights, Counting counting)
    : counting_(counting),
      column_size_(rows.cols, 1e-290),
      exact_(rows.rows, rows.cols),
      rough_(exact_.data.size()),
      coarse_(rows.rows),
      fine_(rows.rows) {
    const size_t dim = rows.cols;
    for (size_t j = 0; j < dim; ++j) {
        double largest = column_size_[j];
        for (size_t i = 0; i < rows.rows; ++i) largest = std::max(largest, std::abs(rows[i][j]));
        column_size_[j] = largest;
    }
    Vector inverse(dim);
    std::ranges::transform(column_size_, inverse.begin(), [](double size) { return 1 / size; });

    size_t kept = 0;
    for (size_t i = 0; i < rows.rows; ++i) {
        double length = 0;
        for (size_t j = 0; j < dim; ++j) length += std::abs(rows[i][j] * inverse[j]);
        if (weights[i] == 0 || (length == 0 && max_abs(rows[i]) == 0)) continue;
        const double factor = safe_inverse(length);
        for (size_t j = 0; j < dim; ++j) {
            exact_[kept][j] = rows[i][j];
            rough_[kept * dim + j] = static_cast<float>(rows[i][j] * inverse[j] * factor);
        }
        total_ += weights[i];
        coarse_[kept] = coarse(weights[i]);
        fine_[kept] = static_cast<int32_t>(weights[i] - from_coarse(coarse_[kept]));
        ++kept;
    }
    exact_.rows = kept;
    if (std::ranges::all_of(fine_, [](int32_t part) { return part == 0; })) fine_.clear();
}

ScoreRows Scorer::kernel_rows() const {
    return {.count = exact_.rows,
            .dim = exact_.cols,
            .exact = exact_.data.data(),
            .rough = rough_.data(),
            .column_size = column_size_.data(),
            .coarse = coarse_.data(),
            .fine = fine_.empty() ? nullptr : fine_.data(),
            .sign_of_zero = counting_ == Counting::sign ? 0 : -1};
}

void Scorer::operator()(MatrixView candidates, std::span<Ticks> scores) const {
    const size_t dim = exact_.cols;
    const bool large = candidates.rows >= kManyCandidates && exact_.rows >= 8 * kTile;
    if (large && dim <= kUnrolledDim && !fine_.empty()) {  // round weights are quicker by tile
        score_many(candidates, scores);
        return;
    }
    Vector tile(dim * kTile);
    std::vector<float> scratch(tile.size());
    for (size_t first = 0; first < candidates.rows; first += kTile) {
        write_tile(candidates, first, tile);
        const std::array<Ticks, kTile> sums = of_tile(tile, scratch);
        std::copy_n(sums.begin(), std::min(kTile, candidates.rows - first), &scores[first]);
    }
}

std::array<Ticks, kTile> Scorer::of_tile(Values tile, std::span<float> scratch) const {
    std::array<Ticks, kTile> sums{};
    kernels().score_tile(kernel_rows(), tile.data(), scratch.data(), sums.data());
    for (Ticks& sum : sums) sum = counted(sum);
    return sums;
}

void Scorer::score_many(MatrixView candidates, std::span<Ticks> scores) const {
    const size_t size = exact_.cols * kTile;
    Matrix exact(padded(candidates.rows, kTile) / kTile, size);
    std::vector<float> rough(exact.data.size());
    for (size_t tile = 0; tile < exact.rows; ++tile) {
        write_tile(candidates, tile * kTile, exact[tile]);
        magnify(exact[tile], column_size_, std::span(rough).subspan(tile * size, size));
    }
    std::vector<Ticks> sums(exact.rows * kTile);
    kernels().score_tiles(kernel_rows(), exact.rows, exact.data.data(), rough.data(), sums.data());
    for (size_t c = 0; c < scores.size(); ++c) scores[c] = counted(sums[c]);
}

Vector score(MatrixView rows, Values weights, MatrixView candidates, Counting counting,
             const Runner& runner) {
    check_weights(weights, checked_rows(rows).rows);
    require(candidates.cols == rows.cols, "coefs needs one entry for each column of rows.");
    check_finite(candidates, "coefs");
    const TickWeights ticks = to_ticks(weights);
    const Scorer scorer(rows, ticks.ticks, counting);
    std::vector<Ticks> sums(candidates.rows);
    // Jobs are large enough for `score_many`, unless that would keep threads idle for long.
    const size_t share =
        padded(std::min(4 * kManyCandidates, 1 + (size_t{1} << 24U) / rows.flat().size()), kTile);
    const double work = 0.03 * static_cast<double>(rows.flat().size() * candidates.rows);
    runner.for_work(work).for_each((candidates.rows + share - 1) / share, [&](size_t job) {
        const size_t first = job * share;
        const size_t count = std::min(share, candidates.rows - first);
        scorer({candidates[first].data(), count, candidates.cols},
               std::span(sums).subspan(first, count));
    });
    Vector scores(sums.size());
    std::ranges::transform(sums, scores.begin(), [&](Ticks sum) { return ticks.value(sum); });
    return scores;
}

}  // namespace twosms
