#include "search/cone_tree.hpp"

#include <algorithm>

#include "support/random.hpp"

namespace twosms {
namespace {

constexpr size_t kDeepestCone = 500;  // calls on the stack

/// A plane that only shaves this relative margin off a cone counts as missing it.
constexpr double kShaving = kNegligible / 10;

/// A step function with knots that cross the cone.
struct OpenFunction {
    uint32_t group;
    Intervals intervals;
};

/// What the step functions say about one cone.
struct Assessment {
    std::vector<OpenFunction> open;
    Ticks settled = 0;  // the loss of the other functions
    Ticks bound = 0;
    size_t loosest = 0;  // the open function whose least loss is furthest below its mean
};

/// The edge that gives a row its largest relative margin.
Values clearest_edge(const Matrix& edges, Values row) {
    size_t clearest = 0;
    double most = 0;
    for (size_t e = 0; e < edges.rows; ++e) {
        if (const double margin = product_of(row, edges[e]).relative_margin(); margin > most) {
            most = margin;
            clearest = e;
        }
    }
    return edges[clearest];
}

}  // namespace

/// Finds how far t = part . b / |b0| ranges over a cone.
class ConeTree::Ranges {
  public:
    void set_cone(const Matrix& edges, size_t free_column) {
        count_ = edges.rows;
        columns_.resize(edges.data.size());
        inverse_.resize(count_);
        for (size_t e = 0; e < count_; ++e) {
            for (size_t j = 0; j < edges.cols; ++j) columns_[j * count_ + e] = edges[e][j];
            inverse_[e] = 1 / std::abs(edges[e][free_column]);
        }
    }

    /// The least and the greatest t, each moved inwards by a shaving. An edge with b0 = 0 has an
    /// infinite t, or none (NaN, which no comparison picks) if the part vanishes there too.
    std::pair<double, double> of(Values part) {
        values_.assign(count_, 0);
        sizes_.assign(count_, 0);
        for (size_t j = 0; j < part.size(); ++j) {
            const double factor = part[j];
            if (factor == 0) continue;
            for (size_t e = 0; e < count_; ++e) {
                const double term = factor * columns_[j * count_ + e];
                values_[e] += term;
                sizes_[e] += std::abs(term);
            }
        }
        double low = HUGE_VAL;
        double high = -HUGE_VAL;
        for (size_t e = 0; e < count_; ++e) {
            low = std::min(low, (values_[e] + kShaving * sizes_[e]) * inverse_[e]);
            high = std::max(high, (values_[e] - kShaving * sizes_[e]) * inverse_[e]);
        }
        return {low, high};
    }

  private:
    size_t count_ = 0;  // of edges
    Vector columns_;
    Vector inverse_;  // 1 / |b0|
    Vector values_;
    Vector sizes_;
};

class ConeTree::Search {
  public:
    Search(const ConeTree& tree, bool negative, Best best, Work share, Meter& meter)
        : tree_(tree),
          negative_(negative),
          loss_(tree.losses_[negative ? 1 : 0]),
          result_{.best = std::move(best)},
          share_(share),
          meter_(meter) {}

    Searched<Region> run(const EdgeCone& cone) && {
        Assessment whole{.settled = loss_.fixed};
        for (uint32_t group = 0; group < loss_.functions.size(); ++group) {
            const Intervals all = loss_.functions[group].all();
            if (all.last > 0) whole.open.push_back({.group = group, .intervals = all});
        }
        visit(cone, assess(cone, whole), 0);
        return std::move(result_);
    }

  private:
    /// Narrows down what is known of a cone that holds this one.
    Assessment assess(const EdgeCone& cone, const Assessment& outer) {
        const Matrix& edges = cone.edges();
        meter_.add(100 + outer.open.size() * (40 + edges.rows * (edges.cols + 4) / 4));
        ranges_.set_cone(edges, tree_.grouping_.free_column);
        Assessment inner{.settled = outer.settled, .bound = outer.settled};
        inner.open.reserve(outer.open.size());
        double most_slack = 0;
        for (const OpenFunction& open : outer.open) {
            const StepFunction& function = loss_.functions[open.group];
            const auto [low, high] = ranges_.of(tree_.grouping_.parts[open.group]);
            const Intervals intervals = function.between(low, high, open.intervals);
            if (intervals.first > intervals.last) return {.bound = kNoRegion};  // negligibly thin
            const Ticks least = function.least_loss(intervals);
            inner.bound += least;
            if (inner.bound > result_.best.limit()) break;
            if (intervals.first == intervals.last) {
                inner.settled += least;
                continue;
            }
            const double slack = function.mean_loss(intervals) - static_cast<double>(least);
            if (slack > most_slack) {
                most_slack = slack;
                inner.loosest = inner.open.size();
            }
            inner.open.push_back({.group = open.group, .intervals = intervals});
        }
        return inner;
    }

