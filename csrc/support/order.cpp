#include "support/order.hpp"

#include <algorithm>
#include <numeric>

namespace twosms {

std::vector<uint32_t> ascending_order(Values keys) {
    const size_t count = keys.size();
    if (count == 0) return {};
    const auto range = std::ranges::minmax(keys);
    const size_t buckets = count < 4096 ? 3 * count : count;  // more, while they fit in the cache
    const double density = static_cast<double>(buckets) / (range.max - range.min);
    const bool spread = std::isfinite(density) && density > 0;
    const auto bucket = [&](double key) {
        return spread ? static_cast<uint32_t>((key - range.min) * density) : 0U;
    };

    std::vector<uint32_t> next(buckets + 2);
    for (const double key : keys) ++next[bucket(key) + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    std::vector<uint32_t> order(count);
    for (uint32_t i = 0; i < count; ++i) order[next[bucket(keys[i])]++] = i;

    // Sort the crowded buckets. One pass of insertion then finishes the small ones.
    uint32_t start = 0;
    for (const uint32_t end : next) {
        if (end - start > 16) {
            std::stable_sort(order.begin() + start, order.begin() + end,
                             [&](uint32_t a, uint32_t b) { return keys[a] < keys[b]; });
        }
        start = end;
    }
    for (size_t i = 1; i < count; ++i) {
        for (size_t j = i; j > 0 && keys[order[j]] < keys[order[j - 1]]; --j) {
            std::swap(order[j], order[j - 1]);
        }
    }
    return order;
}

double median(Vector values, double otherwise) {
    if (values.empty()) return otherwise;
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::ranges::nth_element(values, middle);
    return *middle;
}

}  // namespace twosms
