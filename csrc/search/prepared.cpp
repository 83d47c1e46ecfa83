#include "search/prepared.hpp"

#include <algorithm>
#include <bit>

#include "search/whiten.hpp"
#include "support/linalg.hpp"
#include "support/order.hpp"
#include "support/random.hpp"

namespace twosms {
namespace {

/// A number that depends on every bit of a row. Sorting by it forgets the caller's order.
double fingerprint(Values row) {
    uint64_t hash = 0;
    for (const double value : row) hash = mix(hash + std::bit_cast<uint64_t>(value + 0.0) + 1);
    return to_unit_interval(hash);
}

/// 1 if two unit rows are equal up to rounding, -1 if opposite, and else 0.
int32_t parallel_sign(Values a, Values b) {
    const int32_t sign = dot(a, b) < 0 ? -1 : 1;
    for (size_t j = 0; j < a.size(); ++j) {
        if (std::abs(a[j] - sign * b[j]) > kRounding) return 0;
    }
    return sign;
}

}  // namespace

Prepared::Prepared(MatrixView rows, MatrixView walls, Coordinates coordinates)
    : places_(rows.rows + walls.rows) {
    const auto source = [&](size_t i) { return i < rows.rows ? rows[i] : walls[i - rows.rows]; };
    Vector keys(places_.size());
    for (size_t i = 0; i < keys.size(); ++i) keys[i] = fingerprint(source(i));
    std::vector<uint32_t> sources = ascending_order(keys);
    std::erase_if(sources, [&](uint32_t i) { return max_abs(source(i)) == 0; });
    Matrix sorted(sources.size(), rows.cols);
    for (size_t i = 0; i < sorted.rows; ++i) {
        std::ranges::copy(source(sources[i]), sorted[i].begin());
    }

    if (coordinates == Coordinates::whitened && sorted.rows > 0) {
        Whitened whitened = whiten(sorted);
        axes_ = std::move(whitened.axes);
        sorted = std::move(whitened.rows);
    } else {
        axes_ = identity(rows.cols);
        for (size_t i = 0; i < sorted.rows; ++i) normalise(sorted[i]);
    }
    merge_parallel(sorted, sources);

    walls_ = Matrix(0, dim());
    for (const Place place : std::span(places_).last(walls.rows)) {
        walls_.append(rows_[place.row]);
        scale(walls_[walls_.rows - 1], place.sign);
    }
}

// Parallel rows make the same angle with any fixed direction, so sorting by it brings them
// together.
void Prepared::merge_parallel(const Matrix& unit, std::span<const uint32_t> sources) {
    Vector keys = times(unit, generic_direction(unit.cols));
    for (double& key : keys) key = std::abs(key);
    const double window = kRounding * static_cast<double>(unit.cols);

    rows_ = Matrix(0, unit.cols);
    rows_.data.reserve(unit.data.size());
    Vector kept_keys;
    kept_keys.reserve(unit.rows);
    for (const uint32_t i : ascending_order(keys)) {
        Place& place = places_[sources[i]];
        for (auto end = static_cast<uint32_t>(rows_.rows);
             place.sign == 0 && end > 0 && keys[i] - kept_keys[end - 1] <= window; --end) {
            place = {.row = end - 1, .sign = parallel_sign(unit[i], rows_[end - 1])};
        }
        if (place.sign == 0) {
            place = {.row = static_cast<uint32_t>(rows_.rows), .sign = 1};
            rows_.append(unit[i]);
            kept_keys.push_back(keys[i]);
        }
    }
}

int Prepared::spare_bits() const {
    return static_cast<int>(std::bit_width(walls_.rows));
}

TickWeights Prepared::ticks(Values weights) const {
    return to_ticks(weights, spare_bits());
}

std::vector<Ticks> Prepared::merge(std::span<const Ticks> weights) const {
    std::vector<Ticks> net(rows_.rows);
    for (size_t i = 0; i < places_.size(); ++i) {
        if (places_[i].sign == 0) continue;
        net[places_[i].row] += places_[i].sign * (i < weights.size() ? weights[i] : wall_weight());
    }
    return net;
}

Vector Prepared::to_caller(Values point) const {
    Vector coef = combine(axes_, point);
    normalise(coef);
    return max_abs(coef) > 0 ? coef : generic_direction(coef.size());  // if all of it underflowed
}

}  // namespace twosms