    void visit(const EdgeCone& cone, const Assessment& known, size_t depth) {
        if (known.bound > result_.best.limit()) return;
        if (depth > kDeepestCone || (depth > 0 && should_postpone(meter_, share_, depth))) {
            result_.postponed.push_back(
                {.cone = cone, .negative = negative_, .bound = known.bound});
            return;
        }
        const bool decided =
            known.open.empty() ? offer_cell(cone.edges(), known.bound) : split(cone, known, depth);
        if (!decided) result_.abandoned = std::min(result_.abandoned, known.bound);
    }

    /// Cuts at the median knot of the loosest function, and visits the more promising half first.
    bool split(const EdgeCone& cone, const Assessment& known, size_t depth) {
        const auto [group, intervals] = known.open[known.loosest];
        const double knot = loss_.functions[group].knot((intervals.first + intervals.last) / 2);
        Vector plane = to_vector(tree_.grouping_.parts[group]);
        plane[tree_.grouping_.free_column] = negative_ ? knot : -knot;
        scale(plane, 1 / max_abs(plane));

        const size_t edges = cone.edges().rows;
        meter_.add(400 + edges * (8 * plane.size() + edges));
        const auto halves = cone.cut(plane);
        if (!halves) return false;
        const std::array inner{assess((*halves)[0], known), assess((*halves)[1], known)};
        if (is_stuck(known, inner[0]) || is_stuck(known, inner[1])) return false;
        const size_t first = inner[1].bound < inner[0].bound ? 1 : 0;
        for (const size_t n : {first, 1 - first}) visit((*halves)[n], inner[n], depth + 1);
        return true;
    }

    /// Whether underflow has kept a cut from settling its own knot.
    static bool is_stuck(const Assessment& outer, const Assessment& inner) {
        const OpenFunction& cut = outer.open[outer.loosest];
        const auto after = std::ranges::find(inner.open, cut.group, &OpenFunction::group);
        return after != inner.open.end() && after->intervals.first == cut.intervals.first &&
               after->intervals.last == cut.intervals.last;
    }

    /// Records a point of a cone that no plane crosses, unless the cone is negligibly thin. The sum
    /// of the edges may all but lie on a plane, and then takes more of an edge that lies off it.
    /// Returns false if that leads to no point with a clear sign for every row.
    bool offer_cell(const Matrix& edges, Ticks loss) {
        const Matrix& rows = tree_.rows_;
        Vector point = combine(edges, Vector(edges.rows, 1.0));
        for (size_t attempt = 0; attempt < 4 * rows.cols; ++attempt) {
            meter_.add(3 * rows.data.size());
            bool clear = true;
            uint64_t cell = 0;
            for (size_t i = 0; i < rows.rows; ++i) {
                const Product index = product_of(rows[i], point);
                cell += index.value < 0 ? mix(i + 1) : 0;
                if (!index.is_within(2 * kShaving)) continue;
                const Values edge = clearest_edge(edges, rows[i]);
                const Product gain = product_of(rows[i], edge);
                if (gain.is_within(kNegligible)) return true;
                add_scaled(point, kNegligible * index.size / std::abs(gain.value), edge);
                scale(point, max_abs(edge) / max_abs(point));
                clear = false;
            }
            if (!std::isfinite(dot(point, Vector(point.size(), 1.0)))) break;
            if (clear) {
                normalise(point);
                result_.best.record(loss, cell, point);
                return true;
            }
        }
        return false;
    }

    const ConeTree& tree_;
    bool negative_;
    const StepLoss& loss_;
    Searched<Region> result_;
    Work share_;
    Meter& meter_;
    Ranges ranges_;
};

ConeTree::ConeTree(const Problem& problem)
    : rows_(problem.original_rows()),
      grouping_(group_by_parts(rows_, rows_.rows).value_or(Grouping{})),
      losses_{StepLoss(rows_, problem.weights, grouping_, 1),
              StepLoss(rows_, problem.weights, grouping_, -1)} {}

std::vector<ConeTree::Region> ConeTree::roots() const {
    std::vector<Region> orthants;
    for (uint64_t signs = 0; signs >> rows_.cols == 0; ++signs) {
        orthants.push_back({.cone = EdgeCone(rows_.cols, signs),
                            .negative = (signs >> grouping_.free_column) % 2 == 1});
    }
    return orthants;
}

Searched<ConeTree::Region> ConeTree::search(const Region& region, Best best, Work share,
                                            Meter& meter) const {
    return Search(*this, region.negative, std::move(best), share, meter).run(region.cone);
}

}  // namespace twosms
