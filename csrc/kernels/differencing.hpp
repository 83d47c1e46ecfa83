// The dynamic logit's moments, by functional differencing.
//
// A working model for α gives each history a score S(h). The moment m is the residual of S from the
// regression on the span. So m is orthogonal to every f(· | α), whatever the working model.
#pragma once

#include "kernels/projection.hpp"
#include "kernels/rivals.hpp"

namespace twosms::TWOSMS_VARIANT {

/// The slopes need less accuracy than the moments, and fading directions would give them a
/// variance of 1 / γ².
inline constexpr double kSlopeRidge = 1e-4;

/// The sum of a[h] b[h] over a multiple of four histories.
inline Doubles inner(size_t count, const Doubles* a, const Doubles* b) {
    Doubles parts[4] = {};
    for (size_t h = 0; h < count; h += 4) {
        for (size_t n = 0; n < 4; ++n) parts[n] += a[h + n] * b[h + n];
    }
    return (parts[0] + parts[1]) + (parts[2] + parts[3]);
}

/// The blocks in one vector of a tile's lanes.
class Differencing : Projection {
  public:
    Differencing(const Tree& histories, const BlockAnswers& out, Scratch& scratch)
        : Projection(histories, false, scratch),
          out_(out),
          count_(tree.count),
          axes_(tree.periods + tree.tile.lags),
          scores_(scratch.take((axes_ + out.rivals) * count_)),
          rates_(scratch.take(axes_ * count_)),
          span_(gram, kMomentRidge, scratch) {}

    void write(Scratch& scratch) const {
        if (out_.rivals > 0) RivalScores(tree, scores_ + axes_ * count_).write();
        write_moments();
        if (out_.slopes == nullptr) return;
        write_slopes(Regression(gram, kSlopeRidge, scratch));
        write_fit();
    }

  private:
    /// The residual of S at the observed history is the sum of S times that history's own
    /// residual, so one regression serves every axis and every rival.
    void write_moments() const {
        Doubles form[kMostPowers];
        Doubles sums[kMostPowers];
        at_observed(form);
        span_.solve(form);
        residual_of_observed(form);
        tree.accumulate(work, sums);
        span_.refine(sums, form);
        residual_of_observed(form);
        for (size_t k = axes_; k < axes_ + out_.rivals; ++k) {
            put(out_.moments, k, inner(count_, work, scores_ + k * count_));
        }
        const ByPart by = tree.gradient(mixture, work);
        for (size_t t = 0; t < tree.periods; ++t) put(out_.moments, t, by.of[0][t]);
        for (size_t l = 0; l < tree.tile.lags; ++l) {
            Doubles sum{};
            for (size_t t = 0; t < tree.periods; ++t) {
                sum += tree.lag_term(l, t) * by.of[tree.part_of(l)][t];
            }
            put(out_.moments, tree.periods + l, sum);
        }
    }

    /// Because E[m | α] = 0 at every θ, minus the derivative of m has the mean Σ m ∂f(h | α). The
    /// observed history's form stands in for its unknown α, and estimates that sum without bias.
    void write_slopes(const Regression& rough_span) const {
        Doubles form[kMostPowers];
        at_observed(form);
        rough_span.solve(form);
        tree.differentiate(form, work, rates_);
        tree.differentiate(mixture, work, scores_);
        for (size_t k = 0; k < axes_ + out_.rivals; ++k) {
            Doubles* moment = scores_ + k * count_;  // becomes m(h) f(h | 0)
            for (size_t h = 0; h < count_; ++h) moment[h] *= chance[h] * ratio[h];
            tree.accumulate(moment, form);
            span_.solve(form);
            tree.evaluate(form, work);
            for (size_t h = 0; h < count_; ++h) moment[h] -= chance[h] * ratio[h] * work[h];
            for (size_t l = 0; l < axes_; ++l) {
                put(out_.slopes, k * axes_ + l, inner(count_, moment, rates_ + l * count_));
            }
        }
    }

    void write_fit() const {
        Doubles totals[kLongestBlock + 1] = {};
        for (size_t h = 0; h < count_; ++h) totals[ones(h)] += chance[h] / ratio[h];
        for (size_t n = 0; n < kDoubles; ++n) {
            const size_t h = observed(n);
            out_.fit[tree.lane + n] = chance[h][n] / ratio[h][n] / totals[ones(h)][n];
        }
    }

    /// The residual of the observed history's indicator, times f(h | 0) / p(h).
    void residual_of_observed(const Doubles* form) const {
        tree.evaluate(form, work);
        for (size_t h = 0; h < count_; ++h) work[h] *= -chance[h] * ratio[h];
        for (size_t n = 0; n < kDoubles; ++n) work[observed(n)][n] += ratio[observed(n)][n];
    }

    void put(double* rows, size_t i, Doubles value) const {
        store(rows + i * kBlocksAtOnce + tree.lane, value);
    }

    const BlockAnswers& out_;
    size_t count_;
    size_t axes_;
    Doubles* scores_;  ///< S p / f(h | 0), with an array for each axis and each rival
    Doubles* rates_;   ///< ∂f / f(h | 0), for each axis
    Regression span_;
};

inline void block_moments(const BlockTile& tile, double* space, const BlockAnswers& out) {
    for_each_tree(tile, space, [&](const Tree& tree, Scratch& scratch) {
        Differencing(tree, out, scratch).write(scratch);
    });
}

}  // namespace twosms::TWOSMS_VARIANT
