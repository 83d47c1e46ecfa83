#include "histories/effects.hpp"

#include <algorithm>

#include "kernels/dispatch.hpp"

namespace twosms {
namespace {

constexpr size_t kEffectBlocksPerJob = 256;
constexpr size_t kMostEffectJobs = 256;

/// A block's grid covers every α that leaves one of its outcomes in doubt, and a margin beyond.
constexpr double kNodesPerUnit = 3;
constexpr double kGridMargin = 7;
/// No grid serves a block with an index further than this from its median.
constexpr double kFarthestIndex = 20;
constexpr double kMiddleNode = (kFarthestIndex + kGridMargin) * kNodesPerUnit;
constexpr size_t kEffectNodes = 2 * static_cast<size_t>(kMiddleNode) + 1;
/// What a squared bias at one node costs, beside the variance of one block's estimate.
constexpr double kBiasPenalty = 1e4;

/// The smallest and the largest value of an index, over the past outcomes.
struct IndexRange {
    double low = 0;
    double high = 0;

    /// Takes in the index whose parts are part(0), part(1) and part(2).
    template <class Part>
    void cover(Part part) {
        low = std::min(low, part(0) + std::min(part(1), 0.0) + std::min(part(2), 0.0));
        high = std::max(high, part(0) + std::max(part(1), 0.0) + std::max(part(2), 0.0));
    }

    [[nodiscard]] double reach() const { return std::max(-low, high); }
};

/// Takes blocks of one length, a tile at a time, and adds up their effects.
class EffectAdder {
  public:
    /// Row e of `totals` gets the derivatives of change e, and then the bound on its bias.
    EffectAdder(const Blocks& blocks, const Periods& periods, Values coef,
                std::span<const Change> changes, size_t length, Matrix& estimates, Matrix& totals)
        : blocks_(blocks),
          periods_(periods),
          coef_(coef),
          changes_(changes),
          length_(length),
          estimates_(estimates),
          totals_(totals),
          tiler_(blocks, coef, length),
          effects_(changes.size()),
          scratch_(effect_scratch(tiler_.tile(), kEffectNodes)) {
        for (size_t q = 0; q < kEffectNodes; ++q) {
            odds_[q] = std::exp((static_cast<double>(q) - kMiddleNode) / kNodesPerUnit);
        }
        for (size_t e = 0; e < changes.size(); ++e) {
            effects_[e].is_slope = changes[e].kind == Change::Kind::slope;
        }
        from_.fill(kMiddleNode);
        to_.fill(kMiddleNode);
    }

    void add(size_t block) {
        const size_t lane = tiler_.add(block, false);
        const IndexTable& index = *tiler_.tile().index;
        IndexRange range;
        for (size_t t = 0; t < length_; ++t) {
            shares_[t * kBlocksAtOnce + lane] = periods_.shares[blocks_.first_row(block) + t];
            range.cover([&](size_t part) { return index.parts[part][t][lane]; });
            for (size_t n = 0; n < 2 * changes_.size(); ++n) {
                std::array<double, kIndexParts> shift{};
                each_shift(changes_[n / 2], n % 2, lane, t,
                           [&](size_t part, size_t j, double by) { shift[part] += by * coef_[j]; });
                TileEffect& effect = effects_[n / 2];
                for (size_t part = 0; part < kIndexParts; ++part) {
                    effect.shifts[n % 2].parts[part][t][lane] = shift[part];
                }
                if (effect.is_slope) continue;
                range.cover([&](size_t part) { return index.parts[part][t][lane] + shift[part]; });
            }
        }
        on_grid_[lane] = range.reach() < kFarthestIndex;
        if (!on_grid_[lane]) range = {};
        from_[lane] = kMiddleNode - std::round((range.high + kGridMargin) * kNodesPerUnit);
        to_[lane] = kMiddleNode + std::round((kGridMargin - range.low) * kNodesPerUnit);
        if (lane + 1 == kBlocksAtOnce) flush();
    }

    void flush() {
        const EffectGrid grid{.odds = odds_.data(),
                              .from = from_.data(),
                              .to = to_.data(),
                              .shares = shares_.data(),
                              .penalty = kBiasPenalty};
        kernels().block_effects(tiler_.tile(), grid, scratch_.data(), effects_.size(),
                                effects_.data());
        for (size_t lane = 0; lane < tiler_.tile().count; ++lane) {
            for (size_t e = 0; e < effects_.size(); ++e) add_answers(lane, e);
        }
        tiler_.clear();
    }

