// Estimates of a block's average effects that need no knowledge of α.
//
// An effect is a function τ(α). Its estimate is a function g of the history, chosen to minimise
//
//     Σ p(h) g(h)²  +  penalty Σ (E[g | α] - τ(α))²,      with the second sum over a grid of α.
//
// The solution is one of the regression's fitted functions. It is linear in τ, so the observed
// history gives each node of the grid a weight, which acts as a posterior that needs no prior.
#pragma once

#include "kernels/projection.hpp"

namespace twosms::TWOSMS_VARIANT {

inline Doubles larger(Doubles a, Doubles b) {
    return a > b ? a : b;
}

inline Doubles magnitude(Doubles a) {
    return larger(a, -a);
}

/// The chances at a = exp(α), from those at α = 0.
inline Chances at_odds(const Chances& c, double a) {
    const Doubles scale = 1 / c.factor(a);
    return {{c.of[0] * scale, c.of[1] * a * scale}};
}

/// The blocks in one vector of a tile's lanes.
class EffectFit : Projection {
  public:
    EffectFit(const Tree& histories, const EffectGrid& grid, Scratch& scratch)
        : Projection(histories, true, scratch),
          grid_(grid),
          powers_(tree.powers),
          first_(extreme_node(grid.from, -1)),
          nodes_(extreme_node(grid.to, 1) + 1 - first_),
          span_(gram, kMomentRidge, scratch),
          branches_(reinterpret_cast<Branch*>(scratch.take(3 * nodes_ * stride()))),
          values_(scratch.take(nodes_ * powers_)),
          basis_(scratch.take(nodes_ * powers_)),
          posterior_(scratch.take(nodes_)),
          truth_(scratch.take(nodes_)),
          misses_(scratch.take(nodes_)),
          penalised_(tabulate(scratch), kMomentRidge, scratch) {
        find_posterior();
    }

    void write(TileEffect& effect) const {
        ByBranch by_index;
        ByBranch by_shift[2];
        find_truth(effect, by_index, by_shift);
        fit_truth();
        for (size_t n = 0; n < kDoubles; ++n) effect.estimate[tree.lane + n] = work[observed(n)][n];
        // As α goes to either infinity, the history becomes constant and the effect vanishes.
        const Doubles in_limit = larger(magnitude(work[0]), magnitude(work[tree.count - 1]));

        Doubles mean[kMostPowers];  // E[g | α], as a polynomial over D
        for (size_t h = 0; h < tree.count; ++h) work[h] *= chance[h];
        tree.accumulate(work, mean);
        for (size_t q = 0; q < nodes_; ++q) {
            const Doubles fitted = dot(mean, values_ + q * powers_);
            misses_[q] = fitted - truth_[q];
            each_branch([&](size_t t, size_t b) {  // the part of ∂f that `gradient` leaves out
                by_index.of[t][b] += posterior_[q] * fitted * branch(q, t, b).next.of[1];
            });
        }
        store(effect.bias + tree.lane, larger(in_limit, largest_miss()));

        // E[g | α] = τ(α) at every θ, so the derivative of g has the mean ∂τ - Σ g ∂f(h | α).
        put(by_index, tree.gradient(posterior_form_, work), effect.by_index);
        for (size_t side = 0; side < 2; ++side) put(by_shift[side], {}, effect.by_shift[side]);
    }

  private:
    /// One branch of one period, at one α.
    struct Branch {
        Doubles reached;  ///< the chance that a history takes it
        Chances next;
    };

    struct ByBranch {
        Doubles of[kLongestBlock][kMostBranches] = {};
    };

    [[nodiscard]] size_t stride() const { return tree.periods << tree.tile.memory; }

    [[nodiscard]] Branch& branch(size_t q, size_t t, size_t b) const {
        return branches_[q * stride() + (t << tree.tile.memory) + b];
    }

    template <class Visit>
    void each_branch(Visit visit) const {
        for (size_t t = 0; t < tree.periods; ++t) {
            for (size_t b = 0; b < tree.branches(t); ++b) visit(t, b);
        }
    }

    /// The highest of the lanes' nodes, or with a negative sign the lowest.
    [[nodiscard]] size_t extreme_node(const double* nodes, double sign) const {
        double most = sign * nodes[tree.lane];
        for (size_t n = 1; n < kDoubles; ++n) {
            const double node = sign * nodes[tree.lane + n];
            most = node > most ? node : most;
        }
        return static_cast<size_t>(sign * most);
    }

