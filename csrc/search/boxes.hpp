// Branch and bound over boxes on the faces of a cube.
//
// A row with one sign over a whole box is settled, and only the open rows go down to its parts.
// The loss in the box is at least the settled wrong weight, plus the lowest point of a plane that
// lies below the loss of the open rows. Many rows cost little, but each dimension multiplies the
// boxes.
#pragma once

#include "search/frontier.hpp"

namespace twosms {

/// On its face's axis a box has its centre at 1 or -1 and no radius.
struct Box {
    Vector centre;
    std::vector<float> radius;  ///< powers of two, padded with zeros
    Ticks bound = 0;
};

class BoxTree {
  public:
    using Region = Box;

    explicit BoxTree(const Problem& problem);

    [[nodiscard]] std::vector<Box> roots() const;
    [[nodiscard]] Work startup() const { return 10'000 + 12 * problem_.rows.data.size(); }

    /// Searches until the box is done or `share` is spent. The meter's own budget is the hard one.
    Searched<Box> search(Box box, Best best, Work share, Meter& meter) const;

  private:
    const Problem& problem_;
    size_t stride_;
    std::vector<float> slopes_;
    std::vector<float> weights_;  // in coarse ticks
};

}  // namespace twosms
