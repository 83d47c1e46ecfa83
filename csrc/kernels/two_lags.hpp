// The tree of histories when the index holds two past outcomes.
#pragma once

#include "kernels/histories.hpp"

namespace twosms::TWOSMS_VARIANT {

/// At level t of the tree, each of the 2^t beginnings of a history holds what is left of a form
/// once t periods are applied: 4 (T - t) + 1 numbers in a row. The first two periods have fewer
/// branches than the others, so a form is padded with zeros.
class TwoLagTree final : public Tree {
  public:
    TwoLagTree(const BlockTile& blocks, size_t first_lane, Scratch& scratch)
        : Tree(blocks, first_lane) {
        Scratch own{scratch.take(tree_scratch(periods, 2))};
        for (size_t t = 0; t <= periods; ++t) levels_[t] = own.take(width(t) << t);
        for (Doubles*& spare : spares_) spare = own.take(3 * count);
        for (size_t t = 0; t < periods; ++t) factors_[t] = factors(t, kIndexParts);
    }

    void evaluate(const Doubles* form, Doubles* out) const override {
        descend(form);
        for (size_t h = 0; h < count; ++h) out[h] = levels_[periods][h];
    }

    void accumulate(const Doubles* values, Doubles* sums) const override {
        for (size_t t = periods; t-- > 0;) values = step_up(t, values);
        for (size_t j = 0; j < powers; ++j) sums[j] = values[j];
    }

    void differentiate(const Doubles* form, Doubles* values, Doubles* out) const override {
        evaluate(form, values);
        clear(out, (periods + tile.lags) * count);
        for (size_t t = 0; t < periods; ++t) {
            for (size_t part = 0; part < kIndexParts; ++part) {
                step_down(t, factors(t, part), levels_[t], spares_[t % 2]);
                for (size_t u = t + 1; u < periods; ++u) {
                    step_down(u, factors_[u], spares_[1 - u % 2], spares_[u % 2]);
                }
                const auto add = [&](size_t axis, Doubles term) {
                    const Doubles* leaves = spares_[1 - periods % 2];
                    for (size_t h = 0; h < count; ++h) out[axis * count + h] += term * leaves[h];
                };
                if (part == 0) add(t, splat<Doubles>(1.0));
                for (size_t l = 0; l < tile.lags; ++l) {
                    if (part_of(l) == part) add(periods + l, lag_term(l, t));
                }
            }
        }
    }

    ByPart gradient(const Doubles* form, Doubles* weights) const override {
        descend(form);
        ByPart by;
        const Doubles* sums = weights;
        for (size_t t = periods; t-- > 0; sums = step_up(t, sums)) {
            Factors by_factor = {};
            each_step(t, [&](size_t b, size_t y, size_t parent, size_t child) {
                for (size_t i = 0; i < kTerms; ++i) {
                    by_factor.of[b][y][i] += sums[child] * levels_[t][parent + i];
                }
            });
            for (size_t part = 0; part < kIndexParts; ++part) {
                const Factors rates = factors(t, part);
                for (size_t n = 0; n < 2 * branches(t); ++n) {
                    for (size_t i = 0; i < kTerms; ++i) {
                        by.of[part][t] += by_factor.of[n / 2][n % 2][i] * rates.of[n / 2][n % 2][i];
                    }
                }
            }
        }
        return by;
    }

    void add_products(const Doubles* weights, const Triangle& gram) const override {
        levels_[0][0] = splat<Doubles>(1.0);
        add_below(0, 0, 1, weights, gram);
    }

  private:
    static constexpr size_t kTerms = 4;

    /// For each branch and outcome y, the cubic by which a period multiplies P_h, besides a^y.
    struct Factors {
        Doubles of[kMostBranches][2][kTerms];
    };

    [[nodiscard]] size_t width(size_t t) const { return 4 * (periods - t) + 1; }

