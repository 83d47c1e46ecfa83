#include "search/walk.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "search/basis.hpp"

namespace twosms {
namespace {

constexpr size_t kStepsPerAxis = 12;  // in one stage
constexpr double kMargin = 1e-8;      // planes move by about this, so that no extra ones meet
constexpr size_t kNone = SIZE_MAX;

size_t near_count(const Problem& problem) {
    return std::min(problem.size(),
                    std::clamp<size_t>(problem.size() / 16, 128, 512) + 12 * problem.dim());
}

Work stage_work(const Problem& problem) {
    const size_t uncached = std::max<size_t>(problem.dim(), 20) - 20;  // columns, which cost more
    const size_t step = 1100 + near_count(problem) * (problem.dim() + 2 * uncached + 20) / 6;
    return problem.size() * (10 + 3 * problem.dim()) + kStepsPerAxis * problem.dim() * step;
}

/// About -log(u) for a uniform u, read from its bits so that it is the same everywhere.
double exponential(Random& random) {
    const uint64_t below_one =
        std::bit_cast<uint64_t>(1.0) - std::bit_cast<uint64_t>(random.uniform() + 0x1p-53);
    return static_cast<double>(static_cast<int64_t>(below_one)) * 0.69 * 0x1p-52;
}

/// Some steps of the walk. They look only at the rows whose planes are nearest for their weight.
class Stage {
  public:
    Stage(const Problem& problem, const Vector& start, Random& random)
        : problem_(problem),
          random_(random),
          point_(start),
          lowest_point_(start),
          basis_(start.size()) {
        gather_near_rows();
        lowest_loss_ = loss_;
        // One slot holds the start itself, which keeps the walk in the plane tangent to it.
        const Values rates = basis_.examine(start);
        const auto size = [](double rate) { return std::abs(rate); };
        held_ = static_cast<size_t>(std::ranges::max_element(rates, {}, size) - rates.begin());
        basis_.exchange(held_, Basis::kVacant);
    }

    /// Lets go of one row, and moves to a vertex on the line that the others leave. A vertex is
    /// chosen with a chance of about exp(-loss / temperature).
    void step(double temperature) {
        size_t slot = random_.below(point_.size() - 1);
        slot += static_cast<size_t>(slot >= held_);
        find_knots(slot);

        const size_t leaving = basis_.row(slot);
        const auto draw = [&](Ticks loss) {
            return static_cast<double>(loss) - temperature * exponential(random_);
        };
        double least = leaving != Basis::kVacant ? draw(loss_) : HUGE_VAL;
        std::array sides{loss_, loss_ + (leaving != Basis::kVacant ? weights_[leaving] : 0)};
        size_t chosen = kNone;
        for (const size_t n : knots_) {
            Ticks& beyond = sides[nearness_[n] < 0 ? 1 : 0];
            const Ticks loss = beyond - static_cast<Ticks>(slack_[n] < 0) * weights_[n];
            beyond = loss + static_cast<Ticks>(slack_[n] >= 0) * weights_[n];
            if (std::abs(rates_[n]) < 1e-6) continue;  // the vertex would be ill-defined
            if (loss < lowest_loss_) {
                lowest_loss_ = loss;
                lowest_point_ = point_;
                add_scaled(lowest_point_, 1 / nearness_[n], edge_);
            }
            if (const double value = draw(loss); value < least) {
                least = value;
                chosen = n;
                loss_ = loss;
            }
        }
        if (chosen != kNone) move_to(slot, chosen);
    }

    /// These losses take the far rows to keep their signs.
    [[nodiscard]] Ticks loss() const { return loss_; }
    [[nodiscard]] Ticks lowest_loss() const { return lowest_loss_; }
    [[nodiscard]] const Vector& point() const { return point_; }
    [[nodiscard]] const Vector& lowest_point() const { return lowest_point_; }

  private:
    void gather_near_rows() {
        const Vector index = times(problem_.rows, point_);
        Vector distance(index.size());
        for (size_t i = 0; i < index.size(); ++i)
            distance[i] = std::abs(index[i]) / static_cast<double>(problem_.weights[i]);
        const size_t count = near_count(problem_);
        Vector ranked = distance;
        std::ranges::nth_element(ranked, ranked.begin() + static_cast<ptrdiff_t>(count - 1));

        columns_ = Matrix(point_.size(), padded(count));
        for (size_t i = 0; i < index.size(); ++i) {
            double slack = index[i];
            if (distance[i] <= ranked[count - 1] && near_.size() < count) {
                for (size_t j = 0; j < point_.size(); ++j)
                    columns_[j][near_.size()] = problem_.rows[i][j];
                slack -= kMargin * (1 + random_.uniform());
                near_.push_back(i);
                slack_.push_back(slack);
                weights_.push_back(problem_.weights[i]);
            }
            loss_ += static_cast<Ticks>(slack < 0) * problem_.weights[i];
        }
        slack_.resize(columns_.cols, 1);
        rates_.resize(columns_.cols);
        nearness_.resize(columns_.cols);
    }

