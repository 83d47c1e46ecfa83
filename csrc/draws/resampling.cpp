#include "draws/resampling.hpp"

#include <algorithm>

#include "support/random.hpp"

namespace twosms {

Vector Resampling::unit_weights(size_t draw) const {
    constexpr size_t kSpare = 64;  // picks of inactive units land here, without a branch
    std::vector<uint32_t> counts(active + kSpare);
    Random random(seed, draw);
    for (size_t pick = 0; pick < size; ++pick) {
        ++counts[std::min<size_t>(random.below(units), active + pick % kSpare)];
    }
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
