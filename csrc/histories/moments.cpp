#include "histories/moments.hpp"

#include <algorithm>
#include <utility>

#include "kernels/dispatch.hpp"

namespace twosms {
namespace {

constexpr size_t kBlocksPerJob = 128;

/// Takes blocks of one length, a tile at a time, and adds their moments to their groups.
class MomentAdder {
  public:
    MomentAdder(const Blocks& blocks, Values coef, size_t periods, MomentSums& sums)
        : blocks_(blocks),
          sums_(sums),
          tiler_(blocks, coef, periods),
          periods_(periods),
          regressors_(blocks.regressors()),
          axes_(periods + blocks.lags),
          rivals_(sums.moments.cols - coef.size()),
          moments_((axes_ + rivals_) * kBlocksAtOnce),
          slopes_(sums.slopes.cols > 0 ? axes_ * moments_.size() : 0),
          half_(axes_ + rivals_, coef.size()),
          scratch_(moment_scratch(tiler_.tile())) {}

    void add(size_t block, size_t group) {
        const size_t lane = tiler_.add(block, true);
        groups_[lane] = group;
        if (lane + 1 == kBlocksAtOnce) flush();
    }

    void flush() {
        kernels().block_moments(tiler_.tile(), scratch_.data(),
                                {.rivals = rivals_,
                                 .moments = moments_.data(),
                                 .slopes = slopes_.empty() ? nullptr : slopes_.data(),
                                 .fit = fit_.data()});
        for (size_t lane = 0; lane < tiler_.tile().count; ++lane) {
            const size_t group = groups_[lane];
            add_chained(lane, &moments_[lane], sums_.moments[group]);
            if (slopes_.empty()) continue;
            add_slopes(lane, sums_.slopes[group]);
            sums_.fit[group] += blocks_.weights[tiler_.block(lane)] * std::log(fit_[lane]);
        }
        tiler_.clear();
    }

  private:
    /// The chain rule, from one lane of the kernel's axes to the coefficients. The axes after the
    /// periods, and the rivals if the sum has room for them, each have an entry of their own.
    void add_chained(size_t lane, const double* by_axis, std::span<double> sum) const {
        const double weight = blocks_.weights[tiler_.block(lane)];
        for (size_t t = 0; t < periods_; ++t) {
            add_scaled(sum.first(regressors_), weight * by_axis[t * kBlocksAtOnce],
                       tiler_.row(lane, t));
        }
        for (size_t l = 0; regressors_ + l < sum.size(); ++l) {
            sum[regressors_ + l] += weight * by_axis[(periods_ + l) * kBlocksAtOnce];
        }
    }

    void add_slopes(size_t lane, std::span<double> sum) {
        std::ranges::fill(half_.data, 0.0);
        for (size_t k = 0; k < half_.rows; ++k) {
            add_chained(lane, &slopes_[k * axes_ * kBlocksAtOnce + lane], half_[k]);
        }
        const size_t size = half_.cols;
        for (size_t t = 0; t < periods_; ++t) {
            const Values x = tiler_.row(lane, t);
            for (size_t j = 0; j < regressors_; ++j) {
                add_scaled(sum.subspan(j * size, size), x[j], half_[t]);
            }
        }
        for (size_t l = 0; periods_ + l < half_.rows; ++l) {
            add_scaled(sum.subspan((regressors_ + l) * size, size), 1, half_[periods_ + l]);
        }
    }

    const Blocks& blocks_;
    MomentSums& sums_;
    Tiler tiler_;
    size_t periods_;
    size_t regressors_;
    size_t axes_;
    size_t rivals_;

    std::array<size_t, kBlocksAtOnce> groups_{};
    std::array<double, kBlocksAtOnce> fit_{};
    Vector moments_;
    Vector slopes_;
    Matrix half_;
    LaneRows scratch_;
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
                       bool with_slopes, const Runner& runner, bool with_rivals) {
    const size_t size = coef.size() + (with_rivals ? kRivals : 0);
    MomentSums sums{.moments = Matrix(groups.size() - 1, size),
                    .slopes = Matrix(groups.size() - 1, with_slopes ? size * coef.size() : 0),
                    .fit = Vector(groups.size() - 1)};
    const std::vector<size_t> firsts = share_out(groups);
    const Runner workers = runner.for_work(300.0 * static_cast<double>(blocks.rows.rows));
    workers.for_each(firsts.size() - 1, [&](size_t job) {
        std::array<std::unique_ptr<MomentAdder>, kLongestBlock + 1> by_length;
        for (size_t g = firsts[job]; g < firsts[job + 1]; ++g) {
            for (auto b = static_cast<size_t>(groups[g]); std::cmp_less(b, groups[g + 1]); ++b) {
                auto& adder = by_length[blocks.periods(b)];
                if (!adder) {
                    adder = std::make_unique<MomentAdder>(blocks, coef, blocks.periods(b), sums);
                }
                adder->add(b, g);
                if (b % kBlocksPerJob == 0) workers.poll();
            }
        }
        for (const auto& adder : by_length) {
            if (adder) adder->flush();
        }
    });
    return sums;
}

}  // namespace twosms
