// Sums over all histories of a block of the dynamic logit, with one block in each lane.
//
// Write a = exp(α). A *branch* of a period is a value of the past outcomes that enter its index,
// and c is the chance of a one there at α = 0. Over the denominator D(a) = Π (1 - c + c a), which
// runs over every branch of every period, a history h has probability
//
//     f(h | α) = f(h | 0) P_h(a) / D(a),      P_h(a) = a^(y_1 + ... + y_T) Π (1 - c + c a),
//
// where the product runs over the branches that h does not take. The coefficients of f(h | 0) P_h,
// as functions of h, span every f(· | α). A member of that span is a linear form in P_h, and
// because P_h is a product, one pass down the tree of histories evaluates a form for all 2^T of
// them. Bit t - 1 of a history's number is y_t. In the code, periods are numbered from zero.
#pragma once

#include "kernels/smooth.hpp"

namespace twosms::TWOSMS_VARIANT {

inline constexpr size_t kMostPowers = span_size(kLongestBlock, 2);
inline constexpr size_t kMostBranches = 4;

/// Hands out a kernel's scratch space.
struct Scratch {
    Doubles* next;

    Doubles* take(size_t count) { return (next += count) - count; }
};

/// A lower triangle, with a row for each power of a.
struct Triangle {
    size_t size;
    Doubles* entries;

    Triangle(size_t rows, Scratch& scratch) : size(rows), entries(scratch.take(rows * rows)) {}

    Doubles* operator[](size_t i) const { return entries + i * size; }
};

inline void clear(Doubles* values, size_t count) {
    for (size_t i = 0; i < count; ++i) values[i] = Doubles{};
}

inline size_t ones(size_t history) {
    return static_cast<size_t>(__builtin_popcountll(history));
}

/// The chances of a zero and of a one. Each is accurate when it is small.
struct Chances {
    Doubles of[2];

    /// This branch's factor of D(a).
    [[nodiscard]] Doubles factor(double a) const { return of[0] + of[1] * a; }
};

inline Chances logistic(Doubles index) {
    const auto far = splat<Doubles>(30.0);  // keeps products over a block within range
    const Doubles size = index < 0 ? -index : index;
    const Doubles odds = exponential(size < far ? -size : -far);
    const Doubles likely = 1 / (1 + odds);
    const Doubles unlikely = odds * likely;
    return {{index < 0 ? likely : unlikely, index < 0 ? unlikely : likely}};
}

/// A derivative with respect to each part of each period's index.
struct ByPart {
    Doubles of[kIndexParts][kLongestBlock] = {};
};

/// The polynomials P_h of the blocks in one vector of a tile's lanes.
class Tree {
  public:
    Tree(const BlockTile& blocks, size_t first_lane)
        : tile(blocks),
          lane(first_lane),
          periods(tile.periods),
          count(size_t{1} << periods),
          powers(span_size(periods, tile.memory)) {
        for (size_t t = 0; t < periods; ++t) {
            for (size_t b = 0; b < branches(t); ++b) {
                after[t][b] = logistic(index(*tile.index, t, b));
            }
        }
    }

    Tree(const Tree&) = delete;
    Tree& operator=(const Tree&) = delete;

    /// This vector's lanes in one row of an array.
    [[nodiscard]] Doubles row(const double* rows, size_t i) const {
        return load<Doubles>(rows + i * kBlocksAtOnce + lane);
    }

    [[nodiscard]] size_t branches(size_t t) const { return size_t{1} << remembered(t); }

    /// The branch that period t takes after the outcomes in the bits of n.
    [[nodiscard]] size_t branch(size_t t, size_t n) const { return n >> (t - remembered(t)); }

    /// The branch of period t + 1, after outcome y on branch b of period t.
    [[nodiscard]] size_t next_branch(size_t t, size_t b, size_t y) const {
        return (b + y * branches(t)) >> (t < tile.memory ? 0 : 1);
    }

    /// What multiplies a part of the index on a branch: one, y_t-1 or y_t-2.
    [[nodiscard]] Doubles loading(size_t part, size_t t, size_t b) const {
        if (part == 0) return splat<Doubles>(1.0);
        if (part > tile.memory) return Doubles{};
        if (part > t) return row(tile.given, part - t - 1);
        return splat<Doubles>(static_cast<double>((b >> (remembered(t) - part)) % 2));
    }

    [[nodiscard]] Doubles index(const IndexTable& table, size_t t, size_t b) const {
        Doubles sum = row(table.parts[0][t], 0);
        for (size_t part = 1; part <= tile.memory; ++part) {
            sum += row(table.parts[part][t], 0) * loading(part, t, b);
        }
        return sum;
    }

    /// The part of the index that holds lag term l, and the term's value.
    [[nodiscard]] size_t part_of(size_t l) const { return l == 0 ? tile.memory : 1; }
    [[nodiscard]] Doubles lag_term(size_t l, size_t t) const {
        return row(tile.lag_terms, l * periods + t);
    }

    /// out[h] = f(h | 0)
    void probabilities(Doubles* out) const {
        out[0] = splat<Doubles>(1.0);
        for (size_t t = 0, nodes = 1; t < periods; ++t, nodes *= 2) {
            for (size_t n = 0; n < nodes; ++n) {
                const Chances& next = after[t][branch(t, n)];
                out[nodes + n] = out[n] * next.of[1];
                out[n] *= next.of[0];
            }
        }
    }

    /// The form that averages P_h(a) / D(a) over the working model.
    void mixture(Doubles* form) const {
        clear(form, powers);
        for (size_t q = 0; q < tile.nodes; ++q) {
            const double a = tile.odds[q];
            Doubles shared = after[0][0].factor(a);
            for (size_t t = 1; t < periods; ++t) {
                for (size_t b = 0; b < branches(t); b += 2) {
                    shared *= after[t][b].factor(a) * after[t][b + 1].factor(a);
                }
            }
            Doubles term = row(tile.mass, q) / shared;
            for (size_t j = 0; j < powers; ++j, term *= a) form[j] += term;
        }
    }

    /// out[h] = form(P_h)
    virtual void evaluate(const Doubles* form, Doubles* out) const = 0;

    /// The transpose of `evaluate`: sums[j] = Σ values[h] (coefficient j of P_h).
    virtual void accumulate(const Doubles* values, Doubles* sums) const = 0;

    /// Writes `evaluate`'s values, and to `out` the form of ∂(f(h | 0) P_h) / f(h | 0) along each
    /// axis: each period's index, and then each coefficient of a past outcome. The derivatives
    /// leave out a multiple of the values, which lies in the span: they are those of f(h | α) plus
    /// f(h | α) times the chance of a one at α on each branch.
    virtual void differentiate(const Doubles* form, Doubles* values, Doubles* out) const = 0;

    /// The sums of weights[h] times `differentiate`'s derivatives, at the cost of one of them. It
    /// may overwrite the weights.
    virtual ByPart gradient(const Doubles* form, Doubles* weights) const = 0;

    /// Adds Σ weights[h] P_h P_h' to the gram matrix.
    virtual void add_products(const Doubles* weights, const Triangle& gram) const = 0;

    const BlockTile& tile;
    size_t lane;
    size_t periods;
    size_t count;  ///< of histories
    size_t powers;
    Chances after[kLongestBlock][kMostBranches];  ///< of each period and branch, at α = 0

  protected:
    ~Tree() = default;

  private:
    /// How many of the block's own outcomes enter the index of period t.
    [[nodiscard]] size_t remembered(size_t t) const { return t < tile.memory ? t : tile.memory; }
};

}  // namespace twosms::TWOSMS_VARIANT