  private:
    /// One side of a change moves the index by a linear function of the coefficients. This calls
    /// visit(part of the index, coefficient, factor) for each of its terms.
    template <class Visit>
    void each_shift(const Change& change, size_t side, size_t lane, size_t t, Visit visit) const {
        const Values row = tiler_.row(lane, t);
        if (change.kind == Change::Kind::lag || change.kind == Change::Kind::second_lag) {
            const size_t part = change.kind == Change::Kind::lag ? 1 : 2;
            for (size_t j = blocks_.regressors(); j < row.size(); ++j) {
                if (blocks_.part_of(j) != part) continue;
                visit(part, j, -row[j]);
                if (side == 0) visit(0, j, row[j]);
            }
            return;
        }
        const int64_t source = periods_.sources[blocks_.first_row(tiler_.block(lane)) + t];
        const Values partners = change.partners[static_cast<size_t>(source)];
        for (size_t i = 0; i < partners.size(); ++i) {
            const auto j = static_cast<size_t>(change.columns[i]);
            const double value = partners[i] * change.settings[side][i];
            visit(blocks_.part_of(j), j,
                  change.kind == Change::Kind::step ? value - row[j] : value);
        }
    }

    void add_answers(size_t lane, size_t e) {
        const TileEffect& effect = effects_[e];
        const size_t block = tiler_.block(lane);
        const double weight = blocks_.weights[block];
        const std::span<double> totals = totals_[e];
        if (!on_grid_[lane] || !std::isfinite(effect.estimate[lane] + effect.bias[lane])) {
            totals.back() += weight * largest_effect(lane, effect);  // and the estimate stays zero
            return;
        }
        estimates_[block][e] = weight * effect.estimate[lane];
        totals.back() += weight * effect.bias[lane];
        // A constant in the index changes no estimate, so the derivative along it is only noise.
        // It is taken out at the mean index, midway between past outcomes of zero and one.
        double noise = 0;
        for (size_t t = 0; t < length_; ++t) noise += effect.by_index.parts[0][t][lane];
        noise /= static_cast<double>(length_);
        for (size_t t = 0; t < length_; ++t) {
            const Values row = tiler_.row(lane, t);
            for (size_t j = 0; j < row.size(); ++j) {
                const size_t part = blocks_.part_of(j);
                const double rate = effect.by_index.parts[part][t][lane];
                totals[j] += weight * (rate - (part == 0 ? noise : noise / 2)) * row[j];
            }
            for (size_t side = 0; side < 2; ++side) {
                each_shift(changes_[e], side, lane, t, [&](size_t part, size_t j, double by) {
                    totals[j] += weight * effect.by_shift[side].parts[part][t][lane] * by;
                });
            }
        }
    }

    /// The most that a block's effect can be at any α, since no logistic slope exceeds a quarter.
    [[nodiscard]] double largest_effect(size_t lane, const TileEffect& effect) const {
        double sum = 0;
        for (size_t t = 0; t < length_; ++t) {
            IndexRange gap;
            gap.cover([&](size_t part) {
                return effect.shifts[0].parts[part][t][lane] -
                       effect.shifts[1].parts[part][t][lane];
            });
            const double most = gap.reach() / 4;
            sum +=
                shares_[t * kBlocksAtOnce + lane] * (effect.is_slope ? most : std::min(most, 1.0));
        }
        return sum;
    }

    const Blocks& blocks_;
    const Periods& periods_;
    Values coef_;
    std::span<const Change> changes_;
    size_t length_;
    Matrix& estimates_;
    Matrix& totals_;

    Tiler tiler_;
    std::array<double, kEffectNodes> odds_{};
    std::array<double, kBlocksAtOnce> from_{};
    std::array<double, kBlocksAtOnce> to_{};
    std::array<bool, kBlocksAtOnce> on_grid_{};
    std::array<double, kLongestBlock * kBlocksAtOnce> shares_{};
    std::vector<TileEffect> effects_;
    LaneRows scratch_;
};

}  // namespace

EffectSums sum_effects(const Blocks& blocks, const Periods& periods, Values coef,
                       std::span<const Change> changes, const Runner& runner) {
    const size_t count = blocks.outcomes.size();
    const size_t per_job = std::max(kEffectBlocksPerJob, count / kMostEffectJobs);
    Matrix estimates(count, changes.size());
    std::vector<Matrix> totals((count + per_job - 1) / per_job,
                               Matrix(changes.size(), coef.size() + 1));
    const Runner workers = runner.for_work(1000.0 * static_cast<double>(blocks.rows.rows));
    workers.for_each(totals.size(), [&](size_t job) {
        std::array<std::unique_ptr<EffectAdder>, kLongestBlock + 1> by_length;
        for (size_t b = job * per_job; b < std::min(count, (job + 1) * per_job); ++b) {
            auto& adder = by_length[blocks.periods(b)];
            if (!adder) {
                adder = std::make_unique<EffectAdder>(blocks, periods, coef, changes,
                                                      blocks.periods(b), estimates, totals[job]);
            }
            adder->add(b);
            if (b % kBlocksAtOnce == 0) workers.poll();
        }
        for (const auto& adder : by_length) {
            if (adder) adder->flush();
        }
    });

    EffectSums sums{.estimates = std::move(estimates),
                    .bias = Vector(changes.size()),
                    .derivatives = Matrix(changes.size(), coef.size())};
    for (const Matrix& part : totals) {
        for (size_t e = 0; e < changes.size(); ++e) {
            add_scaled(sums.derivatives[e], 1, part[e]);
            sums.bias[e] += part[e].back();
        }
    }
    return sums;
}

}  // namespace twosms
