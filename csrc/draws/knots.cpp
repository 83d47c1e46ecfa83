#include "draws/knots.hpp"

#include <algorithm>
#include <limits>
#include <numbers>

namespace twosms {
namespace {

/// The part of the line that is cut into bins. Its ends are not round, so that no cut parts two
/// knots of gridded data that differ by rounding only.
constexpr Interval kBinned{.low = -std::numbers::pi, .high = 3.1623};
constexpr size_t kKnotsPerBin = 8;
constexpr size_t kMostBins = 2048;

struct Bin {
    double net = 0;   ///< the weight of its knots
    double rise = 0;  ///< that of the positive ones
};

/// The first and the last bin in which the running sum of weights may reach its maximum. Within a
/// bin it gains at most the bin's rise, and at each cut it has a value that can be attained.
std::pair<int32_t, int32_t> hopeful_bins(std::span<const Bin> bins) {
    double attained = -std::numeric_limits<double>::infinity();
    double sum = 0;
    double mass = 0;
    for (const Bin& bin : bins.first(bins.size() - 1)) {
        attained = std::max(attained, sum += bin.net);
        mass += 2 * bin.rise - bin.net;
    }
    attained -= 1e-9 * mass;  // for rounding, so that ties are kept

    auto first = static_cast<int32_t>(bins.size());
    int32_t last = 0;
    sum = 0;
    for (int32_t n = 0; const Bin& bin : bins) {
        if (sum + bin.rise >= attained) {
            first = std::min(first, n);
            last = n;
        }
        sum += bin.net;
        ++n;
    }
    return {first, last};
}

/// The knots of the hopeful bins. Among these, the others add only a constant to the function.
Knots hopeful_knots(const Knots& knots, Interval binned) {
    const size_t count = knots.places.size();
    std::vector<Bin> bins(std::min(count / kKnotsPerBin, kMostBins) | 1U);
    const double density = static_cast<double>(bins.size()) / (binned.high - binned.low);
    const auto top = static_cast<double>(bins.size() - 1);
    std::vector<int32_t> bin_of(count);
    for (size_t i = 0; i < count; ++i) {
        const double position = (knots.places[i] - binned.low) * density;
        bin_of[i] = static_cast<int32_t>(std::min(std::max(position, 0.0), top));
    }
    for (size_t i = 0; i < count; ++i) {
        Bin& bin = bins[static_cast<size_t>(bin_of[i])];
        bin.net += knots.weights[i];
        bin.rise += (knots.weights[i] + std::abs(knots.weights[i])) / 2;
    }

    // The hopeful bins get a neighbour with knots on each side, in which the best interval may end.
    auto [first, last] = hopeful_bins(bins);
    const auto empty = [&](int32_t n) {
        return bins[static_cast<size_t>(n)].net == 0 && bins[static_cast<size_t>(n)].rise == 0;
    };
    const auto end = static_cast<int32_t>(bins.size()) - 1;
    first = std::max(first - 1, 0);
    while (first > 0 && empty(first)) --first;
    last = std::min(last + 1, end);
    while (last < end && empty(last)) ++last;

    std::vector<uint32_t> chosen(count + 1);
    size_t kept = 0;
    for (uint32_t i = 0; i < count; ++i) {  // without a branch, which no processor could guess
        chosen[kept] = i;  // a bin before the first wraps round, to beyond the last
        kept += static_cast<size_t>(static_cast<uint32_t>(bin_of[i] - first) <=
                                    static_cast<uint32_t>(last - first));
    }
    Knots hopeful{.places = Vector(kept), .weights = Vector(kept)};
    for (size_t n = 0; n < kept; ++n) {
        hopeful.places[n] = knots.places[chosen[n]];
        hopeful.weights[n] = knots.weights[chosen[n]];
    }
    return hopeful;
}

}  // namespace

Interval best_interval(const Knots& knots, Interval range) {
    const Interval binned{.low = std::max(range.low, kBinned.low),
                          .high = std::min(range.high, kBinned.high)};
    if (!(binned.high - binned.low > 1e-6)) return Line(knots.places, range).best(knots.weights);
    const Knots hopeful = hopeful_knots(knots, binned);
    return Line(hopeful.places, range).best(hopeful.weights);
}

}  // namespace twosms
