#include "search/boxes.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "kernels/dispatch.hpp"
#include "search/conflicts.hpp"
#include "search/flats.hpp"

namespace twosms {
namespace {

constexpr float kSmallestBox = 1e-8F;

/// Adds a number of coarse ticks.
Ticks plus(Ticks lost, float more) {
    return lost + static_cast<Ticks>(more * static_cast<float>(from_coarse(1)));
}

/// The place of the first value by `Order`, among values that are not negative. Those order as
/// their bits do, which leaves no branch for the processor to miss.
template <class Order>
size_t place_of_first(std::span<const float> values) {
    const auto key = [&](size_t n) {
        return (uint64_t{std::bit_cast<uint32_t>(values[n])} << 32U) + n;
    };
    uint64_t first = key(0);
    for (size_t n = 1; n < values.size(); ++n) first = std::min(first, key(n), Order{});
    return static_cast<uint32_t>(first);
}

/// Room for the open rows at one depth.
class Level {
  public:
    OpenRows reserve(size_t count) {
        if (const size_t room = padded(count) + kPad; room > rows_.size()) {
            rows_.resize(room);
            numbers_.resize((2 + kCuts) * room);
        }
        return {.count = 0,
                .middle = numbers_.data(),
                .spread = numbers_.data() + rows_.size(),
                .row = rows_.data()};
    }

    float* shifts() { return numbers_.data() + 2 * rows_.size(); }

  private:
    std::vector<float> numbers_;
    std::vector<int32_t> rows_;
};

struct Node {
    OpenRows open;
    Ticks lost;
    size_t depth;
    size_t refreshed_at;   // the depth at which the ranges were last computed afresh
    size_t open_before;    // the open rows at the last check for a stall
    size_t cuts;           // since that check
    bool retried = false;  // whether a box around this one was split because rounding undid it

    [[nodiscard]] std::span<const int32_t> rows() const { return {open.row, open.count}; }
};

class Descent {
  public:
    Descent(const Problem& problem, Slopes slopes, Box box, Best best, Work share, Meter& meter)
        : problem_(problem),
          slopes_(slopes),
          box_(std::move(box)),
          result_{.best = std::move(best)},
          share_(share),
          meter_(meter),
          flats_(problem),
          widths_(slopes.stride) {}

    Searched<Box> run() && {
        std::vector<int32_t> all(problem_.size());
        std::iota(all.begin(), all.end(), 0);
        Node root = classify(all, 0, 0);
        const size_t room = padded(root.open.count) + kPad;
        places_.resize(room);
        rows_.resize(room);
        factors_.resize(kParts * room);
        visit(root);
        return std::move(result_);
    }

  private:
    [[nodiscard]] bool hopeless(Ticks lost) const { return lost > result_.best.limit(); }

    OpenRows reserve(size_t depth, size_t count) {
        if (depth == levels_.size()) levels_.emplace_back();
        return levels_[depth].reserve(count);
    }

    /// Computes the rows' ranges in double precision, and widens them by more than single
    /// precision can drift before the next refresh.
    Node classify(std::span<const int32_t> rows, Ticks lost, size_t depth) {
        OpenRows open = reserve(depth, rows.size());
        for (const int32_t i : rows) {
            const Values row = problem_.rows[static_cast<size_t>(i)];
            double middle = 0;
            double spread = 0;
            for (size_t j = 0; j < row.size(); ++j) {
                middle += row[j] * box_.centre[j];
                spread += std::abs(row[j]) * box_.radius[j];
            }
            const double slack = static_cast<double>(row.size()) * (spread * 0x1p-19 + 1e-14);
            middle += slack;
            spread += 2 * slack;
            open.middle[open.count] = static_cast<float>(middle);
            open.spread[open.count] = static_cast<float>(spread);
            open.row[open.count] = i;
            open.count += static_cast<size_t>(std::abs(middle) < spread);
            lost +=
                static_cast<Ticks>(middle <= -spread) * problem_.weights[static_cast<size_t>(i)];
        }
        meter_.add(2 * rows.size() * (problem_.dim() + 2));
        return {.open = open,
                .lost = lost,
                .depth = depth,
                .refreshed_at = depth,
                .open_before = open.count,
                .cuts = 0};
    }

