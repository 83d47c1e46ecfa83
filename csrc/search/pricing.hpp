// Finds the row that a vertex of the simplex method violates most.
#pragma once

#include <optional>

#include "kernels/dispatch.hpp"
#include "search/meter.hpp"

namespace twosms {

/// Few of many rows matter in any one part of a search, so those that lately did are tried first.
class Pricing {
  public:
    explicit Pricing(MatrixView rows);

    /// A row's violation is multiplied by its urgency, which starts at zero.
    void set_urgency(size_t row, float urgency) { entry(places_[row], dim_) = urgency; }
    void turn(size_t row);

    /// A row with some urgency and with row . point < 1/4, if there is one.
    std::optional<size_t> violated(Values point, Work& work);

    /// Whether single precision gives the indices of a point this long to within 1/8.
    [[nodiscard]] bool is_accurate(double length) const {
        return length * static_cast<double>(dim_ + 2) < 0x1p21;
    }

  private:
    float& entry(size_t place, size_t j) {
        return blocks_[(place / kPricedAtOnce * (dim_ + 1) + j) * kPricedAtOnce +
                       place % kPricedAtOnce];
    }
    std::optional<size_t> scan(size_t first, size_t count, Work& work) const;
    void promote(size_t place);

    const Kernels& kernels_ = kernels();
    size_t dim_;
    size_t recent_;    // the places that are tried first
    size_t hand_ = 0;  // the next of them to make room
    std::vector<float> blocks_;
    std::vector<float> point_;
    std::vector<uint32_t> places_;  // of each row
    std::vector<uint32_t> rows_;    // in each place
    std::vector<uint8_t> used_;     // since the hand last passed
};

}  // namespace twosms
