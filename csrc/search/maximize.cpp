#include "search/maximize.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "search/cone.hpp"
#include "search/proof.hpp"
#include "search/strategy.hpp"
#include "search/ties.hpp"
#include "support/checks.hpp"
#include "support/linalg.hpp"

namespace twosms {
namespace {

Vector first_guess(const Prepared& prepared, const Problem& problem) {
    if (prepared.constraints().rows > 0) {
        ConePoint inside = widest_point(prepared.constraints());
        if (inside.status == ConePoint::Status::found) return std::move(inside.point);
    }
    const Vector mean = problem.mean_direction();
    return max_abs(mean) > 0 ? mean : generic_direction(problem.dim());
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

/// The one answer among the best cells, in the caller's coordinates.
Vector chosen_point(const Prepared& prepared, const Problem& problem, const Findings& found,
                    const Runner& runner) {
    if (found.is_thin()) return prepared.from_original(break_thin_ties(problem, found.originals));
    Vector point = break_ties(problem, found.whitened, runner);
    step_off_planes(prepared, problem, point);
    return prepared.from_whitened(point);
}

Matrix copy_of(MatrixView rows) {
    Matrix copy(rows.rows, rows.cols);
    std::ranges::copy(rows.flat(), copy.data.begin());
    return copy;
}

}  // namespace

Maximizer::Maximizer(MatrixView rows, MatrixView constraints)
    : rows_(copy_of(checked_rows(rows))),
      constraints_(copy_of(constraints)),
      prepared_(rows, constraints, Coordinates::whitened) {
    for (size_t i = 0; i < constraints_.rows; ++i) normalise(constraints_[i]);
}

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
            const Product product = product_of(rows_[i], unit);
            double index = product.value;
            if (product.is_within(kNegligible))
                index = side == 0 ? static_cast<double>(weights[i]) : side * dot(rows_[i], aside);
            if ((index > 0) == (weights[i] > 0)) right[i] = weights[i];
        }
        ConePoint inside = widest_point(Problem(prepared_.rows(), prepared_.merge(right)).rows);
        if (inside.status == ConePoint::Status::found) best.offer(problem, std::move(inside.point));
    }
}

Ticks Maximizer::score_of(Values coef, std::span<const Ticks> weights) const {
    Ticks score = 0;
    for (size_t i = 0; i < rows_.rows; ++i) {
        const double index = dot(rows_[i], coef);
        score += weights[i] * (static_cast<Ticks>(index > 0) - static_cast<Ticks>(index < 0));
    }
    return score;
}

bool Maximizer::is_allowed(Values coef) const {
    return std::ranges::all_of(times(constraints_, coef), [](double index) { return index > 0; });
}

Ticks Maximizer::sum_of_sizes(std::span<const Ticks> weights) const {
    Ticks sum = 0;
    for (size_t i = 0; i < rows_.rows; ++i) sum += max_abs(rows_[i]) > 0 ? std::abs(weights[i]) : 0;
    return sum;
}

bool Maximizer::has_clear_signs(Values coef) const {
    for (const Matrix* rows : {&rows_, &constraints_}) {
        for (size_t i = 0; i < rows->rows; ++i) {
            const Values row = (*rows)[i];
            if (max_abs(row) > 0 && product_of(row, coef).is_within(10 * kNegligible)) return false;
        }
    }
    return true;
}

void Maximizer::keep_if_better(Vector rival, std::span<const Ticks> weights, Vector& coef,
                               Ticks& score) const {
    normalise(rival);
    const Ticks rival_score = score_of(rival, weights);
    if (!is_allowed(rival) || (is_allowed(coef) && rival_score <= score)) return;
    coef = std::move(rival);
    score = rival_score;
}

Solution Maximizer::operator()(Values weights, const Solver& solver, const Runner& runner,
                               const Steering& steering) const {
    check_weights(weights, rows_.rows);
    const TickWeights ticks = prepared_.ticks(weights);
    const Problem problem = prepared_.problem(ticks.ticks);

    Findings found;
    found.whitened.offer(problem, first_guess(prepared_, problem));
    if (steering.starts.rows > 0)
        offer_start(steering.starts[0], ticks.ticks, problem, found.whitened);
    const auto score_at = [&, step = loss_step(problem)](Ticks loss) {
        return problem.total - 2 * ((loss + step - 1) / step * step) - prepared_.constraint_score();
    };
    const Listener listener = [&](Ticks loss, Ticks bound) {
        if (steering.progress == nullptr) return;
        steering.progress->report(ticks.value(score_at(loss)), ticks.value(score_at(bound)));
    };
    Ticks least_loss = find_and_prove(problem, found, solver, runner, listener);
    Vector coef = chosen_point(prepared_, problem, found, runner);
    Ticks score = score_of(coef, ticks.ticks);

    // Whitening can magnify a cell that no point in the caller's coordinates is able to hit.
    const bool missed = score < score_at(found.loss()) || !is_allowed(coef);
    if (missed && solver.prove && !found.is_thin() && can_use_cones(problem)) {
        Findings again;
        Meter meter(solver.budget, runner, listener);
        least_loss = prove_by_cones(problem, least_loss, again.whitened, again.originals, meter);
        if (!again.originals.cells().empty()) {
            keep_if_better(prepared_.from_original(break_thin_ties(problem, again.originals)),
                           ticks.ticks, coef, score);
        }
    }
    // A start can lie in a cell too thin for `offer_start`, and the search may have missed it.
    if (steering.starts.rows > 0 && has_clear_signs(steering.starts[0])) {
        keep_if_better(to_vector(steering.starts[0]), ticks.ticks, coef, score);
    }
    require(
        is_allowed(coef),
        "The bounds or constraints leave no room on the scale of these regressors. Widen them.");

    // The certificate rests on the score of the returned point on the caller's own rows. A point
    // that beats the bound refutes the proof, which leaves only the bound that needs none.
    Ticks bound = score_at(least_loss);
    if (score > bound || prepared_.has_lost_values()) bound = sum_of_sizes(ticks.ticks);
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