    void visit(Node& node) {
        if (hopeless(node.lost)) return;
        if (node.open.count <= 2 * problem_.dim() || std::ranges::max(box_.radius) < kSmallestBox) {
            finish_by_conflicts(node);
        } else if (node.depth >= node.refreshed_at + 2 * problem_.dim()) {
            Node fresh = classify(node.rows(), node.lost, node.depth + 1);
            fresh.retried = node.retried;
            visit(fresh);
        } else if (!finish_if_stalled(node)) {
            split(node);
        }
    }

    /// Halving most sides settles about half of the open rows, unless they meet in a flat, or
    /// nearly.
    bool finish_if_stalled(Node& node) {
        if (node.cuts + 2 < problem_.dim()) return false;
        const bool stalled = 10 * node.open.count >= 9 * node.open_before;
        node.open_before = node.open.count;
        node.cuts = 0;
        if (!stalled) return false;
        const Work before = meter_.spent();
        const bool few = node.open.count <= 2 * problem_.dim() + 12;
        const std::optional<Ticks> undecided =
            flats_.finish(node.rows(), box_.centre, node.lost, result_.best, meter_);
        if (few && !(undecided && hopeless(*undecided))) {
            finish_by_conflicts(node);
        } else if (undecided) {
            leave(*undecided);
        }
        share_ += meter_.spent() - before;  // so the boxes nearby stay with the task that solved it
        result_.on_flats += meter_.spent() - before;
        return undecided || few;
    }

    /// Rounding may defeat the search only because of where a side happens to lie, so a box that
    /// fails is split once more.
    void finish_by_conflicts(Node& node) {
        const Ticks undecided =
            search_conflicts(problem_, node.rows(), enclosure(), node.lost, result_.best, meter_);
        if (hopeless(undecided)) return;
        if (meter_.left() > 0 && !std::exchange(node.retried, true)) {
            split(node);
        } else {
            leave(undecided);
        }
    }

    /// Leaves the box with a bound: for a later task if this one's budget has run out, or for good.
    void leave(Ticks bound) {
        if (hopeless(bound)) return;
        if (meter_.left() == 0) {
            postpone(bound);
        } else {
            result_.abandoned = std::min(result_.abandoned, std::max(bound, box_.bound));
        }
    }

    void postpone(Ticks bound) {
        result_.postponed.push_back(box_);
        result_.postponed.back().bound = std::max(bound, box_.bound);
    }

    /// The cone over the box, with each side moved out by a small share of the box's size.
    [[nodiscard]] Enclosure enclosure() const {
        const size_t dim = problem_.dim();
        const auto face =
            static_cast<size_t>(std::ranges::find(box_.radius, 0.0F) - box_.radius.begin());
        const double overlap = std::ranges::max(box_.radius) * 0x1p-12;
        Matrix sides(2 * (dim - 1), dim);
        for (size_t j = 0, n = 0; j < dim; ++j) {
            if (j == face) continue;
            for (const double way : {-1.0, 1.0}) {
                const std::span<double> side = sides[n++];
                side[j] = -way;
                side[face] = box_.centre[face] * (way * box_.centre[j] + box_.radius[j] + overlap);
                normalise(side);
            }
        }
        // No side was longer than 1.5 before it was normalised, and no point is longer than √dim.
        return {.sides = std::move(sides),
                .clearance = overlap / (1.5 * std::sqrt(static_cast<double>(dim)))};
    }

    /// Halves the sides that make up most of the spread of a sample of the open rows.
    Cuts cut_box(const OpenRows& open) {
        kernels_.share_spread(slopes_, open, box_.radius.data(), widths_.data());
        Cuts cuts{};
        for (size_t c = 0; c < kCuts; ++c) {
            const size_t axis = cuts.axis[c] = place_of_first<std::greater<>>(widths_);
            widths_[axis] /= 2;
            cuts.step[c] = box_.radius[axis] /= 2;
        }
        return cuts;
    }

