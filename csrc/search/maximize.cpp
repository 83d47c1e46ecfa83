#include "search/maximize.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "search/cone.hpp"
#include "search/costs.hpp"
#include "search/explore.hpp"
#include "search/proof.hpp"
#include "search/ties.hpp"
#include "search/walk.hpp"
#include "support/checks.hpp"
#include "support/linalg.hpp"

namespace twosms {
namespace {

Vector first_guess(const Prepared& prepared, const Problem& problem) {
    if (prepared.walls().rows > 0) {
        ConePoint inside = widest_point(prepared.walls());
        require(inside.status == ConePoint::Status::found,
                "The bounds or constraints leave no room on the scale of these regressors. Widen "
                "them.");
        return std::move(inside.point);
    }
    const Vector mean = problem.mean_direction();
    return max_abs(mean) > 0 ? mean : generic_direction(problem.dim());
}

/// The work on good points that is enough for this size of problem, within what is allowed.
Work worth_exploring(const Problem& problem, double allowed, const Runner& runner) {
    const auto enough =
        static_cast<double>(8 * problem.dim() * problem.dim() * shortest_walk(problem));
    const double half_the_time = std::max(0.0, 5e8 * runner.seconds_left());
    return static_cast<Work>(std::min({enough, allowed, half_the_time}));
}

/// Finds a good point, and then proves or improves it. Returns a lower bound on the loss.
Ticks search(const Problem& problem, Best& best, const Solver& solver, const Runner& runner,
             const Listener& listener) {
    const size_t dim = problem.dim();
    listener(best.loss(), 0);
    if (problem.size() > 0 && dim > (solver.prove ? 2U : 1U)) {
        best.offer(problem, evolve(problem, best.point(), solver.evolution, runner));
    }
    if (!solver.prove && dim > 1) return 0;

    // A proof far beyond its budget gets a tenth of it, for the sake of a bound.
    const auto budget = static_cast<double>(solver.budget);
    const double forecast =
        proof_work(problem, static_cast<double>(best.loss()) / weight_of_wrong_row(problem, best));
    const bool hopeless = solver.budget < kNoBudget && forecast > 20 * budget;
    Meter meter(hopeless ? solver.budget / 10 : solver.budget, runner, listener);
    meter.report(best.loss(), 0);
    if (dim > 2 && best.loss() > 0) {  // a proof is the quicker for a good point to beat
        explore(problem, best, worth_exploring(problem, std::min(forecast, budget) / 16, runner),
                runner);
    }
    const Proof proof = prove(problem, best, meter);
    if (dim > 2 && proof.bound < best.loss()) {
        meter.report(best.loss(), proof.bound);
        const double allowed = 5e7 + budget * (hopeless ? 0.8 : 0.15);
        explore(problem, best, worth_exploring(problem, allowed, runner), runner);
    }
    return std::min(proof.bound, best.loss());
}

/// Every loss is a multiple of this.
Ticks loss_step(const Problem& problem) {
    Ticks step = 0;
    for (const Ticks weight : problem.weights) {
        if (step != 1 && weight != step) step = std::gcd(step, weight);
    }
    return std::max<Ticks>(step, 1);
}

/// Moves a point slightly if it lies on a row whose weights cancel, so that every row has a sign.
void step_off_planes(const Prepared& prepared, const Problem& problem, Vector& point) {
    const auto clearance = [&](const Matrix& rows) {
        double least = 1;
        for (size_t i = 0; i < rows.rows; ++i)
            least = std::min(least, std::abs(dot(rows[i], point)));
        return least;
    };
    if (clearance(prepared.rows()) > kLeastMargin) return;
    add_scaled(point, std::min(1e-9, clearance(problem.rows) / 2), generic_direction(point.size()));
}

Matrix copy_of(MatrixView rows) {
    Matrix copy(rows.rows, rows.cols);
    std::ranges::copy(rows.flat(), copy.data.begin());
    return copy;
}

}  // namespace

Maximizer::Maximizer(MatrixView rows, MatrixView walls)
    : rows_(copy_of(checked_rows(rows))), prepared_(rows, walls, Coordinates::whitened) {}

// The start is known by the rows that it signs rightly. Where it lies on some planes, its score is
// the mean of those on either side. Both are offered, and so is the cell where all those are right.
void Maximizer::offer_start(Values start, std::span<const Ticks> weights, const Problem& problem,
                            Best& best) const {
    require(start.size() == rows_.cols, "start needs one entry for each column of rows.");
    check_finite({start.data(), start.size(), 1}, "start");
    require(max_abs(start) > 0, "start is all zeros, which is no direction.");
    Vector unit = to_vector(start);
    normalise(unit);
    const Vector aside = generic_direction(unit.size());
    for (const double side : {0, 1, -1}) {
        std::vector<Ticks> right(rows_.rows);
        for (size_t i = 0; i < rows_.rows; ++i) {
            double size = 0;
            for (size_t j = 0; j < unit.size(); ++j) size += std::abs(rows_[i][j] * unit[j]);
            double index = dot(rows_[i], unit);
            if (std::abs(index) <= 1e-9 * size)
                index = side == 0 ? static_cast<double>(weights[i]) : side * dot(rows_[i], aside);
            if ((index > 0) == (weights[i] > 0)) right[i] = weights[i];
        }
        ConePoint inside = widest_point(Problem(prepared_.rows(), prepared_.merge(right)).rows);
        if (inside.status == ConePoint::Status::found) best.offer(problem, std::move(inside.point));
    }
}

Solution Maximizer::operator()(Values weights, const Solver& solver, const Runner& runner,
                               const Steering& steering) const {
    check_weights(weights, rows_.rows);
    const TickWeights ticks = prepared_.ticks(weights);
    const Problem problem(prepared_.rows(), prepared_.merge(ticks.ticks));

    Best best(true);
    best.offer(problem, first_guess(prepared_, problem));
    if (steering.starts.rows > 0) offer_start(steering.starts[0], ticks.ticks, problem, best);
    const auto score_at = [&, step = loss_step(problem)](Ticks loss) {
        return problem.total - 2 * ((loss + step - 1) / step * step) - prepared_.wall_score();
    };
    const Ticks least_loss = search(problem, best, solver, runner, [&](Ticks loss, Ticks bound) {
        if (steering.progress == nullptr) return;
        steering.progress->report(ticks.value(score_at(loss)), ticks.value(score_at(bound)));
    });
    Vector point = break_ties(problem, best, runner);
    step_off_planes(prepared_, problem, point);

    // The certificate rests on the score of the returned point on the caller's own rows.
    Vector coef = prepared_.to_caller(point);
    Ticks score = 0;
    for (size_t i = 0; i < rows_.rows; ++i) {
        const double index = dot(rows_[i], coef);
        score += ticks.ticks[i] * (static_cast<Ticks>(index > 0) - static_cast<Ticks>(index < 0));
    }
    const Ticks bound = std::max(score, score_at(least_loss));
    return {.coef = std::move(coef),
            .score = ticks.value(score),
            .upper_bound = ticks.value(bound),
            .certified = score == bound};
}

std::vector<Solution> Maximizer::operator()(MatrixView weights, const Solver& solver,
                                            const Runner& runner, const Steering& steering) const {
    require(steering.starts.rows <= 1 || steering.starts.rows == weights.rows,
            "start needs one row, or one for each row of weights.");
    std::vector<Solution> solutions(weights.rows);
    const bool many = weights.rows >= 4;
    const Runner outer = many ? runner : runner.serial();
    const Runner inner = many ? runner.serial() : runner;
    std::atomic<size_t> running = 0;
    std::atomic<size_t> unsolved = weights.rows;
    outer.for_each(weights.rows, [&](size_t n) {
        const double share = static_cast<double>(++running) / static_cast<double>(unsolved);
        Steering own = steering;
        if (own.starts.rows > 1) own.starts = {own.starts[n].data(), 1, own.starts.cols};
        solutions[n] =
            (*this)(weights[n], solver, inner.within(share * runner.seconds_left()), own);
        --running;
        --unsolved;
        if (steering.progress != nullptr) steering.progress->count_solved();
    });
    return solutions;
}

}  // namespace twosms
