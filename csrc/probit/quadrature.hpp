// One individual's likelihood in the random-effects probit: an integral over its effect.
#pragma once

#include "support/matrix.hpp"

namespace twosms {

/// Integrates φ(u) Π Φ(index[t] + loading[t] u) over u, by the trapezoid rule.
///
/// The rule converges faster than any power of the step, once the step resolves the integrand's
/// sharpest part. Unlike Gauss-Hermite, it does not need the shape of a bell, which someone who
/// never switches lacks: that integrand is a normal density cut off by a steep edge.
class Quadrature {
  public:
    struct Node {
        double u = 0;
        double height = 0;     ///< the log of the integrand
        double slope = 0;      ///< the derivative of the height
        double curvature = 0;  ///< minus its second derivative, which is at least one
        double share = 0;      ///< of the integral
    };

    /// Aims at a relative error of 10^-digits. Twice the digits take twice the nodes, or more.
    explicit Quadrature(double digits);

    /// The log of the integral. The nodes describe it until the next call.
    double integrate(Values index, Values loading);

    [[nodiscard]] std::span<const Node> nodes() const { return nodes_; }
    /// The derivative of each period's log Φ, with a row for each node.
    [[nodiscard]] MatrixView slopes() const { return by_node(slopes_); }
    /// Minus the second derivative, likewise.
    [[nodiscard]] MatrixView curvatures() const { return by_node(curvatures_); }

  private:
    [[nodiscard]] MatrixView by_node(const Vector& values) const {
        return {values.data(), nodes_.size(), index_.size()};
    }
    Node add_node(double u);
    Node near_peak();
    [[nodiscard]] double longest_step(double curvature, double drop) const;
    bool walk(const Node& peak, double step);

    double depth_;  ///< the integrand is negligible once its log is this far below the peak
    Values index_;
    Values loading_;
    std::vector<Node> nodes_;
    Vector slopes_;
    Vector curvatures_;
};

}  // namespace twosms
