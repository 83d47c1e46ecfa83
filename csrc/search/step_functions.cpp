#include "search/step_functions.hpp"

#include <algorithm>
#include <bit>
#include <unordered_map>

#include "support/random.hpp"

namespace twosms {
namespace {

/// A hash of the leading 44 bits of each entry, so that parts which differ by rounding share it.
uint64_t rounded_hash(Values part) {
    uint64_t hash = 0;
    for (const double value : part) {
        hash = mix(hash + ((std::bit_cast<uint64_t>(value + 0.0) + 0x80U) >> 8U) + 1);
    }
    return hash;
}

bool equal_up_to_rounding(Values a, Values b) {
    return std::ranges::equal(
        a, b, [](double x, double y) { return std::abs(x - y) <= 0x1p-43 * std::abs(x); });
}

std::optional<Grouping> group_without(MatrixView rows, size_t free_column, size_t most_parts) {
    Grouping grouping{.free_column = free_column, .parts = Matrix(0, rows.cols)};
    std::unordered_map<uint64_t, uint32_t> known;
    Vector part(rows.cols);
    for (size_t i = 0; i < rows.rows; ++i) {
        std::ranges::copy(rows[i], part.begin());
        part[free_column] = 0;
        const double factor = std::ranges::max(part, {}, [](double x) { return std::abs(x); });
        for (double& value : part) value = factor != 0 ? value / factor : 0;

        const auto next = static_cast<uint32_t>(grouping.parts.rows);
        uint32_t group = known.try_emplace(rounded_hash(part), next).first->second;
        if (group == next || !equal_up_to_rounding(part, grouping.parts[group])) {
            if (next == most_parts) return std::nullopt;
            group = next;
            grouping.parts.append(part);
        }
        grouping.group.push_back(group);
        grouping.factors.push_back(factor);
    }
    return grouping;
}

}  // namespace

std::optional<Grouping> group_by_parts(MatrixView rows, size_t most_parts) {
    std::optional<Grouping> fewest;
    for (size_t j = 0; j < rows.cols; ++j) {
        if (auto grouping = group_without(rows, j, fewest ? fewest->parts.rows - 1 : most_parts)) {
            fewest = std::move(grouping);
        }
    }
    return fewest;
}

StepFunction::StepFunction(std::vector<Step> steps) : least_(2 * (steps.size() + 1)), sums_{0} {
    std::ranges::stable_sort(steps, {}, &Step::knot);
    const std::span<Ticks> losses = std::span(least_).last(steps.size() + 1);
    for (const Step& step : steps) losses[0] += std::max<Ticks>(step.weight, 0);
    for (size_t n = 0; n < steps.size(); ++n) {
        knots_.push_back(steps[n].knot);
        losses[n + 1] = losses[n] - steps[n].weight;
    }
    for (const Ticks loss : losses) sums_.push_back(sums_.back() + static_cast<double>(loss));
    for (size_t n = steps.size(); n > 0; --n)
        least_[n] = std::min(least_[2 * n], least_[2 * n + 1]);
}

Intervals StepFunction::between(double low, double high, Intervals among) const {
    const Values open = Values(knots_).subspan(among.first, among.last - among.first);
    const auto place = [&](auto knot) {
        return among.first + static_cast<uint32_t>(knot - open.begin());
    };
    return {.first = low < open.front() ? among.first : place(std::ranges::upper_bound(open, low)),
            .last = high > open.back() ? among.last : place(std::ranges::lower_bound(open, high))};
}

Ticks StepFunction::least_loss(Intervals intervals) const {
    size_t left = least_.size() / 2 + intervals.first;
    size_t right = least_.size() / 2 + intervals.last;
    Ticks least = least_[left];
    for (; left <= right; left = (left + 1) / 2, right = (right - 1) / 2) {
        least = std::min({least, least_[left], least_[right]});
        if (left == right) break;
    }
    return least;
}

double StepFunction::mean_loss(Intervals intervals) const {
    return (sums_[intervals.last + 1] - sums_[intervals.first]) /
           (intervals.last + 1 - intervals.first);
}

StepLoss::StepLoss(MatrixView rows, std::span<const Ticks> weights, const Grouping& grouping,
                   double sign) {
    std::vector<std::vector<StepFunction::Step>> steps(grouping.parts.rows);
    for (size_t i = 0; i < rows.rows; ++i) {
        const double free_term = sign * rows[i][grouping.free_column];
        if (const double factor = grouping.factors[i]; factor != 0) {
            steps[grouping.group[i]].push_back(
                {.knot = -free_term / factor, .weight = factor > 0 ? weights[i] : -weights[i]});
        } else if (free_term < 0) {
            fixed += weights[i];
        }
    }
    for (auto& group : steps) functions.emplace_back(std::move(group));
}

}  // namespace twosms
