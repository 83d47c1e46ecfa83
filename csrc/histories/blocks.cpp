#include "histories/blocks.hpp"

#include <algorithm>
#include <bit>

namespace twosms {
namespace {

/// The working model is a normal α with this standard deviation, on the whole numbers to ±10.
constexpr double kWorkingSpread = 1.5;

/// Of sorted values, from one place to another.
double median_between(Values sorted, size_t low, size_t high) {
    return (sorted[(low + high) / 2] + sorted[(low + high + 1) / 2]) / 2;
}

/// Where a block's indices fall into groups far apart, no α leaves the outcomes of two groups in
/// doubt. The number of ones then tells which group matters, and this is that group's median.
double median_in_doubt(Values sorted, size_t ones) {
    constexpr double kFarApart = 25;
    size_t low = sorted.size() - ones;
    size_t high = low;
    while (low > 0 && sorted[low] - sorted[low - 1] < kFarApart) --low;
    while (high + 1 < sorted.size() && sorted[high + 1] - sorted[high] < kFarApart) ++high;
    return median_between(sorted, low, high);
}

}  // namespace

Tiler::Tiler(const Blocks& blocks, Values coef, size_t periods)
    : blocks_(blocks),
      coef_(coef),
      lag_terms_(blocks.lags * periods * kBlocksAtOnce),
      midway_(periods),
      tile_{.count = 0,
            .periods = periods,
            .memory = blocks.memory,
            .lags = blocks.lags,
            .given = given_.data(),
            .history = history_.data(),
            .index = &index_,
            .lag_terms = lag_terms_.data(),
            .nodes = kNodes,
            .odds = odds_.data(),
            .mass = mass_.data()} {
    for (size_t q = 0; q < kNodes; ++q) {
        const double alpha = static_cast<double>(q) - (kNodes - 1) / 2.0;
        odds_[q] = std::exp(alpha);
        for (size_t given = 0; given < size_t{1} << blocks.memory; ++given) {
            const double z = (alpha - blocks.means[given]) / kWorkingSpread;
            masses_[given][q] = std::exp(-z * z / 2);
        }
        // Lanes that never get a block still need a working model, to stay finite.
        std::fill_n(&mass_[q * kBlocksAtOnce], kBlocksAtOnce, masses_[0][q]);
    }
}

size_t Tiler::add(size_t block, bool by_outcomes) {
    const size_t lane = tile_.count++;
    const size_t memory = blocks_.memory;
    const size_t periods = tile_.periods;
    const auto outcomes = static_cast<uint32_t>(blocks_.outcomes[block]);
    const size_t given = outcomes % (1U << memory);
    waiting_[lane] = block;
    history_[lane] = outcomes >> memory;
    for (size_t back = 0; back < memory; ++back) {
        given_[back * kBlocksAtOnce + lane] = (outcomes >> (memory - 1 - back)) % 2;
    }
    for (size_t q = 0; q < kNodes; ++q) mass_[q * kBlocksAtOnce + lane] = masses_[given][q];

    const size_t regressors = blocks_.regressors();
    for (size_t t = 0; t < periods; ++t) {
        const Values x = row(lane, t);
        std::array<double, kIndexParts> parts{dot(x.first(regressors), coef_)};
        for (size_t j = regressors; j < x.size(); ++j) {
            parts[blocks_.part_of(j)] += x[j] * coef_[j];
            lag_terms_[((j - regressors) * periods + t) * kBlocksAtOnce + lane] = x[j];
        }
        for (size_t part = 0; part < kIndexParts; ++part) index_.parts[part][t][lane] = parts[part];
        midway_[t] = parts[0] + (parts[1] + parts[2]) / 2;
    }
    // α absorbs any constant, so the working model measures it from the median index.
    std::ranges::sort(midway_);
    const auto ones = static_cast<size_t>(std::popcount(history_[lane]));
    const double centre =
        by_outcomes ? median_in_doubt(midway_, ones) : median_between(midway_, 0, periods - 1);
    for (size_t t = 0; t < periods; ++t) index_.parts[0][t][lane] -= centre;
    return lane;
}

}  // namespace twosms
