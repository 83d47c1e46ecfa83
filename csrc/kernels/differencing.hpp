// The dynamic logit's moments, by functional differencing.
//
// A working model for α gives each history a probability p(h) and a score S(h). The moment m is the
// residual of S from the regression, weighted by p, on the span's members divided by p. So m is
// orthogonal to every f(· | α), whatever the working model.
#pragma once

#include "kernels/histories.hpp"

namespace twosms::TWOSMS_VARIANT {

/// The span loses rank as γ goes to zero, and this ridge lets the fading directions go smoothly.
/// It leaves E[m | α] below 1e-6 of m's standard deviation, and rounding errors near 1e-9.
inline constexpr double kMomentRidge = 1e-12;
/// The slopes need no such accuracy, and fading directions would give them a variance of 1 / γ².
inline constexpr double kSlopeRidge = 1e-4;

/// The sum of a[h] b[h] over a multiple of four histories.
inline Doubles inner(size_t count, const Doubles* a, const Doubles* b) {
    Doubles parts[4] = {};
    for (size_t h = 0; h < count; h += 4) {
        for (size_t n = 0; n < 4; ++n) parts[n] += a[h + n] * b[h + n];
    }
    return (parts[0] + parts[1]) + (parts[2] + parts[3]);
}

/// Ridge regression on the span. The ridge is relative to each power's own sum of squares.
class Regression {
  public:
    Regression(const Triangle& gram, size_t size, double ridge) : size_(size) {
        constexpr double kLeast = 1e-280;  // for powers that only constant histories have
        Doubles scaled[kMostPowers];
        for (size_t i = 0; i < size; ++i) {
            ridge_[i] = ridge * gram[i][i] + kLeast;
            Doubles pivot = gram[i][i] + ridge_[i];
            for (size_t j = 0; j < i; ++j) {
                scaled[j] = gram[i][j];
                for (size_t n = 0; n < j; ++n) scaled[j] -= scaled[n] * lower_[j][n];
                lower_[i][j] = scaled[j] * lower_[j][j];
                pivot -= scaled[j] * lower_[i][j];
            }
            lower_[i][i] = 1 / pivot;
        }
    }

    /// Turns the sums of a variable with each power into the form that fits it.
    void solve(Doubles* x) const {
        for (size_t i = 0; i < size_; ++i) {
            for (size_t j = 0; j < i; ++j) x[i] -= lower_[i][j] * x[j];
        }
        for (size_t i = size_; i-- > 0;) {
            x[i] *= lower_[i][i];
            for (size_t j = i + 1; j < size_; ++j) x[i] -= lower_[j][i] * x[j];
        }
    }

    /// Corrects a form's rounding errors, given the sums of its residual with each power.
    void refine(Doubles* sums, Doubles* form) const {
        for (size_t j = 0; j < size_; ++j) sums[j] -= ridge_[j] * form[j];
        solve(sums);
        for (size_t j = 0; j < size_; ++j) form[j] += sums[j];
    }

  private:
    size_t size_;
    Doubles ridge_[kMostPowers];
    Triangle lower_;  ///< L of L D L', with the reciprocal of D on its diagonal
};

/// The blocks in one vector of a tile's lanes.
class Differencing {
  public:
    Differencing(const BlockTile& tile, const WorkingModel& model, size_t lane, Doubles* scratch)
        : tile_(tile),
          lane_(lane),
          tree_(tile, lane, scratch),
          count_(tree_.count),
          axes_(tile.periods + tile.lags),
          chance_(scratch + Tree::kArrays * count_),
          ratio_(chance_ + count_),
          work_(ratio_ + count_),
          scores_(work_ + count_),
          rates_(scores_ + axes_ * count_) {
        tree_.mixture(model, mixture_);
        tree_.evaluate(mixture_, ratio_);
        tree_.probabilities(chance_);
        chance_[0] = chance_[count_ - 1] = Doubles{};  // the span fits constant histories exactly
        for (size_t h = 0; h < count_; ++h) {
            ratio_[h] = 1 / ratio_[h];
            work_[h] = chance_[h] * ratio_[h];
        }
        tree_.sum_products(work_, scores_, gram_);
    }

