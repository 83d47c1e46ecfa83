#include "search/cone.hpp"

#include <algorithm>
#include <limits>

#include "support/linalg.hpp"

namespace twosms {
namespace {

using Status = ConePoint::Status;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// Finds the point nearest to a start with row . point >= floor for every row, by the dual
/// active-set method of Goldfarb and Idnani (1983).
class LeastDistance {
  public:
    LeastDistance(MatrixView rows, Values start, double floor)
        : rows_(rows),
          floor_(floor),
          point_(to_vector(start)),
          basis_(rows.cols + 1, rows.cols),
          lower_(rows.cols + 1, rows.cols + 1) {}

    ConePoint solve() {
        ConePoint result;
        while (result.steps++ < 100 + 50 * rows_.cols) {
            const size_t row = most_violated();
            if (row == rows_.rows) {
                result.status = Status::found;
                break;
            }
            if (!enforce(row)) {
                record_conflict(result);
                break;
            }
        }
        result.point = std::move(point_);
        return result;
    }

  private:
    [[nodiscard]] size_t most_violated() const {
        double least = floor_ - kRounding - 1e-14 * norm(point_);
        size_t worst = rows_.rows;
        for (size_t i = 0; i < rows_.rows; ++i) {
            if (const double value = dot(rows_[i], point_); value < least) {
                least = value;
                worst = i;
            }
        }
        return worst;
    }

    /// Extends the factorisation, active rows = lower_ * basis_, to the n-th active row.
    void factor(size_t n) {
        const Values row = rows_[active_[n]];
        std::ranges::copy(row, basis_[n].begin());
        for (size_t j = 0; j < n; ++j) lower_[n][j] = dot(basis_[j], row);
        remove_span({basis_.data.data(), n, basis_.cols}, basis_[n]);
        lower_[n][n] = n < rows_.cols ? norm(basis_[n]) : 0;
        normalise(basis_[n]);
    }

    /// Moves until the row holds, releasing the active rows that stop mattering on the way.
    /// Returns false if the rows seem to conflict.
    bool enforce(size_t row) {
        active_.push_back(row);
        force_.push_back(0);
        for (;;) {
            const size_t n = active_.size() - 1;
            factor(n);
            relief_.assign(lower_[n].begin(), lower_[n].begin() + static_cast<ptrdiff_t>(n));
            solve_upper(lower_, relief_);

            const double reach = lower_[n][n];
            const double full =
                reach > 1e-14 ? (floor_ - dot(rows_[row], point_)) / (reach * reach) : kInfinity;
            double step = full;
            size_t released = n;
            for (size_t j = 0; j < n; ++j) {
                if (relief_[j] > 0 && force_[j] < step * relief_[j]) {
                    step = force_[j] / relief_[j];
                    released = j;
                }
            }
            if (step == kInfinity) {
                for (size_t j = 0; j < n; ++j) force_[j] = -relief_[j];
                force_[n] = 1;
                return false;
            }
            if (full != kInfinity) add_scaled(point_, step * reach, basis_[n]);
            add_scaled(std::span(force_).first(n), -step, relief_);
            force_[n] += step;
            if (norm(point_) > 1.5 / kNoMargin) return false;
            if (released == n) return true;

            active_.erase(active_.begin() + static_cast<ptrdiff_t>(released));
            force_.erase(force_.begin() + static_cast<ptrdiff_t>(released));
            for (size_t j = released; j + 1 < n; ++j) factor(j);
        }
    }

    /// Records the active rows whose force is more than rounding, if their weighted mean really is
    /// all but zero. No point's smallest margin can exceed the length of that mean.
    void record_conflict(ConePoint& result) const {
        const double noise = kRounding * std::ranges::max(force_);
        Vector sum(rows_.cols);
        double total = 0;
        for (size_t j = 0; j < active_.size(); ++j) {
            if (!(force_[j] > noise)) continue;
            result.conflict.push_back({.row = active_[j], .factor = force_[j]});
            add_scaled(sum, force_[j], rows_[active_[j]]);
            total += force_[j];
        }
        result.residual = norm(sum);
        if (result.residual / total <= kNoMargin) {
            result.status = Status::empty;
        } else {
            result.conflict.clear();
        }
    }

    MatrixView rows_;
    double floor_;
    Vector point_;
    std::vector<size_t> active_;
    Vector force_;   // the multipliers of the active rows
    Vector relief_;  // how fast each falls as the newest one rises
    Matrix basis_;
    Matrix lower_;
};

}  // namespace

Matrix turned_by(Matrix rows, Values indices, double least) {
    for (size_t i = 0; i < rows.rows; ++i) scale(rows[i], indices[i] > least ? 1 : -1);
    return rows;
}

ConePoint widest_point(MatrixView rows) {
    ConePoint result = LeastDistance(rows, Vector(rows.cols), 1).solve();
    if (rows.rows == 0) result.point = generic_direction(rows.cols);
    normalise(result.point);
    return result;
}

ConePoint nearest_point(MatrixView rows, Values target) {
    return LeastDistance(rows, target, 0).solve();
}

}  // namespace twosms
