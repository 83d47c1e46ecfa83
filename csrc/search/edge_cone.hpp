// A cone within one orthant, kept as its edges.
//
// Within an orthant no two edges differ in the sign of an entry, so a new edge is a sum in which
// nothing cancels. Each entry thus keeps its relative precision, however small it is.
#pragma once

#include <cstdint>
#include <optional>

#include "support/matrix.hpp"

namespace twosms {

class EdgeCone {
  public:
    /// The orthant in which entry j is negative if bit j is set.
    EdgeCone(size_t dim, uint64_t negative);

    /// One edge a row.
    [[nodiscard]] const Matrix& edges() const { return edges_; }

    /// The parts where plane . b is negative and positive, by one step of the double description
    /// method (Motzkin and others 1953). No entry of the plane may exceed one in size.
    /// Gives nothing if a part has too many facets, or an edge has entries too far apart in size.
    [[nodiscard]] std::optional<std::array<EdgeCone, 2>> cut(Values plane) const;

  private:
    using Facets = uint64_t;  // one bit for each

    EdgeCone() = default;
    [[nodiscard]] EdgeCone without_edges() const;
    void add_edge(Values edge, Facets facets);
    [[nodiscard]] Facets facets_in_use() const;
    [[nodiscard]] bool are_neighbours(Facets shared) const;

    Matrix edges_;
    std::vector<Facets> facets_;  // those that each edge lies on
};

}  // namespace twosms