    void write(const BlockAnswers& out) const {
        const Regression span(gram_, 2 * tile_.periods, kMomentRidge);
        write_moments(span, out.moments + lane_);
        if (out.slopes == nullptr) return;
        write_slopes(span, out.slopes + lane_);
        write_fit(out.fit + lane_);
    }

  private:
    /// The residual of S at the observed history is the sum of S times that history's own
    /// residual, so one regression serves every axis.
    void write_moments(const Regression& span, double* out) const {
        Doubles form[kMostPowers];
        Doubles sums[kMostPowers];
        fit_observed(span, form);
        residual_of_observed(form);
        tree_.accumulate(work_, sums);
        span.refine(sums, form);
        residual_of_observed(form);
        tree_.gradient(mixture_, work_, scores_, out);
    }

    /// Because E[m | α] = 0 at every θ, minus the derivative of m has the mean Σ m ∂f(h | α). The
    /// observed history's form stands in for its unknown α, and estimates that sum without bias.
    void write_slopes(const Regression& span, double* out) const {
        Doubles form[kMostPowers];
        fit_observed(Regression(gram_, 2 * tile_.periods, kSlopeRidge), form);
        tree_.differentiate(form, work_, rates_);
        tree_.differentiate(mixture_, work_, scores_);
        for (size_t k = 0; k < axes_; ++k) {
            Doubles* moment = scores_ + k * count_;  // becomes m(h) f(h | 0)
            for (size_t h = 0; h < count_; ++h) moment[h] *= chance_[h] * ratio_[h];
            tree_.accumulate(moment, form);
            span.solve(form);
            tree_.evaluate(form, work_);
            for (size_t h = 0; h < count_; ++h) moment[h] -= chance_[h] * ratio_[h] * work_[h];
            for (size_t l = 0; l < axes_; ++l) {
                store(out + (k * axes_ + l) * kBlocksAtOnce,
                      inner(count_, moment, rates_ + l * count_));
            }
        }
    }

    void write_fit(double* out) const {
        Doubles totals[kLongestBlock + 1] = {};
        for (size_t h = 0; h < count_; ++h) totals[ones(h)] += chance_[h] / ratio_[h];
        for (size_t n = 0; n < kDoubles; ++n) {
            const size_t h = observed(n);
            out[n] = chance_[h][n] / ratio_[h][n] / totals[ones(h)][n];
        }
    }

    [[nodiscard]] size_t observed(size_t n) const { return tile_.history[lane_ + n]; }

    /// The form that fits the indicator of the observed history.
    void fit_observed(const Regression& span, Doubles* form) const {
        for (size_t h = 0; h < count_; ++h) work_[h] = Doubles{};
        for (size_t n = 0; n < kDoubles; ++n) work_[observed(n)][n] = ratio_[observed(n)][n];
        tree_.accumulate(work_, form);
        span.solve(form);
    }

    /// That indicator's residual, times f(h | 0) / p(h).
    void residual_of_observed(const Doubles* form) const {
        tree_.evaluate(form, work_);
        for (size_t h = 0; h < count_; ++h) work_[h] *= -chance_[h] * ratio_[h];
        for (size_t n = 0; n < kDoubles; ++n) work_[observed(n)][n] += ratio_[observed(n)][n];
    }

    const BlockTile& tile_;
    size_t lane_;
    Tree tree_;
    size_t count_;
    size_t axes_;
    Doubles* chance_;  ///< f(h | 0)
    Doubles* ratio_;   ///< f(h | 0) / p(h)
    Doubles* work_;
    Doubles* scores_;  ///< an array for each axis; with `rates_`, also the tree's larger scratch
    Doubles* rates_;   ///< ∂f / f(h | 0), likewise
    Doubles mixture_[kMostPowers];
    Triangle gram_;
};

inline void block_moments(const BlockTile& tile, const WorkingModel& model, double* scratch,
                          const BlockAnswers& out) {
    for (size_t lane = 0; lane < tile.count; lane += kDoubles) {
        Differencing(tile, model, lane, reinterpret_cast<Doubles*>(scratch)).write(out);
    }
}

}  // namespace twosms::TWOSMS_VARIANT
