// The scores of three rivals of the dynamic logit, each the model with one more parameter.
//
// With Λ_t the chance of a one and r_t = y_t - Λ_t, the scores at a known α are
//
//     a second lag          Σ r_t (y_t-2 - 1/2), from the second period on,
//     serial correlation    Σ Σ K_st (r_s r_t - 1[s = t] Λ'_t), with K_st = 0.5^|s - t|,
//     individual trends     the same, with K_st the product of s and t, each less its mean.
#pragma once

#include "kernels/histories.hpp"

namespace twosms::TWOSMS_VARIANT {

/// Writes each score's mean over α, weighted by f(h | α) / f(h | 0) and the working model.
class RivalScores {
  public:
    /// `out` has an array of histories for each rival.
    RivalScores(const Tree& tree, Doubles* out) : tree_(tree), out_(out) {}

    void write() {
        clear(out_, kRivals * tree_.count);
        for (size_t q = 0; q < tree_.tile.nodes; ++q) {
            const double a = tree_.tile.odds[q];
            for (size_t t = 0; t < tree_.periods; ++t) {
                for (size_t b = 0; b < tree_.branches(t); ++b) {
                    const Chances& c = tree_.after[t][b];
                    const Doubles scale = 1 / c.factor(a);
                    steps_[t][b] = {.ratio = {scale, a * scale},
                                    .residual = {-c.of[1] * a * scale, c.of[0] * scale}};
                }
            }
            descend(0, 0, {.weight = tree_.row(tree_.tile.mass, q)});
        }
    }

  private:
    /// For each outcome of one branch, at the α in hand.
    struct Step {
        Doubles ratio[2];  ///< its chance over that at α = 0
        Doubles residual[2];
    };

    /// Sums over the periods so far.
    struct Path {
        Doubles weight;
        Doubles second_lag{};
        Doubles serial{};
        Doubles faded{};  ///< the residuals, each halved once for every period since
        Doubles trend{};
        Doubles trend_variance{};
    };

    /// Adds the histories that begin with the t bits of n.
    void descend(size_t t, size_t n, const Path& path) const {
        const Step& step = steps_[t][tree_.branch(t, n)];
        const Doubles variance = -step.residual[0] * step.residual[1];
        const double time = static_cast<double>(t) - static_cast<double>(tree_.periods - 1) / 2;
        Doubles before_last{};
        if (t == 1) before_last = tree_.row(tree_.tile.given, 0) - 0.5;
        if (t > 1) before_last += (n >> (t - 2)) % 2 == 1 ? 0.5 : -0.5;
        for (size_t y = 0; y < 2; ++y) {
            const Doubles r = step.residual[y];
            const Path next{.weight = path.weight * step.ratio[y],
                            .second_lag = path.second_lag + r * before_last,
                            .serial = path.serial + (r * (r + 2 * path.faded) - variance),
                            .faded = 0.5 * (path.faded + r),
                            .trend = path.trend + time * r,
                            .trend_variance = path.trend_variance + time * time * variance};
            const size_t h = n + (y << t);
            if (t + 1 < tree_.periods) {
                descend(t + 1, h, next);
                continue;
            }
            out_[h] += next.weight * next.second_lag;
            out_[tree_.count + h] += next.weight * next.serial;
            out_[2 * tree_.count + h] +=
                next.weight * (next.trend * next.trend - next.trend_variance);
        }
    }

    const Tree& tree_;
    Doubles* out_;
    Step steps_[kLongestBlock][kMostBranches];
};

}  // namespace twosms::TWOSMS_VARIANT
