#include "draws/resampling.hpp"

#include <algorithm>

#include "support/random.hpp"

namespace twosms {
namespace {

/// A binomial count, by inverting the distribution between the tails that rounding cannot see.
size_t binomial(size_t trials, size_t hits, size_t misses, double uniform) {
    if (misses == 0) return trials;
    const double odds = static_cast<double>(hits) / static_cast<double>(misses);
    const double mean = static_cast<double>(trials) * odds / (1 + odds);
    const double reach = 8 * std::sqrt(mean / (1 + odds)) + 12;
    const auto first = static_cast<size_t>(std::max(0.0, mean - reach));
    const size_t last = std::min(trials, static_cast<size_t>(mean + reach));
    Vector cumulative(last - first + 1, 1.0);
    double mass = 1;
    for (size_t n = first; n < last; ++n) {
        mass *= odds * static_cast<double>(trials - n) / static_cast<double>(n + 1);
        cumulative[n - first + 1] = cumulative[n - first] + mass;
    }
    const auto found = std::ranges::lower_bound(cumulative, uniform * cumulative.back());
    return first + static_cast<size_t>(found - cumulative.begin());
}

}  // namespace

Vector Resampling::unit_weights(size_t draw) const {
    Random random(seed, draw);
    std::vector<int32_t> counts(active);
    const size_t picks = binomial(size, active, units - active, random.uniform());
    for (size_t pick = 0; pick < picks; ++pick) ++counts[random.below(active)];
    Vector weights(active);
    for (size_t i = 0; i < active; ++i) weights[i] = offset + scale * counts[i];
    return weights;
}

Vector Membership::reweighted(Values unit_weights) const {
    Vector result(weights.size());
    for (size_t i = 0; i < result.size(); ++i) {
        result[i] = weights[i] * unit_weights[static_cast<size_t>(unit[i])];
    }
    return result;
}

}  // namespace twosms
