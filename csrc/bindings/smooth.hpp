// Conversions that the smooth searches and their bootstrap draws share.
#pragma once

#include "bindings/arrays.hpp"
#include "smooth/gamma.hpp"

namespace twosms::bindings {

/// The logit has its own scale. The smoothed score has none, and lives on the sphere.
inline SearchSpace search_space(Link link, double bandwidth, MatrixView constraints) {
    return {.domain = link == Link::logit ? Domain::free : Domain::sphere,
            .bandwidth = bandwidth,
            .constraints = constraints};
}

}  // namespace twosms::bindings
