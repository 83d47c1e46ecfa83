#include "draws/steps.hpp"

#include "draws/nearby.hpp"
#include "smooth/newton.hpp"

namespace twosms {

Step redone_direction_step(MatrixView rows, Membership terms, MatrixView constraints, Values start,
                           Solver solver, const Resampling& plan, const Runner& runner) {
    return [search = NearbySearch(rows, terms, constraints, start, solver, plan, runner)](
               Values units, size_t draw, const Runner& serial, Vector& estimates) {
        estimates = search(units, draw, serial);
    };
}

Step smoothing_step(MatrixView rows, Membership terms, SearchSpace space) {
    return [=](Values units, size_t /*draw*/, const Runner& runner, Vector& estimates) {
        Objective objective(Link::smooth_sign, rows, terms.reweighted(units));
        estimates = highest_peak(objective, space, estimates, 0, runner).point;
    };
}

Step redone_gamma_step(const SecondStep& second, Membership terms, Values start) {
    return [search = GammaSearch(second, terms, start)](Values units, size_t draw,
                                                        const Runner& runner, Vector& estimates) {
        estimates.push_back(search(units, estimates, draw, runner));
    };
}

Step logit_step(MatrixView rows, Membership terms, SearchSpace space, Values start) {
    return [=](Values units, size_t /*draw*/, const Runner& runner, Vector& estimates) {
        Objective objective(Link::logit, rows, terms.reweighted(units));
        estimates = climb(objective, space, start, runner).point;
    };
}

Step direction_step(MatrixView rows, Membership terms, MatrixView constraints, Values start,
                    std::optional<Penalty> penalty, Solver solver) {
    DirectionSearch search(rows, constraints, start, solver, Pick::inside, std::move(penalty));
    return [terms, search = std::move(search)](Values units, size_t draw, const Runner& runner,
                                               Vector& estimates) {
        estimates = search(terms.reweighted(units), draw, runner);
    };
}

Step gamma_step(Values knots, Membership terms, Interval range, double centre, double curvature) {
    return [=, line = Line(knots, range)](Values units, size_t draw, const Runner& /*runner*/,
                                          Vector& estimates) {
        const Vector weights = terms.reweighted(units);
        if (curvature > 0) {
            estimates.push_back(line.best(weights, centre, curvature));
            return;
        }
        const Interval best = line.best(weights);
        const bool flat = best.low == range.low && best.high == range.high;
        estimates.push_back(flat ? either_end(range, draw) : (best.low + best.high) / 2);
    };
}

Matrix run_draws(std::span<const Step> steps, const Resampling& plan, size_t first, size_t count,
                 const Runner& runner) {
    std::vector<Vector> draws(count);
    const Resampler resample(plan);
    const Runner serial = runner.serial();
    runner.for_each(count, [&](size_t n) {
        const Vector units = resample(first + n);
        for (const Step& step : steps) step(units, first + n, serial, draws[n]);
    });
    Matrix result(0, count > 0 ? draws[0].size() : 0);
    for (const Vector& draw : draws) result.append(draw);
    return result;
}

}  // namespace twosms
