// Sorting and medians.
#pragma once

#include <cstdint>

#include "support/matrix.hpp"

namespace twosms {

/// The positions of the keys in ascending order; equal keys keep their order.
/// Takes linear time on evenly spread keys, and m log m on any.
std::vector<uint32_t> ascending_order(Values keys);

/// The upper median, or `otherwise` if there are no values.
double median(Vector values, double otherwise);

}  // namespace twosms
