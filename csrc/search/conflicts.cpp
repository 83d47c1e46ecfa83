#include "search/conflicts.hpp"

#include <algorithm>
#include <numeric>

#include "search/simplex.hpp"

namespace twosms {
namespace {

using Region = ConflictTree::Region;
using Role = Simplex::Role;
using Side = ConflictTree::Side;

constexpr size_t kDeepest = 500;  // calls on the stack

/// Rows that cannot all be right. Each sets `charge` of its weight aside for this conflict, so the
/// charges of all conflicts add up to a bound on the loss.
struct Conflict {
    size_t first;  // in the list of members
    size_t count;
    Ticks charge;
};

Matrix stacked(const Problem& problem, std::span<const int32_t> rows, const Matrix& sides) {
    Matrix all(0, problem.dim());
    all.data.reserve((rows.size() + sides.rows) * all.cols);
    for (const int32_t i : rows) all.append(problem.rows[static_cast<size_t>(i)]);
    for (size_t i = 0; i < sides.rows; ++i) all.append(sides[i]);
    return all;
}

/// The conflicts of all regions on the way down share one stack. Those of the current region are
/// the ones from `first` on, and `bound` includes their charges.
class ConflictSearch {
  public:
    ConflictSearch(const Problem& problem, std::span<const int32_t> rows,
                   const Enclosure& enclosure, Best best, Work share, Meter& meter)
        : problem_(problem),
          rows_(rows),
          clearance_(enclosure.clearance),
          result_{.best = std::move(best)},
          share_(share),
          meter_(meter),
          simplex_(stacked(problem, rows, enclosure.sides)),
          weights_(rows.size()),
          spare_(rows.size()),
          signs_(rows.size(), 1),
          decided_(rows.size() + enclosure.sides.rows, 1) {
        meter.add(800 + 3 * decided_.size() * (problem.dim() + 2));
        for (size_t n = 0; n < rows.size(); ++n) {
            spare_[n] = weights_[n] = problem.weights[static_cast<size_t>(rows[n])];
            decided_[n] = 0;
            simplex_.assign(n, Role::loose);
        }
        for (size_t n = rows.size(); n < decided_.size(); ++n) simplex_.assign(n, Role::firm);
    }

    Searched<Region> run(const Region& region, Ticks lost) && {
        for (const Side side : region.sides) lost += decide(side);
        visit(0, lost, region.bound, 0);
        return std::move(result_);
    }

  private:
    [[nodiscard]] std::span<const uint32_t> members(const Conflict& conflict) const {
        return std::span(members_).subspan(conflict.first, conflict.count);
    }

    [[nodiscard]] size_t undecided(const Conflict& conflict) const {
        size_t count = conflict.count;
        for (const size_t n : members(conflict)) count -= decided_[n];
        return count;
    }

    void assign_role(size_t n) {
        const Role role = spare_[n] > 0 ? Role::loose : Role::absent;
        simplex_.assign(n, decided_[n] != 0 ? Role::firm : role);
    }

    void set_decided(size_t n, bool decided) {
        decided_[n] = static_cast<uint8_t>(decided);
        assign_role(n);
    }

    /// Makes the row's plane a side of the region, and returns what that loses.
    Ticks decide(Side side) {
        sides_.push_back(side);
        set_decided(side.row, true);
        if (!side.right) turn(side.row);
        return side.right ? 0 : weights_[side.row];
    }

    void undecide() {
        const Side side = sides_.back();
        sides_.pop_back();
        set_decided(side.row, false);
        if (!side.right) turn(side.row);
    }

    void turn(size_t n) {
        simplex_.turn(n);
        signs_[n] = -signs_[n];
    }

    /// Whether a conflict is more than a thin cell. Either the enclosure's clearance outweighs its
    /// residual, or its rows cancel out among the originals too.
    bool is_confirmed(const ConePoint& answer) {
        multiples_.clear();
        double total = 0;
        double on_sides = 0;
        for (const auto [n, factor] : answer.conflict) {
            total += factor;
            if (n >= rows_.size()) {
                on_sides += factor;
            } else {
                multiples_.push_back({static_cast<size_t>(rows_[n]), signs_[n] * factor});
            }
        }
        return on_sides * clearance_ > answer.residual + 1e-14 * total ||
               (!multiples_.empty() && problem_.confirms_sum(multiples_));
    }

    /// The simplex method's answer, and whether it is a confirmed conflict.
    std::pair<const ConePoint&, bool> solve() {
        const ConePoint& quick = simplex_.solve(meter_);
        if (quick.status != ConePoint::Status::empty) return {quick, false};
        if (is_confirmed(quick)) return {quick, true};
        const ConePoint& careful = simplex_.solve_afresh(meter_);
        return {careful, careful.status == ConePoint::Status::empty && is_confirmed(careful)};
    }

    void charge(const Conflict& conflict, Ticks sign) {
        for (const size_t n : members(conflict)) {
            spare_[n] -= sign * conflict.charge;
            assign_role(n);
        }
    }

    /// Returns the charge of the new conflict.
    Ticks add_conflict(std::span<const Multiple> multiples) {
        Conflict conflict{.first = members_.size(), .count = 0, .charge = result_.best.limit() + 1};
        for (const auto [n, factor] : multiples) {
            if (decided_[n] != 0) continue;
            members_.push_back(static_cast<uint32_t>(n));
            ++conflict.count;
            conflict.charge = std::min(conflict.charge, spare_[n]);
        }
        charge(conflict, 1);
        // A row that is wrong in the whole region stays charged, and needs no more thought.
        const bool settled = conflict.count == 1 && conflict.charge == weights_[members_.back()];
        (settled ? settled_ : conflicts_).push_back(conflict);
        return conflict.charge;
    }

