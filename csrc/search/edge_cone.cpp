#include "search/edge_cone.hpp"

#include <algorithm>

#include "search/originals.hpp"
#include "support/linalg.hpp"

namespace twosms {
namespace {

// An edge's nonzero entries lie between these, so that their products with a row's neither
// overflow nor underflow.
constexpr double kLargestEntry = 0x1p900;
constexpr double kSmallestEntry = 0x1p100;

/// Writes the edge between two others on which a plane's index is zero, given the sizes of its
/// index on those two. Returns false if an entry comes out too small.
bool write_crossing(Values below, double depth, Values above, double height, Vector& crossing) {
    const double larger = std::max(depth, height);
    for (size_t j = 0; j < crossing.size(); ++j) {
        crossing[j] = height / larger * below[j] + depth / larger * above[j];
        if (std::abs(crossing[j]) < kSmallestEntry && (below[j] != 0 || above[j] != 0))
            return false;
    }
    scale(crossing, kLargestEntry / max_abs(crossing));
    return true;
}

}  // namespace

EdgeCone::EdgeCone(size_t dim, uint64_t negative) : edges_(dim, dim), facets_(dim) {
    for (size_t j = 0; j < dim; ++j) {
        edges_[j][j] = (negative >> j) % 2 == 1 ? -kLargestEntry : kLargestEntry;
        facets_[j] = ((Facets{1} << dim) - 1) ^ (Facets{1} << j);
    }
}

EdgeCone EdgeCone::without_edges() const {
    EdgeCone empty;
    empty.edges_.cols = edges_.cols;
    empty.edges_.data.reserve(2 * edges_.data.size());
    empty.facets_.reserve(2 * edges_.rows);
    return empty;
}

void EdgeCone::add_edge(Values edge, Facets facets) {
    edges_.append(edge);
    facets_.push_back(facets);
}

// A plane that holds fewer than dim - 1 edges has ceased to be a facet, and its bit is free again.
EdgeCone::Facets EdgeCone::facets_in_use() const {
    Facets used = 0;
    for (const Facets facets : facets_) used |= facets;
    if (~used != 0) return used;
    for (Facets bit = 1; bit != 0; bit <<= 1U) {
        const auto held = std::ranges::count_if(facets_, [&](Facets f) { return (f & bit) != 0; });
        if (static_cast<size_t>(held) + 1 < edges_.cols) used ^= bit;
    }
    return used;
}

// Two edges span a face of the cone if no third lies on all the facets that they share.
bool EdgeCone::are_neighbours(Facets shared) const {
    Facets rest = shared;
    for (size_t count = 2; count < edges_.cols; ++count) {  // they must share dim - 2 at least
        if (rest == 0) return false;
        rest &= rest - 1;
    }
    return std::ranges::count_if(facets_, [&](Facets f) { return (f & shared) == shared; }) == 2;
}

std::optional<std::array<EdgeCone, 2>> EdgeCone::cut(Values plane) const {
    const Facets used = facets_in_use();
    if (~used == 0) return std::nullopt;
    const Facets fresh = ~used & (used + 1);

    std::array parts{without_edges(), without_edges()};
    Vector index(edges_.rows);
    for (size_t e = 0; e < edges_.rows; ++e) {
        const Product product = product_of(plane, edges_[e]);
        index[e] = product.is_within(kRounding) ? 0 : product.value;
        const Facets facets = (facets_[e] & used) | (index[e] == 0 ? fresh : 0);
        if (index[e] <= 0) parts[0].add_edge(edges_[e], facets);
        if (index[e] >= 0) parts[1].add_edge(edges_[e], facets);
    }

    Vector crossing(edges_.cols);
    for (size_t below = 0; below < edges_.rows; ++below) {
        if (index[below] >= 0) continue;
        for (size_t above = 0; above < edges_.rows; ++above) {
            const Facets shared = facets_[below] & facets_[above] & used;
            if (index[above] <= 0 || !are_neighbours(shared)) continue;
            if (!write_crossing(edges_[below], -index[below], edges_[above], index[above],
                                crossing)) {
                return std::nullopt;
            }
            for (EdgeCone& part : parts) part.add_edge(crossing, shared | fresh);
        }
    }
    return parts;
}

}  // namespace twosms
