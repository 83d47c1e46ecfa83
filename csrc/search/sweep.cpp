#include "search/sweep.hpp"

#include <algorithm>
#include <limits>
#include <numbers>

#include "support/order.hpp"

namespace twosms {
namespace {

constexpr double kPi = std::numbers::pi;
constexpr double kSameKnot = 1e-10;     // relative to a typical knot
constexpr double kThinnestArc = 6e-11;  // radians
constexpr Ticks kTooThin = std::numeric_limits<Ticks>::min();

/// The widest stretch of neighbouring intervals that all have the best score.
Interval widest_best(Values edges, std::span<const Ticks> scores) {
    const Ticks best = std::ranges::max(scores);
    Interval widest{.low = 0, .high = -1};
    for (size_t j = 0; j < scores.size(); ++j) {
        if (scores[j] != best) continue;
        const double low = edges[j];
        while (j + 1 < scores.size() && scores[j + 1] == best) ++j;
        if (edges[j + 1] - low > (widest.high - widest.low) * (1 + 1e-9)) {
            widest = {.low = low, .high = edges[j + 1]};
        }
    }
    return widest;
}

/// The point of an open interval nearest the target: the target itself, or just inside an end.
double nearest_inside(double low, double high, double target) {
    if (low < target && target < high) return target;
    const double end = target <= low ? low : high;
    const double inset = std::min(1e-3 * (high - low), 1e-9 * (std::abs(end) + std::abs(target)));
    return target <= low ? low + inset : high - inset;
}

template <class Cost>
size_t best_after_cost(std::span<const Ticks> scores, double tick, Cost cost) {
    size_t best = 0;
    double most = -std::numeric_limits<double>::infinity();
    for (size_t j = 0; j < scores.size(); ++j) {
        if (const double value = static_cast<double>(scores[j]) * tick - cost(j); value > most) {
            most = value;
            best = j;
        }
    }
    return best;
}

/// The upper median of the nonzero sizes. The values up to any size are neighbours in the order.
double median_size(Values values, std::span<const uint32_t> order) {
    const auto zeros = static_cast<size_t>(std::ranges::count(values, 0.0));
    if (zeros == values.size()) return 0;
    const size_t rank = zeros + (values.size() - zeros) / 2;
    double least = std::numeric_limits<double>::infinity();
    for (size_t i = 0; i + rank < values.size(); ++i) {
        least = std::min(least, std::max(-values[order[i]], values[order[i + rank]]));
    }
    return least;
}

Vector at_angle(double angle) {
    return {std::cos(angle), std::sin(angle)};
}

}  // namespace

Line::Line(Values knots, Interval range) : edges_{range.low}, places_(knots.size()) {
    const std::vector<uint32_t> order = ascending_order(knots);
    const double typical = median_size(knots, order);
    edges_.reserve(knots.size() + 2);
    for (const uint32_t i : order) {
        const double tolerance = kSameKnot * (typical + std::abs(knots[i]));
        const bool beyond = knots[i] >= range.high - tolerance;
        if (!beyond && knots[i] > edges_.back() + tolerance) edges_.push_back(knots[i]);
        places_[i] = static_cast<uint32_t>(edges_.size() - (beyond ? 0 : 1));
    }
    edges_.push_back(range.high);
}

std::vector<Ticks> Line::scores(std::span<const Ticks> weights) const {
    std::vector<Ticks> steps(edges_.size());
    Ticks score = 0;
    for (size_t i = 0; i < weights.size(); ++i) {
        steps[places_[i]] += 2 * weights[i];
        score -= weights[i];
    }
    steps.pop_back();
    for (Ticks& step : steps) step = score += step;
    return steps;
}

Interval Line::best(Values weights) const {
    return widest_best(edges_, scores(to_ticks(weights).ticks));
}

double Line::best(Values weights, double centre, double curvature) const {
    const TickWeights ticks = to_ticks(weights);
    const size_t best = best_after_cost(scores(ticks.ticks), ticks.value(1), [&](size_t j) {
        const double distance = std::min(std::max(centre, edges_[j]), edges_[j + 1]) - centre;
        return curvature * distance * distance / 2;
    });
    return nearest_inside(edges_[best], edges_[best + 1], centre);
}

Circle::Circle(MatrixView rows, const std::optional<Penalty>& penalty) {
    // Each row changes sign once in a half turn, and the second half mirrors the first.
    Vector angles(rows.rows);
    const auto turn = [&](size_t i) { return std::signbit(rows[i][0]) ? 1 : -1; };
    for (size_t i = 0; i < rows.rows; ++i) {
        angles[i] = std::atan2(std::abs(rows[i][0]), turn(i) * rows[i][1]);
    }
    order_ = ascending_order(angles);
    for (const uint32_t i : order_) {
        edges_.push_back(angles[i]);
        turns_.push_back(turn(i));
    }
    for (const uint32_t i : order_) edges_.push_back(angles[i] + kPi);
    edges_.push_back(edges_.front() + 2 * kPi);
    if (!penalty) return;

    const double centre = std::atan2(penalty->centre[1], penalty->centre[0]);
    for (size_t j = 0; j + 1 < edges_.size(); ++j) {
        const double middle = (edges_[j] + edges_[j + 1]) / 2;
        const double target = middle + std::remainder(centre - middle, 2 * kPi);
        cheapest_.push_back(nearest_inside(edges_[j], edges_[j + 1], target));
        costs_.push_back((*penalty)(at_angle(cheapest_.back())));
    }
}

std::vector<Ticks> Circle::scores(std::span<const Ticks> weights) const {
    const size_t half = order_.size();
    Ticks score = 0;
    for (size_t j = 0; j < half; ++j) score -= turns_[j] * weights[order_[j]];
    std::vector<Ticks> scores(2 * half);
    for (size_t j = 0; j < half; ++j) {
        score += 2 * turns_[j] * weights[order_[j]];
        const bool thin = edges_[j + 1] - edges_[j] < kThinnestArc;
        scores[j] = thin ? kTooThin : score;
        scores[half + j] = thin ? kTooThin : -score;
    }
    return scores;
}

std::vector<Vector> Circle::all_best(std::span<const Ticks> weights) const {
    const std::vector<Ticks> values = scores(weights);
    const Ticks best = std::ranges::max(values);
    std::vector<Vector> points;
    for (size_t j = 0; j < values.size(); ++j) {
        if (values[j] == best) points.push_back(at_angle((edges_[j] + edges_[j + 1]) / 2));
    }
    return points;
}

std::vector<std::array<Multiple, 2>> Circle::thin_arcs() const {
    std::vector<std::array<Multiple, 2>> arcs;
    for (size_t j = 0; j < order_.size(); ++j) {
        if (edges_[j + 1] - edges_[j] >= kThinnestArc) continue;
        const size_t next = (j + 1) % order_.size();
        const Ticks opposed = next == 0 ? turns_[next] : -turns_[next];  // half a turn on, at 0
        arcs.push_back({{{order_[j], static_cast<double>(turns_[j])},
                         {order_[next], static_cast<double>(opposed)}}});
    }
    return arcs;
}

Vector Circle::best(std::span<const Ticks> weights, double tick) const {
    const std::vector<Ticks> values = scores(weights);
    if (!costs_.empty()) {
        return at_angle(
            cheapest_[best_after_cost(values, tick, [&](size_t j) { return costs_[j]; })]);
    }
    const Interval arc = widest_best(edges_, values);
    return at_angle((arc.low + arc.high) / 2);
}

}  // namespace twosms