    void drop_from(std::vector<Conflict>& conflicts, size_t first) {
        for (; conflicts.size() > first; conflicts.pop_back()) charge(conflicts.back(), -1);
    }

    /// `known` is the best bound of a region that holds this one.
    void visit(size_t first, Ticks bound, Ticks known, size_t depth) {
        const size_t n_conflicts = conflicts_.size();
        const size_t n_settled = settled_.size();
        const size_t n_members = members_.size();
        while (std::max(bound, known) <= result_.best.limit()) {
            if (depth > kDeepest ||
                should_postpone(meter_, depth > 0 ? share_ : kNoBudget, depth)) {
                result_.postponed.push_back({.sides = sides_, .bound = std::max(bound, known)});
                break;
            }
            const auto [answer, conflicting] = solve();
            if (conflicting) {
                bound += add_conflict(answer.conflict);
                continue;
            }
            known = std::max(bound, known);
            if (conflicts_.size() > first) {
                split(first, choose_row(first, answer.point), bound, known, depth);
            } else if (!attains(answer, known)) {
                result_.abandoned = std::min(result_.abandoned, known);
            }
            break;
        }
        drop_from(conflicts_, n_conflicts);
        drop_from(settled_, n_settled);
        members_.resize(n_members);
    }

    /// Offers the answer's point, if it has one, and returns whether its loss is within the bound.
    bool attains(const ConePoint& answer, Ticks bound) {
        if (answer.status != ConePoint::Status::found) return false;
        meter_.add(2 * problem_.rows.data.size());
        return result_.best.offer(problem_, answer.point) <= bound;
    }

    /// The charged row that is most wrong at a point where all other rows are right.
    [[nodiscard]] std::optional<uint32_t> choose_row(size_t first, Values point) const {
        std::optional<uint32_t> chosen;
        double least = HUGE_VAL;
        for (const Conflict& conflict : std::span(conflicts_).subspan(first)) {
            const bool last_resort = undecided(conflict) == 1;  // one half would be empty
            for (const uint32_t n : members(conflict)) {
                if (decided_[n] != 0) continue;
                const double index = last_resort ? 1e300 : dot(simplex_.row(n), point);
                if (index < least || !chosen) {
                    least = index;
                    chosen = n;
                }
            }
        }
        return chosen;
    }

    /// Each half keeps the small conflicts. The large ones tie up rows that its new side may put to
    /// better use.
    void split(size_t first, std::optional<uint32_t> row, Ticks bound, Ticks known, size_t depth) {
        if (!row) return;  // the decided rows conflict
        const size_t last = conflicts_.size();
        const size_t largest = std::max<size_t>(problem_.dim(), 4) - 2;
        meter_.add(200 + 60 * (last - first));
        for (const bool right : {false, true}) {
            Ticks inner_bound = bound + decide({.row = *row, .right = right});
            const size_t n_released = released_.size();
            for (size_t c = first; c < last; ++c) {
                const Conflict conflict = conflicts_[c];
                const bool resolved = !right && std::ranges::count(members(conflict), *row) > 0;
                if (resolved || undecided(conflict) > largest) {
                    charge(conflict, -1);
                    inner_bound -= conflict.charge;
                    released_.push_back(conflict);
                } else {
                    conflicts_.push_back(conflict);
                }
            }
            visit(last, inner_bound, known, depth + 1);
            conflicts_.resize(last);
            for (; released_.size() > n_released; released_.pop_back()) charge(released_.back(), 1);
            undecide();
        }
    }

    const Problem& problem_;
    std::span<const int32_t> rows_;
    double clearance_;
    Searched<Region> result_;
    Work share_;
    Meter& meter_;
    Simplex simplex_;
    std::vector<Ticks> weights_;
    std::vector<Ticks> spare_;      // what no conflict has charged
    Vector signs_;                  // -1 for a row that is decided to be wrong
    std::vector<uint8_t> decided_;  // the enclosure's sides count as decided
    std::vector<Side> sides_;
    std::vector<Conflict> conflicts_;
    std::vector<Conflict> settled_;
    std::vector<Conflict> released_;
    std::vector<uint32_t> members_;
    std::vector<Multiple> multiples_;
};

}  // namespace

Searched<Region> ConflictTree::search(const Region& region, Best best, Work share,
                                      Meter& meter) const {
    std::vector<int32_t> all(problem_.size());
    std::iota(all.begin(), all.end(), 0);
    return ConflictSearch(problem_, all, Enclosure{}, std::move(best), share, meter).run(region, 0);
}

Ticks search_conflicts(const Problem& problem, std::span<const int32_t> rows,
                       const Enclosure& enclosure, Ticks lost, Best& best, Meter& meter) {
    const Searched<Region> result =
        ConflictSearch(problem, rows, enclosure, best.branch(), kNoBudget, meter).run({}, lost);
    best.absorb(result.best);
    Ticks undecided = result.abandoned;
    for (const Region& region : result.postponed) undecided = std::min(undecided, region.bound);
    return undecided;
}

}  // namespace twosms
