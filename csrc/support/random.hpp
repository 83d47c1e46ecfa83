// Random numbers that depend only on a seed and a stream, on every platform.
#pragma once

#include <cstdint>

namespace twosms {

/// Scrambles 64 bits one to one (the output function of SplitMix64).
constexpr uint64_t mix(uint64_t bits) {
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31U);
}

/// The top bits as a number in [0, 1).
constexpr double to_unit_interval(uint64_t bits) {
    return static_cast<double>(static_cast<int64_t>(bits >> 11U)) * 0x1p-53;
}

class Random {
  public:
    explicit Random(uint64_t seed, uint64_t stream = 0) : state_(mix(mix(seed + kStep) + stream)) {}

    uint64_t bits() { return mix(state_ += kStep); }
    double uniform() { return to_unit_interval(bits()); }

    /// A whole number below `count`.
    uint64_t below(uint64_t count) {
        return static_cast<uint64_t>((static_cast<__uint128_t>(bits()) * count) >> 64U);
    }

    /// Bell-shaped with mean zero and variance one: a sum of four uniform numbers.
    double bell() {
        const uint64_t word = bits();
        const uint64_t sum = (word & 0xffffU) + ((word >> 16U) & 0xffffU) +
                             ((word >> 32U) & 0xffffU) + (word >> 48U);
        return (static_cast<double>(static_cast<int64_t>(sum)) - 131070) / 37837.2;
    }

  private:
    static constexpr uint64_t kStep = 0x9e3779b97f4a7c15U;
    uint64_t state_;
};

}  // namespace twosms
