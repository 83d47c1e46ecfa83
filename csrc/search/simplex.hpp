// Whether some rows can all be positive, asked again and again as rows come and go.
#pragma once

#include <cstdint>

#include "search/basis.hpp"
#include "search/cone.hpp"
#include "search/pricing.hpp"

namespace twosms {

/// A dual simplex method for row . point >= 1, which starts from its last vertex. It checks each
/// answer on the rows themselves, and turns to `widest_point` if rounding has spoilt it.
class Simplex {
  public:
    /// Conflicts are made of as few `loose` rows as comes easily.
    enum class Role : uint8_t { absent, loose, firm };

    /// Every row starts as absent.
    explicit Simplex(Matrix unit_rows);

    [[nodiscard]] Values row(size_t row) const { return rows_[row]; }

    void assign(size_t row, Role role);

    /// Replaces a row by its opposite.
    void turn(size_t row);

    /// A point, of any length, where the rows present are all positive; or a conflict among them.
    /// The answer is valid until the next call.
    const ConePoint& solve(Meter& meter);

    /// The same by `widest_point`, which is slower and more accurate.
    const ConePoint& solve_afresh(Meter& meter);

  private:
    bool pivot_to_answer(Work& work);
    [[nodiscard]] std::optional<size_t> leaving_slot(Values rates) const;
    bool record_conflict(size_t row, Values rates);

    Matrix rows_;
    std::vector<Role> roles_;
    Pricing pricing_;
    Basis basis_;
    Vector point_;
    Vector forces_;  // the dual solution: zero for a slot that no present row holds
    Vector residual_;
    ConePoint answer_;
};

}  // namespace twosms
