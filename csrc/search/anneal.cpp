#include "search/anneal.hpp"

#include <algorithm>

#include "kernels/dispatch.hpp"
#include "support/random.hpp"

namespace twosms {
namespace {

constexpr size_t kStepsPerStage = 2000;

/// A Metropolis walk that moves one coordinate at a time, so that a step costs one pass over one
/// column. Within a stage it looks only at the rows whose planes are within its reach.
class Chain {
  public:
    Chain(const Problem& problem, Vector start, Random random)
        : problem_(problem),
          random_(random),
          point_(std::move(start)),
          stride_(0.1 / std::sqrt(static_cast<double>(problem.dim()))) {}

    /// Walks one stage at a temperature in coarse ticks, and returns the best point that it met.
    Vector walk(double temperature) {
        gather_near_rows();
        const Vector origin = point_;
        Vector best = point_;
        int32_t loss = try_step(0, 0);
        int32_t least = loss;
        size_t accepted = 0;
        // A step of length d moves an index by about d / sqrt(dim), so the stage ends before that
        // comes near the reach.
        const double leash = reach_ * reach_ * static_cast<double>(point_.size()) / 3;
        double travelled = 0;  // squared
        double farthest = 0;
        size_t steps = 0;
        for (; steps < kStepsPerStage && travelled <= leash; ++steps) {
            const size_t axis = random_.below(point_.size());
            const auto step = static_cast<float>(stride_ * random_.bell());
            const int32_t moved_loss = try_step(axis, step);
            const double rise = (moved_loss - loss) / temperature;
            if (rise > 0 && (rise > 12 || random_.uniform() > std::exp(-rise))) continue;
            index_.swap(moved_);
            travelled += step * (step + 2 * (point_[axis] - origin[axis]));
            farthest = std::max(farthest, travelled);
            point_[axis] += step;
            loss = moved_loss;
            ++accepted;
            if (loss < least) {
                least = loss;
                best = point_;
            }
        }
        const double rate = static_cast<double>(accepted) / static_cast<double>(steps);
        stride_ = std::clamp(stride_ * (1 + rate - 0.3), 1e-7, 0.5);
        const double needed = 2.5 * std::sqrt(farthest / static_cast<double>(point_.size()));
        reach_ = std::clamp(0.7 * reach_ + 0.3 * needed, stride_, 10.0);
        normalise(point_);
        return best;
    }

  private:
    void gather_near_rows() {
        const Vector index = times(problem_.rows, point_);
        std::vector<size_t> near;
        for (size_t i = 0; i < index.size(); ++i) {
            if (std::abs(index[i]) < reach_) near.push_back(i);
        }
        const size_t count = padded(near.size());
        index_.assign(count, 0);
        moved_.resize(count);
        weights_.assign(count, 0);
        columns_.assign(count * point_.size(), 0);
        for (size_t n = 0; n < near.size(); ++n) {
            index_[n] = static_cast<float>(index[near[n]]);
            weights_[n] = coarse(problem_.weights[near[n]]);
            for (size_t j = 0; j < point_.size(); ++j) {
                columns_[j * count + n] = static_cast<float>(problem_.rows[near[n]][j]);
            }
        }
    }

    int32_t try_step(size_t axis, float step) {
        const size_t count = index_.size();
        return kernels_.try_step(count, index_.data(), columns_.data() + axis * count, step,
                                 weights_.data(), moved_.data());
    }

    const Kernels& kernels_ = kernels();
    const Problem& problem_;
    Random random_;
    Vector point_;
    double stride_;     // the spread of a step, adapted to the share accepted
    double reach_ = 1;  // rows with a larger margin are left out of a stage
    std::vector<float> index_;
    std::vector<float> moved_;
    std::vector<float> columns_;
    std::vector<int32_t> weights_;
};

}  // namespace

void anneal(const Problem& problem, Best& best, size_t chains, size_t steps, const Runner& runner) {
    // The score is rough on the scale of the cube root of the rows, so the walk starts that hot.
    const double weight =
        std::max(1.0, problem.typical_weight() / static_cast<double>(from_coarse(1)));
    const double hot = weight * 0.1 * std::cbrt(static_cast<double>(problem.size()));
    const double cold = weight * 0.2;
    const size_t stages = std::max<size_t>(8, steps / chains / kStepsPerStage);

    std::vector<Best> found(chains, best.branch());
    runner.for_each(chains, [&](size_t c) {
        Chain chain(problem, best.point(), Random(steps, c));
        for (size_t stage = 0; stage < stages && !runner.late(); ++stage) {
            runner.poll();
            const double progress = static_cast<double>(stage) / static_cast<double>(stages - 1);
            const double temperature = std::max(hot, 2 * cold) * (1 - progress) + cold * progress;
            found[c].offer(problem, chain.walk(temperature));
        }
    });
    for (const Best& other : found) best.absorb(other);
}

}  // namespace twosms
