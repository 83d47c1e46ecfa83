#include "draws/resampling.hpp"

#include <algorithm>

#include "support/checks.hpp"
#include "support/random.hpp"

namespace twosms {

// The number of picks that fall on active units is binomial. Its distribution is kept between the
// tails that rounding cannot see.
Resampler::Resampler(const Resampling& plan) : plan_(plan), fewest_(plan.size), cumulative_{1.0} {
    require(plan.size <= plan.units, "A draw may pick at most as many units as there are.");
    if (plan.active == plan.units) return;
    const double odds =
        static_cast<double>(plan.active) / static_cast<double>(plan.units - plan.active);
    const double mean = static_cast<double>(plan.size) * odds / (1 + odds);
    const double reach = 8 * std::sqrt(mean / (1 + odds)) + 12;
    fewest_ = static_cast<size_t>(std::max(0.0, mean - reach));
    const size_t most = std::min(plan.size, static_cast<size_t>(mean + reach));
    double mass = 1;
    for (size_t n = fewest_; n < most; ++n) {
        mass *= odds * static_cast<double>(plan.size - n) / static_cast<double>(n + 1);
        cumulative_.push_back(cumulative_.back() + mass);
    }
}

Vector Resampler::operator()(size_t draw) const {
    Random random(plan_.seed, draw);
    const auto found = std::ranges::lower_bound(cumulative_, random.uniform() * cumulative_.back());
    const size_t picks = fewest_ + static_cast<size_t>(found - cumulative_.begin());
    // Bytes keep a million units in the cache. A unit expects at most one pick, so none gets 256.
    std::vector<uint8_t> room(plan_.active);
    const std::span counts(room);
    for (size_t pick = 0; pick < picks; ++pick) ++counts[random.below(counts.size())];
    Vector weights(counts.begin(), counts.end());
    if (plan_.offset == 0 && plan_.scale == 1) return weights;
    for (double& weight : weights) weight = plan_.offset + plan_.scale * weight;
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
