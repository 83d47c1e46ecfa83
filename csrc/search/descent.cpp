#include "search/descent.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/dispatch.hpp"
#include "search/conflicts.hpp"
#include "search/flats.hpp"

namespace twosms {
namespace {

constexpr float kSmallestBox = 1e-8F;
constexpr float kRefreshAfter = 128;  // shrinking by this factor uses up single precision
constexpr size_t kManyRows = 1024;    // beyond this the rounding of coarse weights adds up

/// Adds a number of coarse ticks.
Ticks plus(Ticks lost, float more) {
    return lost + static_cast<Ticks>(more * static_cast<float>(from_coarse(1)));
}

/// Room for the open rows at one depth.
class Level {
  public:
    OpenRows reserve(size_t count) {
        const size_t room = count + kPad;
        if (2 * room > ranges_.size()) {
            ranges_.resize(2 * room);
            labels_.resize(2 * room);
        }
        const size_t half = ranges_.size() / 2;
        return {.count = 0,
                .high = ranges_.data(),
                .low = ranges_.data() + half,
                .weight = labels_.data(),
                .row = labels_.data() + half};
    }

  private:
    std::vector<float> ranges_;
    std::vector<int32_t> labels_;
};

struct Node {
    OpenRows open;
    Ticks lost;
    size_t depth;
    float slack;         // by which the ranges were widened
    float refreshed_at;  // the widest radius when the ranges were last computed afresh
    size_t open_before;  // the open rows at the last check for a stall
    size_t splits;       // since that check

    [[nodiscard]] std::span<const int32_t> rows() const { return {open.row, open.count}; }
};

class Descent {
  public:
    Descent(const Cube& cube, Box box, Best best, Work share, Meter& meter)
        : cube_(cube),
          problem_(cube.problem),
          box_(std::move(box)),
          result_{.best = std::move(best)},
          share_(share),
          meter_(meter),
          flats_(cube.problem),
          rise_(cube.stride),
          factors_(padded(problem_.size())) {}

    Descended run() && {
        std::vector<int32_t> all(problem_.size());
        std::iota(all.begin(), all.end(), 0);
        Node root = classify(all, 0, 0);
        visit(root);
        return std::move(result_);
    }

  private:
    [[nodiscard]] float widest() const {
        float most = 0;
        for (const float radius : box_.radius) most = radius > most ? radius : most;
        return most;
    }
    [[nodiscard]] bool hopeless(Ticks lost) const { return lost > result_.best.limit(); }

    OpenRows reserve(size_t depth, size_t count) {
        if (depth == levels_.size()) levels_.emplace_back();
        return levels_[depth].reserve(count);
    }

    void set_aside(std::vector<Box>& boxes, Ticks lost) {
        boxes.push_back(box_);
        boxes.back().lost = std::max(lost, box_.lost);
    }

    /// Computes the rows' ranges in double precision, and widens them by more than single
    /// precision can drift before the next refresh.
    Node classify(std::span<const int32_t> rows, Ticks lost, size_t depth) {
        const double extent = std::accumulate(box_.radius.begin(), box_.radius.end(), 0.0);
        const double slack = static_cast<double>(problem_.dim()) * (extent * 0x1p-19 + 1e-14);
        OpenRows open = reserve(depth, rows.size());
        for (const int32_t i : rows) {
            const Values row = problem_.rows[static_cast<size_t>(i)];
            const Ticks weight = problem_.weights[static_cast<size_t>(i)];
            double middle = 0;
            double spread = slack;
            for (size_t j = 0; j < row.size(); ++j) {
                middle += row[j] * box_.centre[j];
                spread += std::abs(row[j]) * box_.radius[j];
            }
            open.high[open.count] = static_cast<float>(middle + spread);
            open.low[open.count] = static_cast<float>(middle - spread);
            open.weight[open.count] = coarse(weight);
            open.row[open.count] = i;
            open.count += static_cast<size_t>(std::abs(middle) < spread);
            lost += static_cast<Ticks>(middle <= -spread) * weight;
        }
        meter_.add(2 * rows.size() * (problem_.dim() + 2));
        return {.open = open,
                .lost = lost,
                .depth = depth,
                .slack = static_cast<float>(slack),
                .refreshed_at = widest(),
                .open_before = open.count,
                .splits = 0};
    }

    /// The lowest point of a plane below the loss in the box. It also sets `rise_`.
    Ticks plane_bound(const Node& node) {
        meter_.add(100 + node.open.count * (cube_.stride + 8) / 8);
        float least =
            kernels_.plane_below(node.open, cube_.slopes.data(), cube_.stride, box_.radius.data(),
                                 node.slack, factors_.data(), rise_.data());
        for (size_t j = 0; j < problem_.dim(); ++j) least -= std::abs(rise_[j]);
        return plus(node.lost, least);
    }

    void visit(Node& node) {
        const Ticks bound = plane_bound(node);
        if (hopeless(std::max(bound, node.lost))) return;
        const float width = widest();
        if (node.open.count <= 2 * problem_.dim() || width < kSmallestBox) {
            finish_by_conflicts(node);
        } else if (width * kRefreshAfter <= node.refreshed_at) {
            Node fresh = classify(node.rows(), node.lost, node.depth + 1);
            visit(fresh);
        } else if (!finish_if_stalled(node)) {
            split(node, choose_axis(width), bound);
        }
    }

