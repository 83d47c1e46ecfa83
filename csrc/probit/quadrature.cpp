#include "probit/quadrature.hpp"

#include <algorithm>
#include <limits>
#include <numbers>

#include "support/checks.hpp"

namespace twosms {
namespace {

constexpr double kInverseRootTwo = 1 / std::numbers::sqrt2;
constexpr double kDensityAtZero = std::numbers::inv_sqrtpi * kInverseRootTwo;
constexpr double kCertain = 8.5;  // above this, Φ rounds to one
constexpr double kFarTail = -25;  // above this, Φ exceeds 1e-140
constexpr size_t kMostNodes = 100'000;

/// φ(z) / Φ(z) + z for z below `kFarTail`, by Laplace's continued fraction.
double tail_excess(double z) {
    double excess = 0;
    for (int n = 8; n > 0; --n) excess = n / (excess - z);
    return excess;
}

}  // namespace

Quadrature::Quadrature(double digits) : depth_(digits * std::numbers::ln10) {}

Quadrature::Node Quadrature::add_node(double u) {
    require(nodes_.size() < kMostNodes, "The probit's index is too extreme to integrate.");
    const size_t first = nodes_.size() * index_.size();
    slopes_.resize(std::max(slopes_.size(), first + index_.size()));
    curvatures_.resize(slopes_.size());

    Node node{.u = u, .height = -u * u / 2, .slope = -u, .curvature = 1};
    double product = kDensityAtZero;  // factors wait here, to save a logarithm for each
    for (size_t t = 0; t < index_.size(); ++t) {
        const double z = index_[t] + loading_[t] * u;
        double slope = 0;
        double curvature = 0;
        if (z < kFarTail) {
            const double excess = tail_excess(z);
            slope = excess - z;
            curvature = slope * excess;
            node.height += std::log(kDensityAtZero / slope) - z * z / 2;
        } else if (z < kCertain) {
            const double probability = std::erfc(-z * kInverseRootTwo) / 2;
            slope = kDensityAtZero * std::exp(-z * z / 2) / probability;
            curvature = slope * (slope + z);
            product *= probability;
            if (product < 1e-150) {
                node.height += std::log(product);
                product = 1;
            }
        }
        slopes_[first + t] = slope;
        curvatures_[first + t] = curvature;
        node.slope += loading_[t] * slope;
        node.curvature += loading_[t] * loading_[t] * curvature;
    }
    node.height += std::log(product);
    nodes_.push_back(node);
    return node;
}

/// Newton's method, kept inside a bracket. The height is concave, so it has one peak.
Quadrature::Node Quadrature::near_peak() {
    double high = std::numeric_limits<double>::infinity();
    double low = -high;
    nodes_.clear();
    Node node = add_node(0);
    while (node.slope * node.slope > 0.25 * node.curvature) {
        (node.slope > 0 ? low : high) = node.u;
        const double next = node.u + node.slope / node.curvature;
        node = add_node(low < next && next < high ? next : (low + high) / 2);
    }
    return node;
}

/// On a bell with this curvature, a step h has a relative error of exp(-2π² / (h² curvature)).
/// A part whose log lies `drop` below the peak counts for that much less.
double Quadrature::longest_step(double curvature, double drop) const {
    return std::numbers::pi * std::sqrt(2 / (curvature * (depth_ - drop)));
}

/// Adds nodes on one side of the peak until they are negligible. False if the step is too long.
bool Quadrature::walk(const Node& peak, double step) {
    Node inner = peak;
    for (int n = 1; peak.height - inner.height < depth_; ++n) {
        const Node outer = add_node(peak.u + n * step);
        // The inner height goes with the outer curvature, so that no edge hides between the two.
        const double curvature = std::max(inner.curvature, outer.curvature);
        if (std::abs(step) > longest_step(curvature, peak.height - inner.height)) return false;
        inner = outer;
    }
    return true;
}

double Quadrature::integrate(Values index, Values loading) {
    index_ = index;
    loading_ = loading;
    const Node peak = near_peak();
    // The steeper side is against the more common outcome. It goes first, to fail early.
    double balance = 0;
    for (const double value : loading) balance += value;
    double step = std::copysign(0.8 * longest_step(peak.curvature, 0), -balance);
    while (true) {
        nodes_.clear();
        if (walk(peak, step) && walk(peak, -step)) break;
        step *= 0.7;
    }
    add_node(peak.u);

    double total = 0;
    for (Node& node : nodes_) {
        node.share = std::exp(node.height - peak.height);
        total += node.share;
    }
    for (Node& node : nodes_) node.share /= total;
    return peak.height + std::log(total * std::abs(step));
}

}  // namespace twosms
