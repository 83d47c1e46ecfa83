// The smooth objectives: a weighted sum of one function of each row's index.
#pragma once

#include "kernels/kernels.hpp"
#include "support/matrix.hpp"

namespace twosms {

/// The function of the index v: 2 Phi(v / h) - 1, or log Lambda(v).
enum class Link : uint8_t { smooth_sign, logit };

struct Derivatives {
    double value = 0;
    Vector gradient;
    Matrix hessian;
};

class Objective {
  public:
    /// Copies the rows that have a weight.
    Objective(Link link, MatrixView rows, Values weights);

    /// The sum of the weights' sizes: the scale of the objective.
    [[nodiscard]] double mass() const { return mass_; }

    /// The logit ignores the bandwidth.
    void evaluate(Values point, double bandwidth, Derivatives& at);

  private:
    double logit_terms();

    Link link_;
    size_t dim_;
    double mass_ = 0;
    Vector columns_;
    Vector weights_;
    Vector index_;
    Vector first_;
    Vector second_;
};

}  // namespace twosms