    /// A period's factors, or their derivatives if `part` is one of the parts of its index.
    [[nodiscard]] Factors factors(size_t t, size_t part) const {
        Factors found = {};
        for (size_t b = 0; b < branches(t); ++b) {
            Doubles product[kTerms] = {splat<Doubles>(1.0)};
            Doubles rate[kTerms] = {};
            for (size_t other = 0; other < branches(t); ++other) {
                if (other == b) continue;
                const Chances& c = after[t][other];
                const Doubles moves = loading(part, t, other);
                for (size_t i = kTerms - 1; i > 0; --i) {
                    rate[i] = c.of[0] * rate[i] + c.of[1] * (rate[i - 1] + moves * product[i - 1]);
                    product[i] = c.of[0] * product[i] + c.of[1] * product[i - 1];
                }
                product[0] *= c.of[0];
            }
            for (size_t i = 0; i < kTerms; ++i) {
                found.of[b][0][i] = part < kIndexParts ? rate[i] : product[i];
                found.of[b][1][i] = found.of[b][0][i] + loading(part, t, b) * product[i];
            }
        }
        return found;
    }

    /// Calls visit(branch, y, parent, child) for each entry `child` of level t + 1. That entry
    /// combines the `kTerms` entries of level t from `parent` on.
    template <class Visit>
    void each_step(size_t t, Visit visit) const {
        const size_t nodes = size_t{1} << t;
        const size_t left = width(t + 1);
        for (size_t n = 0; n < nodes; ++n) {
            const size_t b = branch(t, n);
            for (size_t y = 0; y < 2; ++y) {
                for (size_t j = 0; j < left; ++j) {
                    visit(b, y, n * (left + 4) + y + j, (y * nodes + n) * left + j);
                }
            }
        }
    }

    void step_down(size_t t, const Factors& by, const Doubles* __restrict parents,
                   Doubles* __restrict children) const {
        each_step(t, [&](size_t b, size_t y, size_t parent, size_t child) {
            const Doubles* c = by.of[b][y];
            const Doubles* from = parents + parent;
            children[child] = (c[0] * from[0] + c[1] * from[1]) + (c[2] * from[2] + c[3] * from[3]);
        });
    }

    /// The transpose of `step_down`. It returns level t, in one of the spare arrays.
    const Doubles* step_up(size_t t, const Doubles* children) const {
        Doubles* parents = spares_[t % 2];
        clear(parents, width(t) << t);
        each_step(t, [&](size_t b, size_t y, size_t parent, size_t child) {
            const Doubles value = children[child];
            for (size_t i = 0; i < kTerms; ++i)
                parents[parent + i] += factors_[t].of[b][y][i] * value;
        });
        return parents;
    }

    /// Fills every level.
    void descend(const Doubles* form) const {
        for (size_t j = 0; j < width(0); ++j) levels_[0][j] = j < powers ? form[j] : Doubles{};
        for (size_t t = 0; t < periods; ++t) step_down(t, factors_[t], levels_[t], levels_[t + 1]);
    }

    /// Adds the histories that begin with the t bits of n. Level t holds the `size` coefficients
    /// of their factors so far.
    void add_below(size_t t, size_t n, size_t size, const Doubles* weights,
                   const Triangle& gram) const {
        const Doubles* factor = factors_[t].of[branch(t, n)][0];
        const size_t longer = size + branches(t) - 1;
        Doubles* product = levels_[t + 1];
        clear(product, longer);
        for (size_t i = 0; i < branches(t); ++i) {
            for (size_t j = 0; j < size; ++j) product[i + j] += factor[i] * levels_[t][j];
        }
        for (size_t y = 0; y < 2; ++y) {
            const size_t h = n + (y << t);
            if (t + 1 < periods) {
                add_below(t + 1, h, longer, weights, gram);
                continue;
            }
            const size_t low = ones(h);
            for (size_t i = 0; i < longer; ++i) {
                const Doubles weighted = weights[h] * product[i];
                Doubles* sums = gram[low + i] + low;
                for (size_t j = 0; j <= i; ++j) sums[j] += weighted * product[j];
            }
        }
    }

    Factors factors_[kLongestBlock];
    Doubles* levels_[kLongestBlock + 1];
    Doubles* spares_[2];
};

}  // namespace twosms::TWOSMS_VARIANT
