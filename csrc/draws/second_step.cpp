#include "draws/second_step.hpp"

#include <algorithm>

#include "kernels/dispatch.hpp"
#include "support/order.hpp"

namespace twosms {
namespace {

/// The interval, drawn in a little: a sign must not be lost because an end is zero.
Interval inset(Interval interval) {
    const double margin = std::min(1e-3, 1e-2 * (interval.high - interval.low));
    return {.low = interval.low + margin, .high = interval.high - margin};
}

}  // namespace

GammaSearch::GammaSearch(const SecondStep& step, const Membership& terms, Values estimate)
    : step_(step),
      estimate_(to_vector(estimate)),
      gaps_(step.gaps.rows, estimate.size()),
      knots_(step.gaps.rows, estimate.size()) {
    // Moving b by d changes a gap by at most d times its length, and the bandwidth likewise.
    const double bandwidth = norm(times(step.bandwidth, estimate));
    const double growth = norm(step.bandwidth.flat());
    Vector distances(step.gaps.rows);
    for (size_t i = 0; i < distances.size(); ++i) {
        const double excess = std::abs(dot(step.gaps[i], estimate)) - bandwidth;
        distances[i] = excess / (norm(step.gaps[i]) + growth);
    }
    for (const uint32_t i : ascending_order(distances)) {
        const size_t place = distances_.size();
        std::ranges::copy(step.gaps[i], gaps_[place].begin());
        add_scaled(knots_[place], -step.lag[i], step.rows[i]);
        distances_.push_back(distances[i]);
        weights_.push_back(step.lag[i] * terms.weights[i]);
        unit_.push_back(static_cast<uint32_t>(terms.unit[i]));
    }
}

double GammaSearch::operator()(Values unit_weights, Values b, size_t draw,
                               const Runner& runner) const {
    const double size = std::max(norm(times(step_.size, b)), 1e-300);
    const Interval range{.low = step_.range.low * size, .high = step_.range.high * size};
    const Matches matches = match(unit_weights, b);
    const Interval best = inset(Line(matches.knots, range).best(matches.weights));
    return either_end(step_.smoothing > 0 ? smoothed(matches, best, range, runner) : best, draw);
}

GammaSearch::Matches GammaSearch::match(Values unit_weights, Values b) const {
    Vector move = to_vector(b);
    add_scaled(move, -1, estimate_);
    const auto count = static_cast<size_t>(
        std::ranges::upper_bound(distances_, norm(move) + 1e-12) - distances_.begin());
    const Vector gaps = times({gaps_.data.data(), count, b.size()}, b);
    Vector knots = times({knots_.data.data(), count, b.size()}, b);
    Vector weights(count);
    for (size_t i = 0; i < count; ++i) weights[i] = weights_[i] * unit_weights[unit_[i]];
    const double bandwidth = norm(times(step_.bandwidth, b));
    kernels().match(step_.kernel, count, gaps.data(), 1, bandwidth, weights.data());

    size_t kept = 0;
    for (size_t i = 0; i < count; ++i) {  // without a branch, which no processor could guess
        knots[kept] = knots[i];
        weights[kept] = weights[i];
        kept += static_cast<size_t>(weights[i] != 0);
    }
    knots.resize(kept);
    weights.resize(kept);
    return {.knots = std::move(knots), .weights = std::move(weights)};
}

/// The smoothed peak near the best interval. If it lies at infinity, the interval opens that way.
Interval GammaSearch::smoothed(const Matches& matches, Interval best, Interval range,
                               const Runner& runner) const {
    const double start = std::isfinite(best.low) ? best.low : best.high;
    if (std::isinf(start) || matches.knots.empty()) return best;
    Matrix rows(matches.knots.size(), 2);
    for (size_t i = 0; i < rows.rows; ++i) {
        rows[i][0] = -matches.knots[i];
        rows[i][1] = 1;
    }
    const double peak =
        smooth_gamma(rows, matches.weights, step_.smoothing, start, range, 0, runner);
    if (std::isfinite(peak)) return {.low = peak, .high = peak};
    return {.low = peak < 0 ? peak : best.low, .high = peak > 0 ? peak : best.high};
}

}  // namespace twosms
