// Step 2, redone at a draw's own direction.
#pragma once

#include "draws/knots.hpp"
#include "draws/resampling.hpp"
#include "smooth/gamma.hpp"

namespace twosms {

/// Step 2 at a unit direction b. A term's index is row . b + lag * r, and it is matched on gap . b.
struct SecondStep {
    MatrixView rows;
    Values lag;
    MatrixView gaps;
    Shape kernel;
    MatrixView bandwidth;  ///< the length of bandwidth * b is the kernel's reach
    MatrixView size;       ///< the length of size * b is one on the reported scale
    Interval range;        ///< of gamma, on the reported scale
    double smoothing;      ///< the bandwidth that smooths each sign, or zero
};

/// Where a whole interval fits equally well, even draws take its lower end and odd draws its upper.
inline double either_end(Interval interval, size_t draw) {
    return draw % 2 == 0 ? interval.low : interval.high;
}

/// Keeps the terms in order of how far b must move from the estimate for them to match, so that
/// a draw reads only the first of them.
class GammaSearch {
  public:
    GammaSearch(const SecondStep& step, const Membership& terms, Values estimate);

    /// A draw's gamma, on the scale of b. It may be infinite, as it is if no term matches.
    double operator()(Values unit_weights, Values b, size_t draw, const Runner& runner) const;

  private:
    /// The terms that match and were picked.
    [[nodiscard]] Knots match(Values unit_weights, Values b) const;
    [[nodiscard]] Interval smoothed(const Knots& matches, Interval best, Interval range,
                                    const Runner& runner) const;

    SecondStep step_;
    Vector estimate_;
    Vector distances_;
    Matrix gaps_;   // by column, like the knots
    Matrix knots_;  // a term's knot is its product with b
    Vector weights_;
    std::vector<uint32_t> unit_;
};

}  // namespace twosms
