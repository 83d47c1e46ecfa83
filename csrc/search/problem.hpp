// The form in which every search sees its problem, and the record of the best points found.
#pragma once

#include <limits>
#include <map>

#include "search/originals.hpp"
#include "search/ticks.hpp"

namespace twosms {

/// A unit point signs a unit row rightly only if their product exceeds this.
inline constexpr double kLeastMargin = 5e-12;

/// Unit rows with positive weights. A point's loss is the weight of the rows that it fails to sign
/// rightly, so that its score is total - 2 * loss.
struct Problem {
    Matrix rows;
    std::vector<Ticks> weights;
    Ticks total = 0;
    /// The caller's own rows, of which `rows` are a linear image. A problem that has none takes
    /// whatever looks like rounding to be rounding.
    MatrixView originals;
    std::vector<Multiple> sources;  ///< each row's original, and whether it was turned round

    /// Leaves out rows without weight, and turns round those with a negative one.
    Problem(MatrixView unit_rows, std::span<const Ticks> net_weights,
            MatrixView original_rows = {});

    /// The problem with only the listed rows.
    [[nodiscard]] Problem subset(std::span<const int32_t> listed) const;

    /// The original of each row, turned as the row is.
    [[nodiscard]] Matrix original_rows() const;

    /// Whether the originals bear out that these multiples of the rows sum to zero. The multiples
    /// are overwritten.
    [[nodiscard]] bool confirms_sum(std::span<Multiple> multiples) const;

    /// Whether the originals bear out that the rows span no more than this many dimensions.
    [[nodiscard]] bool confirms_rank(size_t rank) const;

    [[nodiscard]] size_t size() const { return rows.rows; }
    [[nodiscard]] size_t dim() const { return rows.cols; }

    /// The median weight, which a constraint does not move.
    [[nodiscard]] double typical_weight() const;

    /// The mean weight of the rows that a point with this loss could lose, and so of no constraint.
    [[nodiscard]] double losable_weight(Ticks loss) const;

    /// The direction of the weighted mean row: a fair first guess. It is zero if the mean is.
    [[nodiscard]] Vector mean_direction() const;
};

/// The least loss so far, with one point in each cell that has it (or in the first, without ties).
/// Symmetric rows can tie in millions of cells, so it stops asking for ties once it has many.
class Best {
  public:
    /// Losses above `limit` are of no interest.
    explicit Best(bool keep_ties, Ticks limit = std::numeric_limits<Ticks>::max() / 2)
        : keep_ties_(keep_ties), limit_(limit), loss_(limit + 1) {}

    /// Records the point if it is good enough, and returns its loss.
    Ticks offer(const Problem& problem, Vector point);

    /// Records a unit point whose loss, and a hash of whose signs, the caller has worked out.
    void record(Ticks loss, uint64_t cell, const Vector& point);

    /// Takes over what another record of the same problem has found.
    void absorb(const Best& other);

    /// A record with no points, which wants only losses that are `spent` below this one's limit.
    [[nodiscard]] Best branch(Ticks spent = 0) const { return Best(keep_ties_, limit_ - spent); }

    /// The greatest loss still worth finding.
    [[nodiscard]] Ticks limit() const { return limit_; }
    /// The least loss found, or one above the limit if there is none.
    [[nodiscard]] Ticks loss() const { return loss_; }
    /// Unit points, by a hash of their signs.
    [[nodiscard]] const std::map<uint64_t, Vector>& cells() const { return cells_; }
    [[nodiscard]] const Vector& point() const { return cells_.begin()->second; }

  private:
    static constexpr size_t kMostTies = 1024;

    bool keep_ties_;
    Ticks limit_;
    Ticks loss_;
    std::map<uint64_t, Vector> cells_;
};

}  // namespace twosms
