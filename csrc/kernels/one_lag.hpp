// The tree of histories when the index holds one past outcome.
#pragma once

#include "kernels/histories.hpp"

namespace twosms::TWOSMS_VARIANT {

/// Calls work<n>(), for n from N to `kLongestBlock`, so that its short loops are unrolled.
template <size_t N = 1, class Work>
void with_constant(size_t n, Work work) {
    if (n == N) {
        work.template operator()<N>();
    } else if constexpr (N < kLongestBlock) {
        with_constant<N + 1>(n, work);
    }
}

/// At level k of the tree, each of the 2^k beginnings y_1 ... y_k holds what is left of a form once
/// its k factors are applied: 2 (T - k) numbers, stored power by power.
class OneLagTree final : public Tree {
  public:
    OneLagTree(const BlockTile& blocks, size_t first_lane, Scratch& scratch)
        : Tree(blocks, first_lane), spare_(scratch.take(tree_scratch(periods, 1))) {}

    void evaluate(const Doubles* form, Doubles* out) const override {
        descend(1, form, out, false);
    }

    void accumulate(const Doubles* values, Doubles* sums) const override {
        for (size_t k = periods - 1; k >= 1; --k) {
            Doubles* parents = k == 1 ? sums : levels_[k % 2];
            step_up(k, values, parents);
            values = parents;
        }
    }

    void differentiate(const Doubles* form, Doubles* values, Doubles* out) const override {
        clear(out, count);
        for (size_t k = 1; k < periods; ++k) {
            descend(k, form, out + k * count, true);
            Doubles* children = k + 1 == periods ? values : levels_[k % 2];
            step_down(k, form, children, false);
            form = children;
        }
        for (size_t l = 0; l < tile.lags; ++l) {
            lag_derivative(l, values, out, out + (periods + l) * count);
        }
        for (size_t t = 0; t < periods; ++t) {
            each_with(t, 1, [&](size_t h) { out[t * count + h] += values[h]; });
        }
    }

    ByPart gradient(const Doubles* form, Doubles* weights) const override {
        Doubles* scratch = large_;
        const Doubles* forms[kLongestBlock] = {form};
        for (size_t k = 1; k < periods; ++k) {
            step_down(k, forms[k - 1], scratch, false);
            forms[k] = scratch;
            scratch += (2 * (periods - k)) << k;
        }
        ByPart by;
        Doubles* by_index = by.of[0];
        Doubles* by_lag = by.of[1];
        // Through the factors c_t, with the weights carried up the tree.
        const Doubles* sums = weights;
        for (size_t k = periods - 1; k >= 1; --k) {
            by_lag[k] = through_factor(k, 0, sums, forms[k - 1]);
            by_index[k] = by_lag[k] + through_factor(k, 1, sums, forms[k - 1]);
            step_up(k, sums, levels_[k % 2]);
            sums = levels_[k % 2];
        }
        // Through y_t itself, with the later outcomes summed out one by one.
        for (size_t h = 0; h < count; ++h) weights[h] *= forms[periods - 1][h];
        for (size_t t = periods, half = count / 2; t-- > 0; half /= 2) {
            Doubles by_last[2] = {};
            for (size_t h = 0; h < half; ++h) {
                by_last[2 * h >= half ? 1 : 0] += weights[half + h];
                weights[h] += weights[half + h];
            }
            by_index[t] += by_last[0] + by_last[1];
            by_lag[t] += t == 0 ? row(tile.given, 0) * by_last[0] : by_last[1];
        }
        return by;
    }

    void add_products(const Doubles* weights, const Triangle& gram) const override {
        expand(large_);
        with_constant<3>(periods, [&]<size_t T> {
            for (size_t n = 0; n < count / 2; ++n) {
                add_pair<T>(large_ + n * T, weights[n], weights[count / 2 + n], ones(n), gram);
            }
        });
    }

  private:
    /// The factor that follows y_k = y holds period k + 1's chances after the other outcome.
    [[nodiscard]] const Chances& factor(size_t k, size_t y) const { return after[k][1 - y]; }

    /// Calls visit(h) for the histories whose `width` bits from bit t on are `y`.
    template <class Visit>
    void each_with(size_t t, size_t y, Visit visit, size_t width = 1) const {
        const size_t below = (size_t{1} << t) - 1;
        for (size_t n = 0; n < count >> width; ++n) {
            visit(((n & ~below) << width) | (y << t) | (n & below));
        }
    }

    /// From level k - 1 to level k. The factor's `derivative` keeps only its term in a.
    void step_down(size_t k, const Doubles* parents, Doubles* children, bool derivative) const {
        Chances low = factor(k, 0);
        Chances high = factor(k, 1);
        if (derivative) low.of[0] = high.of[0] = Doubles{};
        with_constant(periods - k, [=, nodes = size_t{1} << (k - 1)]<size_t Left> {
            for (size_t n = 0; n < nodes; ++n) {
                Doubles power = parents[n];
                Doubles next = parents[nodes + n];
                for (size_t j = 0; j < 2 * Left; ++j) {
                    const Doubles after_next = parents[(j + 2) * nodes + n];
                    children[2 * j * nodes + n] = low.of[0] * power + low.of[1] * next;
                    children[(2 * j + 1) * nodes + n] = high.of[0] * next + high.of[1] * after_next;
                    power = next;
                    next = after_next;
                }
            }
        });
    }