    /// The value in the lanes whose grid holds node q, with `margin` nodes to spare; else zero.
    [[nodiscard]] Doubles within(size_t q, Doubles value, double margin = 0) const {
        const auto node = static_cast<double>(first_ + q);
        const Doubles below = tree.row(grid_.to, 0) - margin >= node ? value : Doubles{};
        return tree.row(grid_.from, 0) + margin <= node ? below : Doubles{};
    }

    [[nodiscard]] Doubles dot(const Doubles* a, const Doubles* b) const {
        Doubles parts[2] = {};
        for (size_t j = 0; j < powers_; j += 2) {
            parts[0] += a[j] * b[j];
            parts[1] += a[j + 1] * b[j + 1];
        }
        return parts[0] + parts[1];
    }

    /// Fills the tables over the grid, and returns the matrix of the penalised fit. The fit works
    /// in the basis that makes the regressors orthogonal: the columns of L.
    Triangle tabulate(Scratch& scratch) const {
        const Triangle& lower = span_.factor();
        const Triangle matrix(powers_, scratch);
        clear(matrix.entries, powers_ * powers_);
        for (size_t q = 0; q < nodes_; ++q) {
            tabulate_node(q);
            const Doubles* values = values_ + q * powers_;
            Doubles* basis = basis_ + q * powers_;
            for (size_t i = 0; i < powers_; ++i) {
                basis[i] = values[i];
                for (size_t j = 0; j < i; ++j) basis[j] += values[i] * lower[i][j];
            }
            for (size_t i = 0; i < powers_; ++i) {
                const Doubles weighted = grid_.penalty * basis[i];
                for (size_t j = 0; j <= i; ++j) matrix[i][j] += weighted * basis[j];
            }
        }
        for (size_t i = 0; i < powers_; ++i) matrix[i][i] += lower[i][i];
        return matrix;
    }

    void tabulate_node(size_t q) const {
        const double a = grid_.odds[first_ + q];
        // The powers are filled in from the end that cannot overflow.
        const bool from_top = a > 1;
        const double step = from_top ? 1 / a : a;
        auto denominator = splat<Doubles>(1.0);
        each_branch([&](size_t t, size_t b) {
            denominator *= tree.after[t][b].factor(a) * (from_top ? step : 1.0);
            branch(q, t, b) = {.reached = splat<Doubles>(t == 0 ? 1.0 : 0.0),
                               .next = at_odds(tree.after[t][b], a)};
        });
        Doubles value = within(q, 1 / denominator);
        for (size_t j = 0; j < powers_; ++j, value *= step) {
            values_[q * powers_ + (from_top ? powers_ - 1 - j : j)] = value;
        }
        each_branch([&](size_t t, size_t b) {
            const Branch& here = branch(q, t, b);
            for (size_t y = 0; y < 2 && t + 1 < tree.periods; ++y) {
                branch(q, t + 1, tree.next_branch(t, b, y)).reached +=
                    here.reached * here.next.of[y];
            }
        });
    }

    /// The weights with which g, at the observed history, sums any τ over the grid.
    void find_posterior() {
        Doubles seen[kMostPowers];
        at_observed(seen);
        span_.solve_lower(seen);
        for (size_t j = 0; j < powers_; ++j) seen[j] *= span_.factor()[j][j];
        penalised_.solve(seen);
        clear(posterior_form_, powers_);
        for (size_t q = 0; q < nodes_; ++q) {
            posterior_[q] = grid_.penalty * dot(seen, basis_ + q * powers_);
            for (size_t j = 0; j < powers_; ++j) {
                posterior_form_[j] += posterior_[q] * values_[q * powers_ + j];
            }
        }
    }