    void move_centre(const Cuts& cuts, size_t part, double way) {
        for (size_t c = 0; c < kCuts; ++c) {
            box_.centre[cuts.axis[c]] +=
                way * (2 * static_cast<double>((part >> c) & 1U) - 1) * cuts.step[c];
        }
    }

    /// Visits the parts of the box in the order of their bounds.
    void split(const Node& node) {
        meter_.add(250 + node.open.count * (slopes_.stride + 16) / 4);
        const Cuts cuts = cut_box(node.open);
        std::array<float, kParts> bounds{};
        kernels_.bound_parts(
            slopes_, node.open, cuts, box_.radius.data(),
            {.places = places_.data(), .rows = rows_.data(), .factors = factors_.data()},
            bounds.data());
        float* shifts = levels_[node.depth].shifts();
        for (size_t visited = 0; visited < kParts; ++visited) {
            const size_t part = place_of_first<std::less<>>(bounds);
            const Ticks bound = plus(node.lost, std::exchange(bounds[part], HUGE_VALF));
            if (hopeless(bound)) break;
            if (visited == 0) kernels_.cut_shifts(slopes_, node.open, cuts, shifts);
            move_centre(cuts, part, 1);
            if (should_postpone(meter_, share_, 16 * node.depth)) {
                postpone(bound);
            } else {
                enter(node, shifts, part);
            }
            move_centre(cuts, part, -1);
        }
        for (const size_t axis : cuts.axis) box_.radius[axis] *= 2;
    }

    void enter(const Node& node, const float* shifts, size_t part) {
        Node inner = node;
        inner.open = reserve(++inner.depth, node.open.count);
        inner.cuts += kCuts;
        const size_t wrong = kernels_.enter_part(node.open, shifts, part, inner.open, rows_.data());
        for (const int32_t i : std::span(rows_).first(wrong))
            inner.lost += problem_.weights[static_cast<size_t>(i)];
        visit(inner);
    }

    const Kernels& kernels_ = kernels();
    const Problem& problem_;
    Slopes slopes_;
    Box box_;  // the box being visited
    Searched<Box> result_;
    Work share_;
    Meter& meter_;
    Flats flats_;
    std::vector<Level> levels_;
    std::vector<float> widths_;
    std::vector<int32_t> places_;
    std::vector<int32_t> rows_;
    std::vector<float> factors_;
};

}  // namespace

BoxTree::BoxTree(const Problem& problem)
    : problem_(problem),
      stride_(padded(problem.dim(), kAxesAtOnce)),
      slopes_(problem.size() * stride_),
      weights_(problem.size()) {
    for (size_t i = 0; i < problem.size(); ++i) {
        for (size_t j = 0; j < problem.dim(); ++j) {
            slopes_[i * stride_ + j] = static_cast<float>(problem.rows[i][j]);
        }
        weights_[i] = static_cast<float>(coarse(problem.weights[i]));
    }
}

std::vector<Box> BoxTree::roots() const {
    std::vector<Box> faces;
    for (size_t axis = 0; axis < problem_.dim(); ++axis) {
        for (const double side : {1.0, -1.0}) {
            Box face{.centre = Vector(problem_.dim()), .radius = std::vector<float>(stride_)};
            std::fill_n(face.radius.begin(), problem_.dim(), 1.0F);
            face.centre[axis] = side;
            face.radius[axis] = 0;
            faces.push_back(std::move(face));
        }
    }
    return faces;
}

Searched<Box> BoxTree::search(Box box, Best best, Work share, Meter& meter) const {
    const Slopes slopes{.stride = stride_, .values = slopes_.data(), .weights = weights_.data()};
    return Descent(problem_, slopes, std::move(box), std::move(best), share, meter).run();
}

}  // namespace twosms