    /// Halving every side once settles about half of the open rows, unless they meet in a flat.
    bool finish_if_stalled(Node& node) {
        if (node.splits + 1 < problem_.dim()) return false;
        const bool stalled = 10 * node.open.count >= 9 * node.open_before;
        node.open_before = node.open.count;
        node.splits = 0;
        if (!stalled) return false;
        const Work before = meter_.spent();
        const auto verdict =
            flats_.examine(node.rows(), box_.centre, node.lost, result_.best, meter_);
        share_ += meter_.spent() - before;  // so the boxes nearby stay with the task that solved it
        const bool nearly_flat = verdict == Flats::Verdict::full_rank && widest() < 1e-4F &&
                                 node.open.count <= 2 * problem_.dim() + 12;
        if (nearly_flat) finish_by_conflicts(node);
        return nearly_flat || verdict == Flats::Verdict::finished;
    }

    void finish_by_conflicts(const Node& node) {
        if (!search_conflicts(problem_, node.rows(), walls(), node.lost, result_.best, meter_)) {
            set_aside(result_.abandoned, node.lost);
        }
    }

    /// The cone over the box, as unit rows.
    [[nodiscard]] Matrix walls() const {
        const auto face =
            static_cast<size_t>(std::ranges::find(box_.radius, 0.0F) - box_.radius.begin());
        Matrix walls(0, problem_.dim());
        for (size_t j = 0; j < problem_.dim(); ++j) {
            if (j == face) continue;
            for (const double side : {-1.0, 1.0}) {
                Vector wall(problem_.dim());
                wall[j] = -side;
                wall[face] = box_.centre[face] * (side * box_.centre[j] + box_.radius[j]);
                normalise(wall);
                walls.append(wall);
            }
        }
        return walls;
    }

    /// Among the widest axes, the one along which the plane below the loss is steepest.
    [[nodiscard]] size_t choose_axis(float width) const {
        size_t chosen = 0;
        float steepest = -1;
        for (size_t j = 0; j < problem_.dim(); ++j) {
            const float steepness =
                static_cast<float>(box_.radius[j] == width) * (std::abs(rise_[j]) + 1);
            chosen +=
                (j - chosen) * static_cast<size_t>(steepness > steepest);  // no branch to miss
            steepest = std::max(steepest, steepness);
        }
        return chosen;
    }

    /// The weight that a half settles as wrong, with no rounding.
    [[nodiscard]] Ticks exact_gain(const OpenRows& open, size_t axis, float cut) const {
        Ticks gain = 0;
        for (size_t n = 0; n < open.count; ++n) {
            const auto i = static_cast<size_t>(open.row[n]);
            const bool wrong = cut * cube_.slopes[i * cube_.stride + axis] > open.high[n];
            gain += static_cast<Ticks>(wrong) * problem_.weights[i];
        }
        return gain;
    }

    /// Visits the downhill half first. `bound` holds for the whole box.
    void split(const Node& node, size_t axis, Ticks bound) {
        const float radius = box_.radius[axis];
        const double centre = box_.centre[axis];
        const float downhill = std::copysign(radius, rise_[axis]);
        const Ticks uphill_bound = plus(bound, std::abs(rise_[axis]));
        box_.radius[axis] = radius / 2;
        for (const auto& [cut, least] : {std::pair(downhill, bound), {-downhill, uphill_bound}}) {
            if (hopeless(least)) break;
            box_.centre[axis] = centre - cut / 2;
            if (meter_.spent() > share_ || meter_.left() == 0) {
                set_aside(result_.postponed, std::max(least, node.lost));
                continue;
            }
            Node half = node;
            half.open = reserve(++half.depth, node.open.count);
            ++half.splits;
            const int32_t gain = kernels_.halve_box(node.open, cube_.slopes.data() + axis,
                                                    cube_.stride, cut, half.open);
            const bool rounding_adds_up = cube_.fine_weights && node.open.count > kManyRows;
            half.lost += rounding_adds_up ? exact_gain(node.open, axis, cut) : from_coarse(gain);
            visit(half);
        }
        box_.radius[axis] = radius;
        box_.centre[axis] = centre;
    }

    const Kernels& kernels_ = kernels();
    const Cube& cube_;
    const Problem& problem_;
    Box box_;  // the box being visited
    Descended result_;
    Work share_;
    Meter& meter_;
    Flats flats_;
    std::vector<Level> levels_;
    std::vector<float> rise_;
    std::vector<float> factors_;
};

}  // namespace

Cube::Cube(Problem rotated)
    : problem(std::move(rotated)),
      stride(padded(problem.dim(), kAxesAtOnce)),
      slopes(problem.size() * stride) {
    for (size_t i = 0; i < problem.size(); ++i) {
        for (size_t j = 0; j < problem.dim(); ++j) {
            slopes[i * stride + j] = static_cast<float>(problem.rows[i][j]);
        }
        fine_weights |= from_coarse(coarse(problem.weights[i])) != problem.weights[i];
    }
}

std::vector<Box> Cube::faces() const {
    std::vector<Box> faces;
    for (size_t axis = 0; axis < problem.dim(); ++axis) {
        for (const double side : {1.0, -1.0}) {
            Box face{.centre = Vector(problem.dim()), .radius = std::vector<float>(stride)};
            std::fill_n(face.radius.begin(), problem.dim(), 1.0F);
            face.centre[axis] = side;
            face.radius[axis] = 0;
            faces.push_back(std::move(face));
        }
    }
    return faces;
}

Descended descend(const Cube& cube, Box box, Best best, Work share, Meter& meter) {
    return Descent(cube, std::move(box), std::move(best), share, meter).run();
}

}  // namespace twosms
