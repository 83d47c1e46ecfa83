#include "search/pricing.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace twosms {
namespace {

constexpr size_t kScanned = 256;  // rows at once; up to half as many again need no ranking
static_assert(kScanned * 3 / 2 <= kMostPriced);

}  // namespace

Pricing::Pricing(MatrixView rows)
    : dim_(rows.cols),
      recent_(rows.rows <= kScanned * 3 / 2 ? padded(rows.rows, kPricedAtOnce) : kScanned),
      blocks_(padded(rows.rows, kPricedAtOnce) * (dim_ + 1)),
      point_(dim_),
      places_(padded(rows.rows, kPricedAtOnce)),
      used_(recent_) {
    std::iota(places_.begin(), places_.end(), 0);
    rows_ = places_;
    for (size_t i = 0; i < rows.rows; ++i) {
        for (size_t j = 0; j < dim_; ++j) entry(i, j) = static_cast<float>(rows[i][j]);
    }
}

void Pricing::turn(size_t row) {
    for (size_t j = 0; j < dim_; ++j) entry(places_[row], j) *= -1;
}

std::optional<size_t> Pricing::scan(size_t first, size_t count, Work& work) const {
    work += 10 + count * (dim_ + 4) / 32;
    const size_t found =
        kernels_.most_violated(blocks_.data() + first * (dim_ + 1), count, dim_, point_.data());
    return found < count ? std::optional(first + found) : std::nullopt;
}

void Pricing::promote(size_t place) {
    while (std::exchange(used_[hand_], 0) != 0) hand_ = (hand_ + 1) % recent_;
    for (size_t j = 0; j <= dim_; ++j) std::swap(entry(place, j), entry(hand_, j));
    std::swap(places_[rows_[place]], places_[rows_[hand_]]);
    std::swap(rows_[place], rows_[hand_]);
    hand_ = (hand_ + 1) % recent_;
}

std::optional<size_t> Pricing::violated(Values point, Work& work) {
    for (size_t j = 0; j < dim_; ++j) point_[j] = static_cast<float>(point[j]);
    std::optional<size_t> place = scan(0, recent_, work);
    if (!place && recent_ < rows_.size()) {
        for (size_t first = recent_; first < rows_.size(); first += kScanned) {
            if (const auto found = scan(first, std::min(kScanned, rows_.size() - first), work))
                promote(*found);
        }
        place = scan(0, recent_, work);
    }
    if (!place) return std::nullopt;
    used_[*place] = 1;
    return rows_[*place];
}

}  // namespace twosms
