// The regression on the span of a block's probabilities, which moments, tests and effects share.
//
// A working model for α gives each history a probability p(h). The regression is weighted by p,
// and its regressors are the span's members divided by p.
#pragma once

#include "kernels/one_lag.hpp"
#include "kernels/two_lags.hpp"

namespace twosms::TWOSMS_VARIANT {

/// The span loses rank as γ goes to zero, and this ridge lets the fading directions go smoothly.
/// It leaves E[m | α] below 1e-6 of m's standard deviation, and rounding errors near 1e-9.
inline constexpr double kMomentRidge = 1e-12;

/// Ridge regression on the span. The ridge is relative to each power's own sum of squares.
class Regression {
  public:
    Regression(const Triangle& gram, double ridge, Scratch& scratch)
        : size_(gram.size), lower_(size_, scratch) {
        constexpr double kLeast = 1e-280;  // for powers that only constant histories have
        Doubles scaled[kMostPowers];
        for (size_t i = 0; i < size_; ++i) {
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
        solve_lower(x);
        solve_upper(x);
    }

    /// The gram matrix is L D L'. These multiply by the inverse of L, and by that of D L'.
    void solve_lower(Doubles* x) const {
        for (size_t i = 0; i < size_; ++i) {
            for (size_t j = 0; j < i; ++j) x[i] -= lower_[i][j] * x[j];
        }
    }

    void solve_upper(Doubles* x) const {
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

    /// L, with the reciprocal of D on its diagonal.
    [[nodiscard]] const Triangle& factor() const { return lower_; }

  private:
    Doubles ridge_[kMostPowers];
    size_t size_;
    Triangle lower_;
};

/// The working model's probabilities, and the gram matrix of the regression.
struct Projection {
    /// The span fits the two constant histories exactly, so residuals need not `keep_constant`.
    Projection(const Tree& histories, bool keep_constant, Scratch& scratch)
        : tree(histories),
          chance(scratch.take(tree.count)),
          ratio(scratch.take(tree.count)),
          work(scratch.take(tree.count)),
          gram(tree.powers, scratch) {
        tree.mixture(mixture);
        tree.evaluate(mixture, ratio);
        tree.probabilities(chance);
        if (!keep_constant) chance[0] = chance[tree.count - 1] = Doubles{};
        for (size_t h = 0; h < tree.count; ++h) {
            ratio[h] = 1 / ratio[h];
            work[h] = chance[h] * ratio[h];
        }
        clear(gram.entries, gram.size * gram.size);
        tree.add_products(work, gram);
    }

    /// The history of the block in lane n of the vector.
    [[nodiscard]] size_t observed(size_t n) const { return tree.tile.history[tree.lane + n]; }

    /// Each regressor's value at the observed history.
    void at_observed(Doubles* values) const {
        clear(work, tree.count);
        for (size_t n = 0; n < kDoubles; ++n) work[observed(n)][n] = ratio[observed(n)][n];
        tree.accumulate(work, values);
    }

    const Tree& tree;
    Doubles* chance;  ///< f(h | 0)
    Doubles* ratio;   ///< f(h | 0) / p(h)
    Doubles* work;    ///< a spare value for each history
    Triangle gram;
    Doubles mixture[kMostPowers];
};

/// Calls work(tree, scratch) for each vector of a tile's lanes.
template <class Work>
void for_each_tree(const BlockTile& tile, double* space, Work work) {
    for (size_t lane = 0; lane < tile.count; lane += kDoubles) {
        Scratch scratch{reinterpret_cast<Doubles*>(space)};
        if (tile.memory == 1) {
            work(OneLagTree(tile, lane, scratch), scratch);
        } else {
            work(TwoLagTree(tile, lane, scratch), scratch);
        }
    }
}

}  // namespace twosms::TWOSMS_VARIANT
