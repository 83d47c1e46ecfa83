// Sums over all histories of a block of the dynamic logit, with one block in each lane.
//
// Write a = exp(α). Over a denominator D(a) that all histories share, a history h has probability
//
//     f(h | α) = f(h | 0) P_h(a) / D(a),      P_h(a) = a^(y_1 + ... + y_T) Π (1 - c_t + c_t a),
//
// where c_t, for t from 2 to T, is the chance of a one at α = 0 had y_t-1 been the other outcome.
// The 2T coefficients of f(h | 0) P_h, as functions of h, span every f(· | α). A member of that
// span is a linear form in P_h, and because P_h is a product, one pass down the tree of histories
// evaluates a form for all 2^T of them. Bit t - 1 of a history's number is y_t.
#pragma once

#include "kernels/smooth.hpp"

namespace twosms::TWOSMS_VARIANT {

inline constexpr size_t kMostPowers = 2 * kLongestBlock;

/// A lower triangle, with a row for each power of a.
using Triangle = Doubles[kMostPowers][kMostPowers];

inline size_t ones(size_t history) {
    return static_cast<size_t>(__builtin_popcountll(history));
}

/// Calls work<n>(), for n from N to `kLongestBlock`, so that its short loops are unrolled.
template <size_t N = 1, class Work>
void with_constant(size_t n, Work work) {
    if (n == N) {
        work.template operator()<N>();
    } else if constexpr (N < kLongestBlock) {
        with_constant<N + 1>(n, work);
    }
}

/// The chances of a zero and of a one. Each is accurate when it is small.
struct Chances {
    Doubles of[2];
};

inline Chances logistic(Doubles index) {
    const auto far = splat<Doubles>(30.0);  // keeps products over a block within range
    const Doubles size = index < 0 ? -index : index;
    const Doubles odds = exponential(size < far ? -size : -far);
    const Doubles likely = 1 / (1 + odds);
    const Doubles unlikely = odds * likely;
    return {{index < 0 ? likely : unlikely, index < 0 ? unlikely : likely}};
}

/// The polynomials P_h. At level k of the tree, each of the 2^k beginnings y_1 ... y_k holds what
/// is left of a form once its k factors are applied: 2 (T - k) numbers, stored power by power.
class Tree {
  public:
    static constexpr size_t kArrays = 3;

    /// Takes the lanes of the tile from `lane` on, and `kArrays` arrays of 2^T as scratch.
    Tree(const BlockTile& tile, size_t lane, Doubles* scratch)
        : periods(tile.periods),
          count(size_t{1} << periods),
          tile_(tile),
          lane_(lane),
          first_(load<Doubles>(tile.first + lane)),
          spare_(scratch) {
        for (size_t t = 0; t < periods; ++t) {
            const auto index = load<Doubles>(tile.index + t * kBlocksAtOnce + lane);
            const auto lag = load<Doubles>(tile.lag + t * kBlocksAtOnce + lane);
            after_[t][0] = logistic(t == 0 ? index + lag * first_ : index);
            after_[t][1] = t == 0 ? after_[0][0] : logistic(index + lag);
        }
    }

    /// out[h] = f(h | 0)
    void probabilities(Doubles* out) const {
        out[0] = splat<Doubles>(1.0);
        for (size_t t = 0, nodes = 1; t < periods; ++t, nodes *= 2) {
            for (size_t n = 0; n < nodes; ++n) {
                const Chances& next = after_[t][2 * n >= nodes ? 1 : 0];
                out[nodes + n] = out[n] * next.of[1];
                out[n] *= next.of[0];
            }
        }
    }

    /// The form that averages P_h(a) / D(a) over the working model.
    void mixture(const WorkingModel& model, Doubles* form) const {
        for (size_t j = 0; j < 2 * periods; ++j) form[j] = Doubles{};
        for (size_t q = 0; q < model.count; ++q) {
            const double a = model.odds[q];
            const auto factor = [a](const Chances& c) { return c.of[0] + c.of[1] * a; };
            Doubles shared = factor(after_[0][0]);
            for (size_t t = 1; t < periods; ++t) {
                shared *= factor(after_[t][0]) * factor(after_[t][1]);
            }
            Doubles term = ((1 - first_) * model.mass[0][q] + first_ * model.mass[1][q]) / shared;
            for (size_t j = 0; j < 2 * periods; ++j, term *= a) form[j] += term;
        }
    }

    /// out[h] = form(P_h)
    void evaluate(const Doubles* form, Doubles* out) const { descend(1, form, out, false); }

