#include "smooth/gamma.hpp"

#include <algorithm>
#include <array>
#include <limits>

namespace twosms {

double smooth_gamma(MatrixView rows, Values weights, double smoothing, double start, Interval range,
                    size_t scatter, const Runner& runner) {
    double at_infinity = 0;
    for (size_t i = 0; i < rows.rows; ++i) at_infinity += weights[i] * rows[i][1];
    Objective objective(Link::smooth_sign, rows, weights);
    if (objective.mass() == 0) return std::numeric_limits<double>::quiet_NaN();

    Matrix constraints(0, 2);
    if (std::isfinite(range.low)) constraints.append(std::array{-range.low, 1.0});
    if (std::isfinite(range.high)) constraints.append(std::array{range.high, -1.0});
    const double inset = 1e-6 * std::min(smoothing, range.high - range.low);
    const std::array from{1.0, std::clamp(start, range.low + inset, range.high - inset)};
    const SearchSpace space{
        .domain = Domain::pinned, .bandwidth = smoothing, .constraints = constraints};
    const Peak peak = highest_peak(objective, space, from, scatter, runner);

    const double far_end = at_infinity > 0 ? range.high : range.low;
    const bool rises_for_ever = std::abs(at_infinity) > peak.value - 1e-9 * objective.mass();
    return rises_for_ever && std::isinf(far_end) ? far_end : peak.point[1];
}

}  // namespace twosms