    /// The transpose of `step_down`.
    void step_up(size_t k, const Doubles* children, Doubles* parents) const {
        const Chances low = factor(k, 0);
        const Chances high = factor(k, 1);
        with_constant(periods - k, [=, nodes = size_t{1} << (k - 1)]<size_t Left> {
            for (size_t n = 0; n < nodes; ++n) {
                Doubles next{};        // what the powers so far add to the coming one,
                Doubles after_next{};  // and to the one after it
                for (size_t j = 0; j < 2 * Left; ++j) {
                    const Doubles zero = children[2 * j * nodes + n];
                    const Doubles one = children[(2 * j + 1) * nodes + n];
                    parents[j * nodes + n] = next + low.of[0] * zero;
                    next = after_next + (low.of[1] * zero + high.of[0] * one);
                    after_next = high.of[1] * one;
                }
                parents[2 * Left * nodes + n] = next;
                parents[(2 * Left + 1) * nodes + n] = after_next;
            }
        });
    }

    /// The sum of `weights` at level k, where y_k = y, times `step_down`'s derivative there.
    [[nodiscard]] Doubles through_factor(size_t k, size_t y, const Doubles* weights,
                                         const Doubles* parents) const {
        const size_t nodes = size_t{1} << (k - 1);
        Doubles parts[2] = {};
        for (size_t j = 0; j < 2 * (periods - k); j += 2) {
            for (size_t n = 0; n < nodes; ++n) {
                parts[0] += weights[(2 * j + y) * nodes + n] * parents[(j + y + 1) * nodes + n];
                parts[1] += weights[(2 * j + y + 2) * nodes + n] * parents[(j + y + 2) * nodes + n];
            }
        }
        return factor(k, y).of[1] * (parts[0] + parts[1]);
    }

    /// For two histories that differ in y_T, which moves the coefficients c up by one power.
    template <size_t T>
    static void add_pair(const Doubles* __restrict c, Doubles stays, Doubles moves, size_t low,
                         const Triangle& gram) {
#pragma GCC unroll 12
        for (size_t gap = 0; gap < T; ++gap) {
            Doubles carry{};
            for (size_t i = gap; i < T; ++i) {
                const Doubles product = c[i] * c[i - gap];
                gram[low + i][low + i - gap] += stays * product + carry;
                carry = moves * product;
            }
            gram[low + T][low + T - gap] += carry;
        }
    }

    /// From level k - 1 to the histories, with the derivative of the first factor on request.
    void descend(size_t k, const Doubles* parents, Doubles* out, bool derivative) const {
        for (size_t level = k; level < periods; ++level) {
            Doubles* children = (periods - level) % 2 == 1 ? out : spare_;
            step_down(level, parents, children, derivative && level == k);
            parents = children;
        }
    }

    /// After a one, γ_t enters through y_t; after a zero, through the factor c_t.
    void lag_derivative(size_t l, const Doubles* values, const Doubles* by_factor,
                        Doubles* out) const {
        const Doubles opening = row(tile.given, 0) * lag_term(l, 0);
        for (size_t h = 0; h < count; ++h) out[h] = h % 2 == 1 ? opening * values[h] : Doubles{};
        for (size_t t = 1; t < periods; ++t) {
            const Doubles term = lag_term(l, t);
            each_with(t - 1, 0, [&](size_t h) { out[h] += term * by_factor[t * count + h]; });
            each_with(t - 1, 3, [&](size_t h) { out[h] += term * values[h]; }, 2);
        }
    }

    /// The T coefficients of Π (1 - c_t + c_t a), for each y_1 ... y_T-1.
    void expand(Doubles* factors) const {
        factors[0] = splat<Doubles>(1.0);
        for (size_t k = 1, nodes = 1; k < periods; ++k, nodes *= 2) {
            for (size_t n = 2 * nodes; n-- > 0;) {  // downwards, so that a parent is replaced last
                const Chances& c = factor(k, n >= nodes ? 1 : 0);
                const Doubles* from = factors + (n & (nodes - 1)) * periods;
                Doubles* to = factors + n * periods;
                to[k] = c.of[1] * from[k - 1];
                for (size_t j = k - 1; j >= 1; --j)
                    to[j] = c.of[0] * from[j] + c.of[1] * from[j - 1];
                to[0] = c.of[0] * from[0];
            }
        }
    }

    Doubles* spare_;
    Doubles* levels_[2] = {spare_ + count, spare_ + 2 * count};
    Doubles* large_ = spare_ + 3 * count;  ///< room for every level, or for `expand`
};

}  // namespace twosms::TWOSMS_VARIANT
