#include "search/ticks.hpp"

#include <algorithm>
#include <bit>

namespace twosms {
namespace {

/// Multiplies by 2^power in two steps, since one factor could overflow.
auto shifter(int power) {
    const double first = std::ldexp(1.0, power / 2);
    const double second = std::ldexp(1.0, power - power / 2);
    return [=](double value) { return value * first * second; };
}

/// The nearest integer to a value below 2^51 in size, in a form that compilers vectorise.
Ticks rounded(double value) {
    constexpr double kRounder = 0x1.8p52;
    return std::bit_cast<Ticks>(value + kRounder) - std::bit_cast<Ticks>(kRounder);
}

}  // namespace

TickWeights to_ticks(Values weights, int spare_bits) {
    TickWeights result{.ticks = std::vector<Ticks>(weights.size())};
    int32_t top = 0;  // the largest binary exponent, with its bias
    for (const double weight : weights) {
        top = std::max(top, static_cast<int32_t>((std::bit_cast<uint64_t>(weight) << 1U) >> 53U));
    }

    // The sum of sizes is itself bounded in integers, so that the tick is the same for any order.
    const int rough = top - 1023 - 30;
    const auto to_rough = shifter(-rough);
    uint64_t total = weights.size();
    for (const double weight : weights) {
        total += static_cast<uint64_t>(rounded(to_rough(std::abs(weight))));
    }
    result.exponent = rough + static_cast<int>(std::bit_width(total)) - kTickBits + spare_bits;

    std::ranges::transform(
        weights, result.ticks.begin(),
        [to_fine = shifter(-result.exponent)](double weight) { return rounded(to_fine(weight)); });
    return result;
}

}  // namespace twosms