    /// The transpose of `evaluate`: powers[j] = Σ values[h] (coefficient j of P_h).
    void accumulate(const Doubles* values, Doubles* powers) const {
        for (size_t k = periods - 1; k >= 1; --k) {
            Doubles* parents = k == 1 ? powers : levels_[k % 2];
            step_up(k, values, parents);
            values = parents;
        }
    }

    /// Writes `evaluate`'s values, and to `out` the form of ∂(f(h | 0) P_h) / f(h | 0) along each
    /// axis: each period's index, and then each coefficient of the lag. The derivatives leave out
    /// a multiple of the values, which lies in the span.
    void differentiate(const Doubles* form, Doubles* values, Doubles* out) const {
        for (size_t h = 0; h < count; ++h) out[h] = Doubles{};
        for (size_t k = 1; k < periods; ++k) {
            descend(k, form, out + k * count, true);
            Doubles* children = k + 1 == periods ? values : levels_[k % 2];
            step_down(k, form, children, false);
            form = children;
        }
        for (size_t l = 0; l < tile_.lags; ++l) {
            lag_derivative(l, values, out, out + (periods + l) * count);
        }
        for (size_t t = 0; t < periods; ++t) {
            each_with(t, 1, [&](size_t h) { out[t * count + h] += values[h]; });
        }
    }

    /// For each axis, the sum of weights[h] times `differentiate`'s derivatives, at the cost of one
    /// of them. It overwrites the weights, and takes four arrays as scratch.
    void gradient(const Doubles* form, Doubles* weights, Doubles* scratch, double* out) const {
        const Doubles* forms[kLongestBlock] = {form};
        for (size_t k = 1; k < periods; ++k) {
            step_down(k, forms[k - 1], scratch, false);
            forms[k] = scratch;
            scratch += (2 * (periods - k)) << k;
        }
        Doubles by_index[kLongestBlock] = {};
        Doubles by_lag[kLongestBlock] = {};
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
            Doubles after[2] = {};
            for (size_t h = 0; h < half; ++h) {
                after[2 * h >= half ? 1 : 0] += weights[half + h];
                weights[h] += weights[half + h];
            }
            by_index[t] += after[0] + after[1];
            by_lag[t] += t == 0 ? first_ * after[0] : after[1];
            store(out + t * kBlocksAtOnce, by_index[t]);
        }
        for (size_t l = 0; l < tile_.lags; ++l) {
            Doubles sum{};
            for (size_t t = 0; t < periods; ++t) sum += lag_term(l, t) * by_lag[t];
            store(out + (periods + l) * kBlocksAtOnce, sum);
        }
    }

    /// gram = Σ weights[h] P_h P_h'. `factors` is scratch space for T / 2 arrays.
    void sum_products(const Doubles* weights, Doubles* factors, Triangle& gram) const {
        for (size_t i = 0; i < 2 * periods; ++i) {
            for (size_t j = 0; j <= i; ++j) gram[i][j] = Doubles{};
        }
        expand(factors);
        with_constant<3>(periods, [&]<size_t T> {
            for (size_t n = 0; n < count / 2; ++n) {
                add_products<T>(factors + n * T, weights[n], weights[count / 2 + n], ones(n), gram);
            }
        });
    }

    size_t periods;
    size_t count;  ///< of histories

  private:
    /// The factor that follows y_k = y holds period k + 1's chances after the other outcome.
    [[nodiscard]] const Chances& factor(size_t k, size_t y) const { return after_[k][1 - y]; }

    /// Calls visit(h) for the histories whose `width` bits from bit t on are `y`.
    template <class Visit>
    void each_with(size_t t, size_t y, Visit visit, size_t width = 1) const {
        const size_t below = (size_t{1} << t) - 1;
        for (size_t n = 0; n < count >> width; ++n) {
            visit(((n & ~below) << width) | (y << t) | (n & below));
        }
    }

    [[nodiscard]] Doubles lag_term(size_t l, size_t t) const {
        return load<Doubles>(tile_.lag_terms + (l * periods + t) * kBlocksAtOnce + lane_);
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
    static void add_products(const Doubles* __restrict c, Doubles stays, Doubles moves, size_t low,
                             Triangle& gram) {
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
        const Doubles opening = first_ * lag_term(l, 0);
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

    const BlockTile& tile_;
    size_t lane_;
    Doubles first_;                    ///< y_0
    Chances after_[kLongestBlock][2];  ///< of each period at α = 0, after a zero and after a one
    Doubles* spare_;
    Doubles* levels_[2] = {spare_ + count, spare_ + 2 * count};
};

}  // namespace twosms::TWOSMS_VARIANT
