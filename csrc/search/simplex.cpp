#include "search/simplex.hpp"

#include <algorithm>

namespace twosms {
namespace {

constexpr double kSmallestPivot = 1e-9;

/// Firm rows enter the basis more readily than loose ones, and leave it less readily.
float urgency(Simplex::Role role) {
    constexpr std::array kByRole{0.0F, 1.0F, 4.0F};
    return kByRole[static_cast<size_t>(role)];
}

}  // namespace

Simplex::Simplex(Matrix unit_rows)
    : rows_(std::move(unit_rows)),
      roles_(rows_.rows),
      pricing_(rows_),
      basis_(rows_.cols),
      point_(rows_.cols),
      forces_(rows_.cols) {}

void Simplex::assign(size_t row, Role role) {
    roles_[row] = role;
    pricing_.set_urgency(row, urgency(role));
}

void Simplex::turn(size_t row) {
    scale(rows_[row], -1);
    pricing_.turn(row);
    basis_.vacate(row);
}

const ConePoint& Simplex::solve(Meter& meter) {
    answer_.conflict.clear();
    Work work = 20 * rows_.cols;
    const bool trusted = pivot_to_answer(work);
    meter.add(work);
    return trusted ? answer_ : solve_afresh(meter);
}

/// Returns false if the answer cannot be trusted.
bool Simplex::pivot_to_answer(Work& work) {
    for (size_t slot = 0; slot < forces_.size(); ++slot) {
        forces_[slot] = basis_.row(slot) == Basis::kVacant ? 0 : urgency(roles_[basis_.row(slot)]);
    }
    for (size_t step = 0; step < 20 + 10 * rows_.cols; ++step) {
        const double length = norm(point_);
        if (!(length < 1e12)) break;
        const std::optional<size_t> row = pricing_.violated(point_, work);
        if (!row) {
            answer_.status = ConePoint::Status::found;
            answer_.point = point_;
            return pricing_.is_accurate(length);
        }
        work += 40 + rows_.cols * (rows_.cols + 16) / 2;
        const Values rates = basis_.examine(rows_[*row]);
        const std::optional<size_t> slot = leaving_slot(rates);
        if (!slot) return record_conflict(*row, rates);

        const double force = forces_[*slot] / rates[*slot];
        for (size_t s = 0; s < forces_.size(); ++s) {
            forces_[s] = forces_[s] > 0 ? std::max(forces_[s] - force * rates[s], 1e-9) : 0;
        }
        forces_[*slot] = force > 0 ? force : 1;
        basis_.exchange(*slot, *row);
        basis_.step(*slot, 1 - dot(rows_[*row], point_), point_);
    }
    return false;
}

/// A free slot if one helps, and else the first whose force falls to zero as the new row's rises.
std::optional<size_t> Simplex::leaving_slot(Values rates) const {
    size_t leaving = 0;
    double most = 0;
    for (size_t slot = 0; slot < rates.size(); ++slot) {
        const double size = std::abs(rates[slot]);
        const double help = std::max(rates[slot], size * static_cast<double>(forces_[slot] == 0));
        const double merit =
            help * static_cast<double>(size > kSmallestPivot) / (forces_[slot] + 1e-30);
        leaving += (slot - leaving) * static_cast<size_t>(merit > most);  // no branch to miss
        most = std::max(most, merit);
    }
    return most > 0 ? std::optional(leaving) : std::nullopt;
}

/// The row is a negative combination of some in the basis. Returns whether that holds up.
bool Simplex::record_conflict(size_t row, Values rates) {
    answer_.status = ConePoint::Status::empty;
    answer_.conflict.push_back({.row = row, .factor = 1});
    residual_.assign(rows_[row].begin(), rows_[row].end());
    double total = 1;
    for (size_t slot = 0; slot < rates.size(); ++slot) {
        if (forces_[slot] == 0 || rates[slot] > -kSmallestPivot) continue;
        answer_.conflict.push_back({.row = basis_.row(slot), .factor = -rates[slot]});
        add_scaled(residual_, -rates[slot], rows_[basis_.row(slot)]);
        total -= rates[slot];
    }
    answer_.residual = norm(residual_);
    return answer_.residual <= kNoMargin * total;
}

const ConePoint& Simplex::solve_afresh(Meter& meter) {
    Matrix cone(0, rows_.cols);
    std::vector<size_t> present;
    for (size_t i = 0; i < rows_.rows; ++i) {
        if (roles_[i] == Role::absent) continue;
        cone.append(rows_[i]);
        present.push_back(i);
    }
    answer_ = widest_point(cone);
    meter.add(1000 + answer_.steps * cone.cols * (cone.rows + 16 * cone.cols));
    for (Multiple& member : answer_.conflict) member.row = present[member.row];
    basis_ = Basis(rows_.cols);
    point_.assign(rows_.cols, 0);
    return answer_;
}

}  // namespace twosms
