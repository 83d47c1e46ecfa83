#include "search/evolution.hpp"

#include <algorithm>
#include <limits>

#include "search/scorer.hpp"

namespace twosms {
namespace {

struct Landscape {
    Scorer scorer;
    const std::optional<Penalty>& penalty;
    double tick;
    double resolution;  // differences in fitness below this are no progress
};

/// Scales each point of a tile to unit length. A zero point stays as it is.
void normalise_tile(std::span<double> tile) {
    std::array<double, kTile> factors{};
    for (size_t at = 0; at < tile.size(); at += kTile) {
        for (size_t c = 0; c < kTile; ++c) factors[c] += tile[at + c] * tile[at + c];
    }
    for (double& factor : factors) factor = 1 / std::sqrt(factor > 0 ? factor : 1);
    for (size_t at = 0; at < tile.size(); at += kTile) {
        for (size_t c = 0; c < kTile; ++c) tile[at + c] *= factors[c];
    }
}

/// One run of the strategy current-to-pbest/1 (Zhang and Sanderson 2009). It has no crossover,
/// which would tie it to the axes.
class Population {
  public:
    Population(const Landscape& landscape, size_t size, Values start, Random random)
        : landscape_(landscape),
          random_(random),
          members_(size, start.size()),
          fitness_(size, -std::numeric_limits<double>::infinity()),
          trials_(padded(size, kTile) / kTile, start.size() * kTile),
          scratch_(trials_.cols) {
        // A penalty keeps the answer near the start. Without one it may lie anywhere.
        const double widest =
            (landscape.penalty ? 0.7 : 6) / std::sqrt(static_cast<double>(start.size()));
        for (size_t i = 0; i < size; ++i) {
            const double spread = widest * static_cast<double>(i) / static_cast<double>(size);
            for (size_t j = 0; j < start.size(); ++j) {
                trial(i, j) = start[j] + spread * random_.bell();
            }
        }
        for (size_t i = size; i < padded(size, kTile); ++i) {  // spare places in the last tile
            for (size_t j = 0; j < start.size(); ++j) trial(i, j) = trial(size - 1, j);
        }
        select();
    }

    void run(size_t generations, const Runner& runner) {
        const size_t patience = (landscape_.penalty ? 3 : 5) * (members_.cols + 2);
        double record = best_fitness();
        for (size_t age = 0, idle = 0; age < generations && idle < patience; ++age, ++idle) {
            runner.poll();
            if (runner.late()) break;
            breed();
            select();
            if (best_fitness() > record + landscape_.resolution) {
                record = best_fitness();
                idle = 0;
            }
            const auto near_best = [&](double value) {
                return value >= best_fitness() - landscape_.resolution;
            };
            if (2 * std::ranges::count_if(fitness_, near_best) > std::ssize(fitness_)) break;
        }
    }

    [[nodiscard]] double best_fitness() const { return fitness_[best_]; }
    [[nodiscard]] Vector best_point() const { return to_vector(members_[best_]); }

  private:
    /// Entry j of the point that challenges member i.
    double& trial(size_t i, size_t j) { return trials_[i / kTile][j * kTile + i % kTile]; }

    void breed() {
        const size_t size = members_.rows;
        for (size_t i = 0; i < size; ++i) {
            uint64_t bits = random_.bits();
            uint64_t more = random_.bits();
            const auto pick = [size](uint64_t& from) {
                const size_t member = ((from & 0xffffU) * size) >> 16U;
                from >>= 16U;
                return member;
            };
            size_t leader = pick(bits);  // the fittest of a few
            for (int rival = 0; rival < 2; ++rival) {
                const size_t other = pick(bits);
                leader = fitness_[other] > fitness_[leader] ? other : leader;
            }
            const Values from = members_[pick(more)];
            const Values to = members_[pick(more)];
            const double factor = 0.55 + 0.4 * static_cast<double>(more) * 0x1p-32;
            for (size_t j = 0; j < members_.cols; ++j) {
                const double here = members_[i][j];
                trial(i, j) = here + factor * (members_[leader][j] - here + to[j] - from[j]);
            }
        }
    }

    /// Replaces each member whose trial is at least as fit.
    void select() {
        for (size_t first = 0; first < members_.rows; first += kTile) {
            const std::span tile = trials_[first / kTile];
            normalise_tile(tile);
            const std::array<Ticks, kTile> scores = landscape_.scorer.of_tile(tile, scratch_);

            std::array<size_t, kTile> hopeful{};
            size_t count = 0;  // gathered without a branch, which no processor could guess
            for (size_t i = first; i < std::min(first + kTile, members_.rows); ++i) {
                hopeful[count] = i;
                count += static_cast<size_t>(worth(scores[i - first]) >= fitness_[i]);
            }
            for (const size_t i : std::span(hopeful).first(count)) {
                challenge(i, worth(scores[i - first]));
            }
        }
    }

    [[nodiscard]] double worth(Ticks score) const {
        return static_cast<double>(score) * landscape_.tick;
    }

    void challenge(size_t i, double fitness) {
        for (size_t j = 0; j < point_.size(); ++j) point_[j] = trial(i, j);
        if (landscape_.penalty) fitness -= (*landscape_.penalty)(point_);
        if (fitness < fitness_[i] || max_abs(point_) == 0) return;
        for (size_t j = 0; j < point_.size(); ++j) members_[i][j] = trial(i, j);
        fitness_[i] = fitness;
        best_ = fitness > fitness_[best_] ? i : best_;
    }

    const Landscape& landscape_;
    Random random_;
    Matrix members_;
    Vector fitness_;
    Matrix trials_;  // each row is a tile, as the scorer reads it
    std::vector<float> scratch_;
    Vector point_ = Vector(members_.cols);
    size_t best_ = 0;
};

}  // namespace

Vector evolve(const Problem& problem, Values start, const EvolutionOptions& options,
              const Runner& runner, uint64_t seed, const std::optional<Penalty>& penalty,
              double tick) {
    const Landscape landscape{.scorer = Scorer(problem.rows, problem.weights),
                              .penalty = penalty,
                              .tick = tick,
                              .resolution = 0.5 * problem.typical_weight() * tick};
    const size_t size = options.population > 0
                            ? options.population
                            : padded(8 + (penalty ? 4 : 6) * problem.dim(), kTile);
    std::vector<Vector> points(options.restarts);
    Vector fitness(options.restarts, -std::numeric_limits<double>::infinity());
    const auto work = static_cast<double>(options.restarts * size * problem.rows.data.size());
    runner.for_work(work).for_each(options.restarts, [&](size_t run) {
        if (run > 0 && runner.late()) return;
        Population population(landscape, size, start, Random(seed, run));
        population.run(options.generations, runner);
        points[run] = population.best_point();
        fitness[run] = population.best_fitness();
    });
    return points[static_cast<size_t>(std::ranges::max_element(fitness) - fitness.begin())];
}

}  // namespace twosms
