#include "draws/second_step.hpp"

#include <algorithm>

#include "kernels/dispatch.hpp"
#include "support/order.hpp"

namespace twosms {
namespace {

constexpr size_t kMatchBlock = 256;  // terms that are matched at once, within the fastest cache
using Block = std::array<double, kMatchBlock>;

/// The product with b of `size` terms from `first` on, which are stored by column.
Block index_of_block(const Matrix& columns, size_t first, size_t size, Values b) {
    Block index{};
    for (size_t j = 0; j < b.size(); ++j) {
        add_scaled(std::span(index).first(size), b[j], columns[j].subspan(first, size));
    }
    return index;
}

/// The interval, drawn in a little: a sign must not be lost because an end is zero.
Interval inset(Interval interval) {
    const double margin = std::min(1e-3, 1e-2 * (interval.high - interval.low));
    return {.low = interval.low + margin, .high = interval.high - margin};
}

}  // namespace

GammaSearch::GammaSearch(const SecondStep& step, const Membership& terms, Values estimate)
    : step_(step),
      estimate_(to_vector(estimate)),
      gaps_(estimate.size(), step.gaps.rows),
      knots_(estimate.size(), step.gaps.rows) {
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
        for (size_t j = 0; j < estimate.size(); ++j) {
            gaps_[j][place] = step.gaps[i][j];
            knots_[j][place] = -step.lag[i] * step.rows[i][j];
        }
        distances_.push_back(distances[i]);
        weights_.push_back(step.lag[i] * terms.weights[i]);
        unit_.push_back(static_cast<uint32_t>(terms.unit[i]));
    }
}

double GammaSearch::operator()(Values unit_weights, Values b, size_t draw,
                               const Runner& runner) const {
    const double size = std::max(norm(times(step_.size, b)), 1e-300);
    const Interval range{.low = step_.range.low * size, .high = step_.range.high * size};
    const Knots matches = match(unit_weights, b);
    const Interval best = inset(best_interval(matches, range));
    return either_end(step_.smoothing > 0 ? smoothed(matches, best, range, runner) : best, draw);
}

Knots GammaSearch::match(Values unit_weights, Values b) const {
    Vector move = to_vector(b);
    add_scaled(move, -1, estimate_);
    const auto count = static_cast<size_t>(
        std::ranges::upper_bound(distances_, norm(move) + 1e-12) - distances_.begin());
    const double bandwidth = norm(times(step_.bandwidth, b));
    Knots matches;
    matches.places.reserve(count);
    matches.weights.reserve(count);
    for (size_t first = 0; first < count; first += kMatchBlock) {
        const size_t size = std::min(kMatchBlock, count - first);
        const Block gaps = index_of_block(gaps_, first, size, b);
        Block places = index_of_block(knots_, first, size, b);
        Block weights{};
        for (size_t i = 0; i < size; ++i) {
            weights[i] = weights_[first + i] * unit_weights[unit_[first + i]];
        }
        kernels().match(step_.kernel, size, gaps.data(), 1, bandwidth, weights.data());

        size_t kept = 0;
        for (size_t i = 0; i < size; ++i) {  // without a branch, which no processor could guess
            const double weight = weights[i];
            places[kept] = places[i];
            weights[kept] = weight;
            kept += static_cast<size_t>(std::abs(weight) > 0);
        }
        matches.places.insert(matches.places.end(), places.data(), places.data() + kept);
        matches.weights.insert(matches.weights.end(), weights.data(), weights.data() + kept);
    }
    return matches;
}

/// The smoothed peak near the best interval. If it lies at infinity, the interval opens that way.
Interval GammaSearch::smoothed(const Knots& matches, Interval best, Interval range,
                               const Runner& runner) const {
    const double start = std::isfinite(best.low) ? best.low : best.high;
    if (std::isinf(start) || matches.places.empty()) return best;
    Matrix rows(matches.places.size(), 2);
    for (size_t i = 0; i < rows.rows; ++i) {
        rows[i][0] = -matches.places[i];
        rows[i][1] = 1;
    }
    const double peak =
        smooth_gamma(rows, matches.weights, step_.smoothing, start, range, 0, runner);
    if (std::isfinite(peak)) return {.low = peak, .high = peak};
    return {.low = peak < 0 ? peak : best.low, .high = peak > 0 ? peak : best.high};
}

}  // namespace twosms