    /// Finds τ at each node, from the last period back, and sums its derivatives over the
    /// posterior.
    void find_truth(const TileEffect& effect, ByBranch& by_index, ByBranch (&by_shift)[2]) const {
        ByBranch rates;
        Chances moved[kLongestBlock][kMostBranches][2];
        each_branch([&](size_t t, size_t b) {
            rates.of[t][b] = tree.index(effect.shifts[0], t, b);
            for (size_t side = 0; side < 2; ++side) {
                const Doubles shift = tree.index(effect.shifts[side], t, b);
                moved[t][b][side] = logistic(tree.index(*tree.tile.index, t, b) + shift);
            }
        });
        for (size_t q = 0; q < nodes_; ++q) {
            const double a = grid_.odds[first_ + q];
            Doubles to_come[kLongestBlock + 1][kMostBranches];  // the mean effect from here on
            clear(to_come[tree.periods], kMostBranches);
            for (size_t t = tree.periods; t-- > 0;) {
                const Doubles share = tree.row(grid_.shares, t);
                for (size_t b = 0; b < tree.branches(t); ++b) {
                    const auto& [reached, next] = branch(q, t, b);
                    const Doubles weight = posterior_[q] * reached;
                    const Doubles density = next.of[0] * next.of[1];
                    const Doubles after_zero = to_come[t + 1][tree.next_branch(t, b, 0)];
                    const Doubles gain = to_come[t + 1][tree.next_branch(t, b, 1)] - after_zero;
                    Doubles own;
                    Doubles rate = density * gain;
                    if (effect.is_slope) {
                        own = share * density * rates.of[t][b];
                        rate += own * (next.of[0] - next.of[1]);
                        by_shift[0].of[t][b] += weight * share * density;
                    } else {
                        const Chances high = at_odds(moved[t][b][0], a);
                        const Chances low = at_odds(moved[t][b][1], a);
                        const Doubles rises = share * high.of[0] * high.of[1];
                        const Doubles falls = share * low.of[0] * low.of[1];
                        own = share * (high.of[1] - low.of[1]);
                        rate += rises - falls;
                        by_shift[0].of[t][b] += weight * rises;
                        by_shift[1].of[t][b] -= weight * falls;
                    }
                    by_index.of[t][b] += weight * rate;
                    to_come[t][b] = own + after_zero + next.of[1] * gain;
                }
            }
            truth_[q] = to_come[0][0];
        }
    }

    /// work[h] = g(h)
    void fit_truth() const {
        Doubles form[kMostPowers];
        clear(form, powers_);
        for (size_t q = 0; q < nodes_; ++q) {
            const Doubles weighted = grid_.penalty * truth_[q];
            for (size_t j = 0; j < powers_; ++j) form[j] += weighted * basis_[q * powers_ + j];
        }
        penalised_.solve(form);
        span_.solve_upper(form);
        tree.evaluate(form, work);
        for (size_t h = 0; h < tree.count; ++h) work[h] *= ratio[h];
    }

    /// Between nodes, a smooth function passes them by an eighth of its second difference. This
    /// allows twice that.
    [[nodiscard]] Doubles largest_miss() const {
        Doubles most{};
        for (size_t q = 0; q < nodes_; ++q) {
            Doubles miss = magnitude(misses_[q]);
            if (q > 0 && q + 1 < nodes_) {
                const Doubles curvature = misses_[q - 1] - 2 * misses_[q] + misses_[q + 1];
                miss += within(q, magnitude(curvature) / 4, 1);
            }
            most = larger(most, within(q, miss));
        }
        return most;
    }

    /// Writes derivatives for the parts of the index: those through the branches, less `others`.
    void put(const ByBranch& by, const ByPart& others, IndexTable& out) const {
        for (size_t part = 0; part < kIndexParts; ++part) {
            for (size_t t = 0; t < tree.periods; ++t) {
                Doubles sum = -others.of[part][t];
                for (size_t b = 0; b < tree.branches(t); ++b) {
                    sum += tree.loading(part, t, b) * by.of[t][b];
                }
                store(out.parts[part][t] + tree.lane, sum);
            }
        }
    }

    const EffectGrid& grid_;
    size_t powers_;
    size_t first_;  ///< the first node that any lane needs
    size_t nodes_;
    Regression span_;
    Branch* branches_;
    Doubles* values_;  ///< a^j / D(a), a row for each node; zero off a lane's own grid
    Doubles* basis_;   ///< those rows times L
    Doubles* posterior_;
    Doubles* truth_;   ///< τ
    Doubles* misses_;  ///< E[g | α] - τ
    Regression penalised_;
    Doubles posterior_form_[kMostPowers];
};

inline void block_effects(const BlockTile& tile, const EffectGrid& grid, double* space,
                          size_t count, TileEffect* effects) {
    for_each_tree(tile, space, [&](const Tree& tree, Scratch& scratch) {
        const EffectFit fit(tree, grid, scratch);
        for (size_t e = 0; e < count; ++e) fit.write(effects[e]);
    });
}

}  // namespace twosms::TWOSMS_VARIANT
