// Tests of the core alone, for builds that cannot load Python: under the sanitizers, and for
// another processor. The digest that it prints must be the same on every build.
#include <array>
#include <bit>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <stdexcept>

#include "capi/capi.hpp"
#include "draws/steps.hpp"
#include "histories/effects.hpp"
#include "histories/moments.hpp"
#include "kernels/dispatch.hpp"
#include "search/boxes.hpp"
#include "search/cone_tree.hpp"
#include "search/conflicts.hpp"
#include "search/scorer.hpp"
#include "support/linalg.hpp"
#include "terms/terms.hpp"

namespace {

using namespace twosms;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

void expect(bool holds, const char* what) {
    if (!holds) throw std::logic_error(what);
}

struct Digest {
    uint64_t hash = 0;

    void add(Values values) {
        for (const double value : values) hash = mix(hash + std::bit_cast<uint64_t>(value));
    }
};

Matrix noisy_rows(size_t count, size_t dim, bool gridded, Random& random) {
    Matrix rows(count, dim);
    for (size_t i = 0; i < count; ++i) {
        double index = random.bell();
        for (double& value : rows[i]) {
            index += value = gridded ? std::round(random.bell()) : random.bell();
        }
        scale(rows[i], index > 0 ? 1 : -1);
    }
    return rows;
}

double plain_score(const Matrix& rows, Values weights, Values coef) {
    double sum = 0;
    for (size_t i = 0; i < rows.rows; ++i) {
        const double index = dot(rows[i], coef);
        if (index != 0) sum += index > 0 ? weights[i] : -weights[i];
    }
    return sum;
}

/// No random candidate beats a certificate or a bound, and the kernel scores each one rightly.
void test_search(const Runner& runner, Digest& digest) {
    Random random(1);
    for (size_t round = 0; round < 40; ++round) {
        const size_t dim = 1 + round % 10;
        const Matrix rows = noisy_rows(5 + 4 * round, dim, round % 3 == 0, random);
        Vector weights(rows.rows);
        for (double& weight : weights) weight = std::round(64 + 64 * random.bell()) / 64;
        const Solution found = Maximizer(rows, Matrix(0, dim))(
            Values(weights), {.budget = dim <= 5 ? kNoBudget : 3'000'000}, runner);
        expect(found.certified || dim > 5, "an unlimited search gave no proof");
        expect(plain_score(rows, weights, found.coef) == found.score, "the score is not attained");

        const Matrix candidates = noisy_rows(700, dim, round % 2 == 0, random);
        const Vector scores = score(rows, weights, candidates, Counting::sign, runner);
        for (size_t c = 0; c < candidates.rows; ++c) {
            expect(scores[c] == plain_score(rows, weights, candidates[c]), "a score is wrong");
            expect(scores[c] <= found.upper_bound, "a candidate beats the bound");
        }
        digest.add(std::array{found.score, found.upper_bound});
        if (dim > 2) digest.add(found.coef);  // the circle's last bits come from the C library
    }
}

/// From a panel's terms to every kind of draw.
void test_draws(const Runner& runner, Digest& digest) {
    constexpr size_t kPeople = 1200;
    constexpr size_t kPeriods = 6;
    Random random(2);
    Matrix x(kPeople * kPeriods, 3);
    std::vector<int8_t> y;
    std::vector<int64_t> period;
    std::vector<int64_t> starts{0};
    for (size_t i = 0; i < x.rows; ++i) {
        for (double& value : x[i]) value = random.bell();
        y.push_back(static_cast<int8_t>(x[i][0] + x[i][1] > random.bell()));
        period.push_back(static_cast<int64_t>(i % kPeriods));
        if ((i + 1) % kPeriods == 0) starts.push_back(static_cast<int64_t>(i + 1));
    }
    const Panel panel{.y = y, .x = x, .period = period, .starts = starts};
    const Terms terms = build_terms(panel, {TermKind::step_two, false}, runner);
    const Vector ones(terms.lag.size(), 1.0);
    const Membership members{.weights = ones, .unit = terms.entity};
    const Vector start{0.6, 0.8, 0};
    const Matrix constraints(0, 3);
    const Interval range{.low = -kInfinity, .high = kInfinity};
    Penalty penalty{.centre = start, .curvature = Matrix(3, 3)};
    for (size_t j = 0; j < 3; ++j) penalty.curvature[j][j] = 200;

    const Resampling plan{3, 2 * kPeople, kPeople, 2 * kPeople, 0, 1};
    const Matrix unit = identity(3);
    const SecondStep second{terms.rows, terms.lag, terms.gaps, Shape::biweight,
                            unit,       unit,      range,      0.3};
    const std::vector<std::vector<Step>> chains{
        {redone_direction_step(terms.rows, members, constraints, start, {}, plan, runner),
         smoothing_step(terms.rows, members, {Domain::sphere, 0.3, constraints}),
         redone_gamma_step(second, members, start)},
        {direction_step(terms.rows, members, {start.data(), 1, 3}, start, penalty, {}),
         gamma_step(times(terms.rows, start), members, range, 0, 50)},
    };
    for (const std::vector<Step>& steps : chains) {
        const Matrix draws = run_draws(steps, plan, 0, 40, runner);
        for (size_t n = 0; n < draws.rows; ++n) {
            expect(draws[n][0] > 0.3 && draws[n][1] > 0.3, "a draw is far from the truth");
        }
        digest.add(draws.data);
    }
}

template <class Tree>
Best searched_by(const Problem& problem) {
    Best best(true);
    Meter meter(kNoBudget, Runner());
    Frontier<Tree> frontier(problem);
    while (frontier.has_work(best)) frontier.advance(kNoBudget, best, meter);
    expect(frontier.bound() > best.limit(), "a tree left a region undecided");
    return best;
}

/// Each tree alone, with no good point to start from, finds the same best cells as the others.
void test_trees() {
    Random random(5);
    for (size_t round = 0; round < 18; ++round) {
        const size_t dim = 3 + round % 3;
        const Matrix rows =
            noisy_rows(round == 3 ? 600 : 60 + 5 * round, dim, round % 2 == 0, random);
        Vector weights(rows.rows, 1.0);
        if (round % 4 > 1) std::ranges::generate(weights, [&] { return 1 + random.bell(); });
        const Prepared prepared(rows, Matrix(0, dim), Coordinates::whitened);
        const Problem problem = prepared.problem(prepared.ticks(weights).ticks);
        const Best boxes = searched_by<BoxTree>(problem);
        const Best conflicts = searched_by<ConflictTree>(problem);
        const auto same_cell = [](const auto& a, const auto& b) { return a.first == b.first; };
        const auto same_as_boxes = [&](const Best& other) {
            return boxes.loss() == other.loss() &&
                   std::ranges::equal(boxes.cells(), other.cells(), same_cell);
        };
        expect(same_as_boxes(conflicts), "boxes and conflicts disagree");
        expect(same_as_boxes(searched_by<ConeTree>(problem)), "boxes and cones disagree");
    }
}

/// Where a column is mostly rounding, the proof passes through every tree.
void test_thin_cells(const Runner& runner, Digest& digest) {
    Random random(6);
    for (size_t round = 0; round < 12; ++round) {
        const size_t dim = 3 + round % 2;
        Matrix rows = noisy_rows(20 + 10 * round, dim, round % 3 == 0, random);
        for (size_t i = 0; i < rows.rows; i += 1 + round % 2)
            rows[i][0] *= i % 7 > 0 ? 1e-14 : 1e14;
        const Vector ones(rows.rows, 1.0);
        const Solution found = Maximizer(rows, Matrix(0, dim))(Values(ones), {}, runner);
        expect(found.certified, "thin cells left no proof");
        expect(plain_score(rows, ones, found.coef) == found.score, "the score is not attained");
        digest.add(found.coef);
    }
}

void test_interruption() {
    Random random(3);
    const Matrix rows = noisy_rows(3000, 14, false, random);
    const Vector ones(rows.rows, 1.0);
    const Runner runner(3, [] { throw std::range_error("stop"); });
    try {
        const Solution found =
            Maximizer(rows, Matrix(0, 14))(Values(ones), {.budget = kNoBudget}, runner);
        expect(found.coef.empty(), "the search ignored the request to stop");
    } catch (const std::range_error&) {
        return;
    }
}

void test_c_interface() {
    const twosms_api& api = c_api();
    std::array rows{1.0, 0.0, 0.0, 1.0, -1.0, -1.0};
    std::array<double, 2> coef{};
    twosms_problem* problem = nullptr;
    twosms_solution solution{};
    expect(api.prepare(rows.data(), 3, 2, &problem) == TWOSMS_OK, api.last_error());
    api.maximize(problem, nullptr, TWOSMS_DEFAULT_BUDGET, 1, coef.data(), &solution);
    api.release(problem);
    expect(solution.score == 1 && solution.certified == 1, "two of three rows can be right");

    const std::array signs{-1.0, 0.0, 0.0, -1.0, 1.0, 1.0};
    expect(api.prepare_constrained(rows.data(), 3, 2, signs.data(), 2, &problem) == TWOSMS_OK,
           api.last_error());
    api.maximize_from(problem, nullptr, coef.data(), TWOSMS_NO_BUDGET, 60, 1, coef.data(),
                      &solution);
    api.release(problem);
    expect(solution.score == -1 && coef[0] < 0 && coef[1] < 0, "the constraints were ignored");
    expect(
        api.prepare_constrained(rows.data(), 3, 2, signs.data(), 3, &problem) == TWOSMS_BAD_INPUT,
        "infeasible constraints were accepted");
    rows[0] = kInfinity;
    expect(api.prepare(rows.data(), 3, 2, &problem) == TWOSMS_BAD_INPUT, "infinity was accepted");
}

/// Weighted by their probabilities at one α, the histories of a block have moments that sum to
/// zero. They stay out of the digest, because the working model takes the system's exponential.
void test_histories(const Runner& runner) {
    const Vector coef{0.7, 1.2};
    for (const size_t periods : {3U, 4U, 8U}) {
        Matrix rows(0, 2);
        std::vector<int64_t> starts{0};
        std::vector<int64_t> outcomes;
        Vector chances;
        for (size_t h = 2; h + 2 < size_t{2} << periods; h += 2) {
            double chance = 1;
            for (size_t t = 0; t < periods; ++t) {
                const auto x = static_cast<double>(t % 3);
                rows.append(Vector{x, 1});
                const double index = coef[0] * x + ((h >> t) % 2 == 1 ? coef[1] : 0) - 2;
                chance /= 1 + std::exp((h >> (t + 1)) % 2 == 1 ? -index : index);
            }
            starts.push_back(static_cast<int64_t>(rows.rows));
            outcomes.push_back(static_cast<int64_t>(h));
            chances.push_back(chance);
        }
        const auto count = static_cast<int64_t>(outcomes.size());
        const std::array<int64_t, 3> groups{0, count * 2 / 3, count};
        const Blocks blocks{
            .rows = rows, .starts = starts, .outcomes = outcomes, .weights = chances};
        const MomentSums sums = sum_moments(blocks, coef, groups, true, runner);
        expect(max_abs(sums.moments[0]) > 1e-3, "the moments vanish");
        expect(max_abs(combine(sums.moments, Vector{1, 1})) < 1e-8, "the moments have a mean");
    }
}

/// Effects and rivals' moments stay within their scratch space, for each memory and length.
void test_findings(const Runner& runner) {
    const Vector coef{0.7, 0.4, 1.2};
    for (const size_t memory : {1U, 2U}) {
        Matrix rows(0, 3);
        std::vector<int64_t> starts{0};
        for (size_t periods = 2 + memory; periods <= kLongestBlock; ++periods) {
            for (size_t t = 0; t < periods; ++t) {
                rows.append(Vector{25 * (static_cast<double>(t % 3) - 1), 1, 1});
            }
            starts.push_back(static_cast<int64_t>(rows.rows));
        }
        const std::vector<int64_t> outcomes(starts.size() - 1, 5);
        const Vector ones(rows.rows, 1.0);
        const Blocks blocks{.rows = rows,
                            .lags = 2,
                            .memory = memory,
                            .starts = starts,
                            .outcomes = outcomes,
                            .weights = ones};
        const std::array<int64_t, 2> all{0, static_cast<int64_t>(outcomes.size())};
        expect(norm(sum_moments(blocks, coef, all, true, runner, true).slopes.data) > 0,
               "the slopes vanish");
        const std::array<Change, 1> lag{};
        const EffectSums sums = sum_effects(blocks, {.shares = ones}, coef, lag, runner);
        expect(norm(sums.estimates.data) > 0 && sums.bias[0] > 0, "the effects vanish");
    }
}

uint64_t digest_of_tests(size_t threads) {
    Digest digest;
    test_search(Runner(threads), digest);
    test_thin_cells(Runner(threads), digest);
    test_draws(Runner(threads), digest);
    test_histories(Runner(threads));
    test_findings(Runner(threads));
    return digest.hash;
}

}  // namespace

int main() try {
    test_trees();
    test_interruption();
    test_c_interface();
    const uint64_t digest = digest_of_tests(1);
    for (const std::string& name : variants()) {
        use_variant(name);
        expect(digest_of_tests(3) == digest, "a variant or a thread count changed the bits");
    }
    std::printf("digest %s\n", std::to_string(digest).c_str());
    return EXIT_SUCCESS;
} catch (const std::exception& error) {
    std::printf("failed: %s\n", error.what());
    return EXIT_FAILURE;
}
