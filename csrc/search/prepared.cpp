#include "search/prepared.hpp"

#include <algorithm>
#include <bit>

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

/// 1 if two rows are equal up to rounding, -1 if opposite, and else 0.
int32_t parallel_sign(const Whitened& all, size_t first, size_t second) {
    const Values a = all.rows[first];
    const Values b = all.rows[second];
    const int32_t sign = dot(a, b) < 0 ? -1 : 1;
    for (size_t j = 0; j < a.size(); ++j) {
        if (std::abs(a[j] - sign * b[j]) > kRounding) return 0;
    }
    const std::array<Multiple, 2> difference{{{first, 1}, {second, -1.0 * sign}}};
    return cancel_out(all.originals, difference) ? sign : 0;
}

/// Sets to zero the values that vanish beside both their column's size and the rest of the caller's
/// row, such as exp(-700). Returns whether any other value has all but underflowed.
bool drop_vanishing(const Matrix& rows, Matrix& originals) {
    bool lost = false;
    for (size_t n = 0; n < originals.data.size(); ++n) {
        double& value = originals.data[n];
        if (std::abs(value) > 1e-100 || rows.data[n] == 0) continue;
        if (std::abs(rows.data[n]) <= kRounding * max_abs(rows[n / rows.cols])) {
            value = 0;
        } else if (std::abs(value) < 1e-280) {
            lost = true;
        }
    }
    return lost;
}

Vector unit_or_generic(Vector coef) {
    normalise(coef);
    return max_abs(coef) > 0 ? coef : generic_direction(coef.size());  // if all of it underflowed
}

}  // namespace

Prepared::Prepared(MatrixView rows, MatrixView constraints, Coordinates coordinates)
    : places_(rows.rows + constraints.rows) {
    const auto source = [&](size_t i) {
        return i < rows.rows ? rows[i] : constraints[i - rows.rows];
    };
    Vector keys(places_.size());
    for (size_t i = 0; i < keys.size(); ++i) keys[i] = fingerprint(source(i));
    std::vector<uint32_t> sources = ascending_order(keys);
    std::erase_if(sources, [&](uint32_t i) { return max_abs(source(i)) == 0; });
    Matrix sorted(sources.size(), rows.cols);
    for (size_t i = 0; i < sorted.rows; ++i) {
        std::ranges::copy(source(sources[i]), sorted[i].begin());
    }

    Whitened all;
    if (coordinates == Coordinates::whitened && sorted.rows > 0) {
        all = whiten(sorted);
        has_lost_values_ = drop_vanishing(sorted, all.originals);
    } else {
        for (size_t i = 0; i < sorted.rows; ++i) normalise(sorted[i]);
        all = {.axes = identity(rows.cols), .rows = std::move(sorted)};
    }
    merge_parallel(all, sources);
    axes_ = std::move(all.axes);
    units_ = std::move(all.units);

    constraints_ = Matrix(0, dim());
    for (const Place place : std::span(places_).last(constraints.rows)) {
        constraints_.append(rows_[place.row]);
        scale(constraints_[constraints_.rows - 1], place.sign);
    }
}

// Parallel rows make the same angle with any fixed direction, so sorting by it brings them
// together. Only a crowd of rows that look parallel and are not can make the search for a match
// long, and to leave two rows unmerged is harmless.
void Prepared::merge_parallel(const Whitened& all, std::span<const uint32_t> sources) {
    constexpr size_t kMostCompared = 256;
    Vector keys = times(all.rows, generic_direction(all.rows.cols));
    for (double& key : keys) key = std::abs(key);
    const double window = kRounding * static_cast<double>(all.rows.cols);

    std::vector<uint32_t> kept;
    kept.reserve(keys.size());
    for (const uint32_t i : ascending_order(keys)) {
        Place& place = places_[sources[i]];
        for (size_t back = 1; place.sign == 0 && back <= std::min(kept.size(), kMostCompared);
             ++back) {
            const auto row = static_cast<uint32_t>(kept.size() - back);
            if (keys[i] - keys[kept[row]] > window) break;
            place = {.row = row, .sign = parallel_sign(all, i, kept[row])};
        }
        if (place.sign == 0) {
            place = {.row = static_cast<uint32_t>(kept.size()), .sign = 1};
            kept.push_back(i);
        }
    }
    const auto kept_of = [&](const Matrix& rows) {
        Matrix chosen(kept.size(), rows.cols);
        for (size_t n = 0; n < kept.size(); ++n)
            std::ranges::copy(rows[kept[n]], chosen[n].begin());
        return chosen;
    };
    rows_ = kept_of(all.rows);
    if (all.originals.rows > 0) originals_ = kept_of(all.originals);
}

int Prepared::spare_bits() const {
    return static_cast<int>(std::bit_width(constraints_.rows));
}

TickWeights Prepared::ticks(Values weights) const {
    return to_ticks(weights, spare_bits());
}

std::vector<Ticks> Prepared::merge(std::span<const Ticks> weights) const {
    std::vector<Ticks> net(rows_.rows);
    for (size_t i = 0; i < places_.size(); ++i) {
        if (places_[i].sign == 0) continue;
        net[places_[i].row] +=
            places_[i].sign * (i < weights.size() ? weights[i] : constraint_weight());
    }
    return net;
}

Vector Prepared::from_whitened(Values point) const {
    return unit_or_generic(combine(axes_, point));
}

Vector Prepared::from_original(Vector point) const {
    for (size_t j = 0; j < point.size(); ++j) point[j] *= units_[j];
    return unit_or_generic(std::move(point));
}

}  // namespace twosms