    /// Lists a dozen or two of the nearest planes each way along a slot's edge, nearest first.
    void find_knots(size_t slot) {
        edge_.assign(point_.size(), 0);
        basis_.step(slot, 1, edge_);
        normalise(edge_);
        kernels().project({columns_.cols, columns_.rows, columns_.data.data()}, edge_.data(),
                          rates_.data());
        leaving_rate_ = basis_.row(slot) != Basis::kVacant ? rates_[basis_.row(slot)] : 0;
        for (size_t s = 0; s < point_.size(); ++s) {
            if (basis_.row(s) != Basis::kVacant) rates_[basis_.row(s)] = 0;
        }
        // The window ends once it holds a plane from each of these classes of rows.
        constexpr size_t kClasses = 8;
        std::array<double, kClasses> ahead{};
        std::array<double, kClasses> behind{};
        for (size_t n = 0; n < rates_.size(); ++n) nearness_[n] = -rates_[n] / slack_[n];
        for (size_t first = 0; first < rates_.size(); first += kClasses) {
            for (size_t c = 0; c < kClasses; ++c) {
                ahead[c] = std::max(ahead[c], nearness_[first + c]);
                behind[c] = std::min(behind[c], nearness_[first + c]);
            }
        }
        const double front = std::max(std::ranges::min(ahead), 1.0);
        const double back = std::min(std::ranges::max(behind), -1.0);
        knots_.resize(rates_.size());
        size_t found = 0;
        for (size_t n = 0; n < rates_.size(); ++n) {
            knots_[found] = n;
            found += static_cast<size_t>(nearness_[n] >= front) |
                     static_cast<size_t>(nearness_[n] <= back);
        }
        knots_.resize(found);
        std::ranges::sort(knots_, std::greater{},
                          [&](size_t n) { return std::pair(std::abs(nearness_[n]), n); });
    }

    void move_to(size_t slot, size_t n) {
        const double length = 1 / nearness_[n];
        add_scaled(point_, length, edge_);
        add_scaled(slack_, length, rates_);
        if (basis_.row(slot) != Basis::kVacant) slack_[basis_.row(slot)] = length * leaving_rate_;
        slack_[n] = 1;  // unused while the row is in the basis
        basis_.examine(problem_.rows[near_[n]]);
        basis_.exchange(slot, n);
    }

    const Problem& problem_;
    Random& random_;
    Vector point_;
    Vector lowest_point_;
    Ticks loss_ = 0;
    Ticks lowest_loss_ = 0;
    Basis basis_;
    size_t held_ = 0;

    std::vector<size_t> near_;
    std::vector<Ticks> weights_;
    Matrix columns_;
    Vector slack_;  // each near row's index, less its margin

    Vector edge_;
    Vector rates_;
    double leaving_rate_ = 0;
    Vector nearness_;  // one over the signed distance to each plane along the edge
    std::vector<size_t> knots_;
};

}  // namespace

Work shortest_walk(const Problem& problem) {
    return 6 * stage_work(problem);
}

void walk(const Problem& problem, Best& best, double heat, Random& random, Meter& meter) {
    Vector point = best.point();
    Ticks loss = best.loss();
    const auto budget = static_cast<double>(meter.left());
    while (meter.left() > 0 && best.loss() > 0) {
        const double temperature =
            heat * (0.25 + 0.75 * static_cast<double>(meter.left()) / budget);
        Stage stage(problem, point, random);
        for (size_t n = 0; n < kStepsPerAxis * problem.dim(); ++n) stage.step(temperature);
        if (stage.lowest_loss() < best.loss()) best.offer(problem, stage.lowest_point());
        // The stage is undone if it has lost many of the rows that it did not look at.
        const Ticks reached = best.offer(problem, stage.point());
        if (static_cast<double>(reached - std::max(loss, stage.loss())) <= 3 * temperature) {
            point = stage.point();
            normalise(point);
            loss = reached;
        }
        meter.add(stage_work(problem));
    }
}

}  // namespace twosms
