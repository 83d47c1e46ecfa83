// Conversions that the smooth searches and their bootstrap draws share.
#pragma once

#include "bindings/arrays.hpp"
#include "smooth/gamma.hpp"

namespace twosms::bindings {

/// The logit has its own scale. The smoothed score has none, and lives on the sphere.
inline Terrain terrain_of(Link link, double bandwidth, MatrixView walls) {
    return {.domain = link == Link::logit ? Domain::free : Domain::sphere,
            .bandwidth = bandwidth,
            .walls = walls};
}

inline SecondStep second_step_of(const Array& rows, const Array& lag, const Array& gaps,
                                 Shape kernel, double matching, double smoothing) {
    const MatrixView table = view_of(rows);
    require(view_of(gaps).rows == table.rows, "The arrays differ in length.");
    return {.rows = table,
            .lag = span_of(lag, table.rows),
            .gaps = view_of(gaps, table.cols),
            .kernel = kernel,
            .matching_bandwidth = matching,
            .smoothing_bandwidth = smoothing};
}

}  // namespace twosms::bindings
