#include "search/scorer.hpp"

#include <algorithm>
#include <array>

#include "kernels/dispatch.hpp"
#include "support/checks.hpp"

namespace twosms {
namespace {

/// 1 / size, or zero if that is not safe. A zeroed rough copy sends the kernel to the exact one.
double safe_inverse(double size) {
    return size > 1e-290 && size < 1e290 ? 1 / size : 0;
}

float rough_copy(double value, double factor) {
    return factor > 0 ? static_cast<float>(value * factor) : 0;
}

}  // namespace

Scorer::Scorer(MatrixView rows, std::span<const Ticks> weights, Counting counting)
    : counting_(counting), column_size_(rows.cols, 1e-290), exact_(0, rows.cols) {
    const size_t dim = rows.cols;
    exact_.data.reserve(rows.rows * dim);
    for (size_t i = 0; i < rows.rows; ++i) {
        if (weights[i] == 0 || max_abs(rows[i]) == 0) continue;
        exact_.append(rows[i]);
        total_ += weights[i];
        coarse_.push_back(coarse(weights[i]));
        fine_.push_back(static_cast<int32_t>(weights[i] - from_coarse(coarse_.back())));
        for (size_t j = 0; j < dim; ++j) {
            column_size_[j] = std::max(column_size_[j], std::abs(rows[i][j]));
        }
    }
    if (std::ranges::all_of(fine_, [](int32_t part) { return part == 0; })) fine_.clear();

    rough_.resize(exact_.data.size());
    Vector row(dim);
    for (size_t i = 0; i < exact_.rows; ++i) {
        double length = 0;
        for (size_t j = 0; j < dim; ++j)
            length += std::abs(row[j] = exact_[i][j] / column_size_[j]);
        const double factor = safe_inverse(length);
        for (size_t j = 0; j < dim; ++j) rough_[i * dim + j] = rough_copy(row[j], factor);
    }
}

void Scorer::operator()(MatrixView candidates, std::span<Ticks> scores) const {
    const size_t dim = exact_.cols;
    const ScoreRows rows{.count = exact_.rows,
                         .dim = dim,
                         .exact = exact_.data.data(),
                         .rough = rough_.data(),
                         .coarse = coarse_.data(),
                         .fine = fine_.empty() ? nullptr : fine_.data(),
                         .sign_of_zero = counting_ == Counting::sign ? 0 : -1};
    Vector exact(dim * kTile);
    std::vector<float> rough(dim * kTile);
    for (size_t first = 0; first < candidates.rows; first += kTile) {
        for (size_t c = 0; c < kTile; ++c) {  // a short tile repeats the last candidate
            const Values coef = candidates[std::min(first + c, candidates.rows - 1)];
            for (size_t j = 0; j < dim; ++j) exact[j * kTile + c] = coef[j];
        }
        std::array<double, kTile> factor{};
        for (size_t j = 0; j < dim; ++j) {
            for (size_t c = 0; c < kTile; ++c) {
                factor[c] = std::max(factor[c], std::abs(exact[j * kTile + c] * column_size_[j]));
            }
        }
        std::ranges::transform(factor, factor.begin(), safe_inverse);
        for (size_t j = 0; j < dim; ++j) {
            for (size_t c = 0; c < kTile; ++c) {
                rough[j * kTile + c] =
                    rough_copy(exact[j * kTile + c] * column_size_[j], factor[c]);
            }
        }
        std::array<Ticks, kTile> sums{};
        kernels().score_tile(rows, exact.data(), rough.data(), sums.data());
        for (size_t c = 0; c < kTile && first + c < candidates.rows; ++c) {
            scores[first + c] = counting_ == Counting::sign ? sums[c] : (sums[c] + total_) / 2;
        }
    }
}

Vector score(MatrixView rows, Values weights, MatrixView candidates, Counting counting,
             const Runner& runner) {
    check_weights(weights, checked_rows(rows).rows);
    require(candidates.cols == rows.cols, "coefs needs one entry for each column of rows.");
    check_finite(candidates, "coefs");
    const TickWeights ticks = to_ticks(weights);
    const Scorer scorer(rows, ticks.ticks, counting);
    std::vector<Ticks> sums(candidates.rows);
    const size_t share = padded(1 + (1U << 21U) / (rows.flat().size() + 1), kTile);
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
