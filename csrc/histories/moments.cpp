#include "histories/moments.hpp"

#include <algorithm>
#include <bit>
#include <memory>
#include <utility>

#include "kernels/dispatch.hpp"

namespace twosms {
namespace {

constexpr size_t kBlocksPerJob = 128;

/// The working model: a normal α, on the whole numbers from -10 to 10.
class Grid {
  public:
    explicit Grid(std::array<double, 2> means) {
        for (size_t q = 0; q < kNodes; ++q) {
            const double alpha = static_cast<double>(q) - (kNodes - 1) / 2.0;
            odds_[q] = std::exp(alpha);
            for (size_t first = 0; first < 2; ++first) {
                const double z = (alpha - means[first]) / kSpread;
                mass_[first][q] = std::exp(-z * z / 2);
            }
        }
    }

    [[nodiscard]] WorkingModel model() const {
        return {.count = kNodes, .odds = odds_.data(), .mass = {mass_[0].data(), mass_[1].data()}};
    }

  private:
    static constexpr size_t kNodes = 21;
    static constexpr double kSpread = 1.5;
    std::array<double, kNodes> odds_{};
    std::array<std::array<double, kNodes>, 2> mass_{};
};

/// α absorbs any constant, so the working model measures it from the median of a block's indices.
/// Where they fall into groups far apart, no α leaves the outcomes of two groups in doubt. The
/// number of ones then tells which group matters, and the median is that group's.
double centre_of(std::span<double> indices, size_t ones) {
    constexpr double kFarApart = 25;
    std::ranges::sort(indices);
    size_t low = indices.size() - ones;
    size_t high = low;
    while (low > 0 && indices[low] - indices[low - 1] < kFarApart) --low;
    while (high + 1 < indices.size() && indices[high + 1] - indices[high] < kFarApart) ++high;
    return (indices[(low + high) / 2] + indices[(low + high + 1) / 2]) / 2;
}

/// Takes blocks of one length, a tile at a time, and adds their moments to their groups.
class Tiler {
  public:
    Tiler(const Blocks& blocks, Values coef, size_t periods, const WorkingModel& model,
          MomentSums& sums)
        : blocks_(blocks),
          coef_(coef),
          model_(model),
          sums_(sums),
          periods_(periods),
          regressors_(coef.size() - blocks.lags),
          axes_(periods + blocks.lags),
          midway_(periods),
          lag_terms_(blocks.lags * periods * kBlocksAtOnce),
          moments_(axes_ * kBlocksAtOnce),
          slopes_(sums.slopes.cols > 0 ? axes_ * axes_ * kBlocksAtOnce : 0),
          half_(axes_, coef.size()),
          scratch_(block_arrays(axes_) << periods) {}

    void add(size_t block, size_t group) {
        const auto outcomes = static_cast<uint32_t>(blocks_.outcomes[block]);
        first_[count_] = outcomes % 2;
        history_[count_] = outcomes / 2;
        for (size_t t = 0; t < periods_; ++t) {
            const Values terms = row(block, t).last(blocks_.lags);
            const size_t at = t * kBlocksAtOnce + count_;
            index_[at] = dot(row(block, t).first(regressors_), coef_);
            lag_[at] = dot(terms, coef_.last(blocks_.lags));
            midway_[t] = index_[at] + lag_[at] / 2;
            for (size_t l = 0; l < blocks_.lags; ++l) {
                lag_terms_[l * periods_ * kBlocksAtOnce + at] = terms[l];
            }
        }
        const double centre = centre_of(midway_, static_cast<size_t>(std::popcount(outcomes / 2)));
        for (size_t t = 0; t < periods_; ++t) index_[t * kBlocksAtOnce + count_] -= centre;
        waiting_[count_] = {.block = block, .group = group};
        if (++count_ == kBlocksAtOnce) flush();
    }

    void flush() {
        const BlockTile tile{.count = count_,
                             .periods = periods_,
                             .lags = blocks_.lags,
                             .first = first_.data(),
                             .history = history_.data(),
                             .index = index_.data(),
                             .lag = lag_.data(),
                             .lag_terms = lag_terms_.data()};
        kernels().block_moments(tile, model_, scratch_[0].lanes,
                                {.moments = moments_.data(),
                                 .slopes = slopes_.empty() ? nullptr : slopes_.data(),
                                 .fit = fit_.data()});
        for (size_t lane = 0; lane < count_; ++lane) {
            const auto [block, group] = waiting_[lane];
            add_chained(block, blocks_.weights[block], &moments_[lane], sums_.moments[group]);
            if (slopes_.empty()) continue;
            add_slopes(lane, block, sums_.slopes[group]);
            sums_.fit[group] += blocks_.weights[block] * std::log(fit_[lane]);
        }
        count_ = 0;
    }

