#include "search/conflicts.hpp"

#include "search/cone.hpp"

namespace twosms {
namespace {

enum class Fate : uint8_t { undecided, kept, given_up };

struct ConflictSearch {
    const Problem& problem;
    std::span<const int32_t> rows;
    const Matrix& walls;
    Best& best;
    Meter& meter;
    std::vector<Fate> fates = std::vector<Fate>(rows.size(), Fate::undecided);

    [[nodiscard]] size_t row(size_t n) const { return static_cast<size_t>(rows[n]); }

    /// A point that signs all remaining rows rightly, or else the undecided rows of a conflict.
    ConePoint examine() {
        Matrix cone = walls;
        cone.data.reserve((walls.rows + rows.size()) * walls.cols);
        std::vector<size_t> listed;
        listed.reserve(rows.size());
        for (size_t n = 0; n < rows.size(); ++n) {
            if (fates[n] == Fate::given_up) continue;
            cone.append(problem.rows[row(n)]);
            listed.push_back(n);
        }
        ConePoint result = widest_point(cone);
        meter.add(1000 + 2 * result.steps * cone.cols * (cone.rows + 8 * cone.cols));
        std::erase_if(result.conflict, [&](size_t c) {
            return c < walls.rows || fates[listed[c - walls.rows]] == Fate::kept;
        });
        for (size_t& c : result.conflict) c = listed[c - walls.rows];
        return result;
    }

    bool search(Ticks lost) {
        if (lost > best.limit()) return true;
        if (meter.left() == 0) return false;
        const ConePoint result = examine();
        if (result.status == ConePoint::Status::found) {
            meter.add(problem.rows.data.size());
            best.offer(problem, result.point);
            return true;
        }
        bool finished = result.status == ConePoint::Status::empty;
        for (const size_t n : result.conflict) {
            fates[n] = Fate::given_up;
            finished = search(lost + problem.weights[row(n)]) && finished;
            fates[n] = Fate::kept;  // the later branches need not repeat this one
        }
        for (const size_t n : result.conflict) fates[n] = Fate::undecided;
        return finished;
    }
};

}  // namespace

bool search_conflicts(const Problem& problem, std::span<const int32_t> rows, const Matrix& walls,
                      Ticks lost, Best& best, Meter& meter) {
    return ConflictSearch{
        .problem = problem, .rows = rows, .walls = walls, .best = best, .meter = meter}
        .search(lost);
}

}  // namespace twosms
