#include "search/ticks.hpp"

#include <bit>

namespace twosms {
namespace {

/// Multiplies by 2^power in two steps, since one factor could overflow.
auto shifter(int power) {
    const double first = std::ldexp(1.0, power / 2);
    const double second = std::ldexp(1.0, power - power / 2);
    return [=](double value) { return value * first * second; };
}

}  // namespace

TickWeights to_ticks(Values weights, int spare_bits) {
    TickWeights result{.ticks = std::vector<Ticks>(weights.size())};
    const double largest = max_abs(weights);
    if (largest == 0) return result;

    // The sum of sizes is itself bounded in integers, so that the tick is the same for any order.
    const int rough = std::ilogb(largest) - 30;
    const auto to_rough = shifter(-rough);
    uint64_t total = 0;
    for (const double weight : weights) {
        total += static_cast<uint64_t>(static_cast<Ticks>(to_rough(std::abs(weight)))) + 1;
    }
    result.exponent = rough + static_cast<int>(std::bit_width(total)) - kTickBits + spare_bits;

    const auto to_fine = shifter(-result.exponent);
    for (size_t i = 0; i < weights.size(); ++i) {
        const double exact = to_fine(weights[i]);
        const auto whole = static_cast<Ticks>(exact);
        result.ticks[i] = whole + static_cast<Ticks>(2 * (exact - static_cast<double>(whole)));
    }
    return result;
}

}  // namespace twosms