  private:
    struct alignas(kBlocksAtOnce * sizeof(double)) Line {
        double lanes[kBlocksAtOnce];
    };
    struct Place {
        size_t block;
        size_t group;
    };

    [[nodiscard]] Values row(size_t block, size_t t) const {
        return blocks_.rows[static_cast<size_t>(blocks_.starts[block]) + t];
    }

    /// The chain rule, from one lane of the kernel's axes to the coefficients.
    void add_chained(size_t block, double weight, const double* by_axis,
                     std::span<double> sum) const {
        for (size_t t = 0; t < periods_; ++t) {
            add_scaled(sum.first(regressors_), weight * by_axis[t * kBlocksAtOnce], row(block, t));
        }
        for (size_t l = 0; l < blocks_.lags; ++l) {
            sum[regressors_ + l] += weight * by_axis[(periods_ + l) * kBlocksAtOnce];
        }
    }

    void add_slopes(size_t lane, size_t block, std::span<double> sum) {
        std::ranges::fill(half_.data, 0.0);
        for (size_t k = 0; k < axes_; ++k) {
            add_chained(block, blocks_.weights[block], &slopes_[k * axes_ * kBlocksAtOnce + lane],
                        half_[k]);
        }
        const size_t size = coef_.size();
        for (size_t t = 0; t < periods_; ++t) {
            const Values x = row(block, t);
            for (size_t j = 0; j < regressors_; ++j) {
                add_scaled(sum.subspan(j * size, size), x[j], half_[t]);
            }
        }
        for (size_t l = 0; l < blocks_.lags; ++l) {
            add_scaled(sum.subspan((regressors_ + l) * size, size), 1, half_[periods_ + l]);
        }
    }

    const Blocks& blocks_;
    Values coef_;
    const WorkingModel& model_;
    MomentSums& sums_;
    size_t periods_;
    size_t regressors_;
    size_t axes_;

    size_t count_ = 0;
    std::array<Place, kBlocksAtOnce> waiting_{};
    std::array<double, kBlocksAtOnce> first_{};
    std::array<uint32_t, kBlocksAtOnce> history_{};
    std::array<double, kLongestBlock * kBlocksAtOnce> index_{};
    std::array<double, kLongestBlock * kBlocksAtOnce> lag_{};
    std::array<double, kBlocksAtOnce> fit_{};
    Vector midway_;
    Vector lag_terms_;
    Vector moments_;
    Vector slopes_;
    Matrix half_;
    std::vector<Line> scratch_;
};

/// The first group of each job, and then the number of groups.
std::vector<size_t> share_out(std::span<const int64_t> groups) {
    std::vector<size_t> firsts{0};
    for (size_t g = 1; g < groups.size(); ++g) {
        const auto taken = static_cast<size_t>(groups[g] - groups[firsts.back()]);
        if (taken >= kBlocksPerJob || g + 1 == groups.size()) firsts.push_back(g);
    }
    return firsts;
}

}  // namespace

MomentSums sum_moments(const Blocks& blocks, Values coef, std::span<const int64_t> groups,
                       bool with_slopes, const Runner& runner) {
    const size_t size = coef.size();
    MomentSums sums{.moments = Matrix(groups.size() - 1, size),
                    .slopes = Matrix(groups.size() - 1, with_slopes ? size * size : 0),
                    .fit = Vector(groups.size() - 1)};
    const Grid grid(blocks.means);
    const WorkingModel model = grid.model();
    const std::vector<size_t> firsts = share_out(groups);
    const Runner workers = runner.for_work(300.0 * static_cast<double>(blocks.rows.rows));
    workers.for_each(firsts.size() - 1, [&](size_t job) {
        std::array<std::unique_ptr<Tiler>, kLongestBlock + 1> by_length;
        for (size_t g = firsts[job]; g < firsts[job + 1]; ++g) {
            for (auto b = static_cast<size_t>(groups[g]); std::cmp_less(b, groups[g + 1]); ++b) {
                const auto periods = static_cast<size_t>(blocks.starts[b + 1] - blocks.starts[b]);
                auto& tiler = by_length[periods];
                if (!tiler) tiler = std::make_unique<Tiler>(blocks, coef, periods, model, sums);
                tiler->add(b, g);
                if (b % kBlocksPerJob == 0) workers.poll();
            }
        }
        for (const auto& tiler : by_length) {
            if (tiler) tiler->flush();
        }
    });
    return sums;
}

}  // namespace twosms
