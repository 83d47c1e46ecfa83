#include "draws/steps.hpp"

#include "search/proof.hpp"

namespace twosms {
namespace {

/// What a draw says when it says nothing about gamma: each end of the range in turn.
double either_end(Interval range, size_t draw) {
    return draw % 2 == 0 ? range.low : range.high;
}

class DirectionSearch {
  public:
    DirectionSearch(MatrixView rows, MatrixView walls, Values start, std::optional<Penalty> penalty,
                    Solver solver)
        : prepared_(rows, walls, Coordinates::as_given),
          start_(to_vector(start)),
          penalty_(std::move(penalty)),
          solver_(solver) {
        solver_.evolution.restarts = 1;
        if (prepared_.dim() == 2 && solver.prove) circle_.emplace(prepared_.rows(), penalty_);
    }

    Vector operator()(Values weights, size_t draw, const Runner& runner) const {
        const TickWeights ticks = prepared_.ticks(weights);
        const std::vector<Ticks> net = prepared_.merge(ticks.ticks);
        if (prepared_.dim() == 1) {
            const double pull = static_cast<double>(net[0]) * prepared_.rows()[0][0];
            return {pull > 0 || (pull == 0 && draw % 2 == 0) ? 1.0 : -1.0};
        }
        if (circle_) return circle_->best(net, ticks.value(1));

        const Problem problem(prepared_.rows(), net);
        const double tick = penalty_ ? ticks.value(1) : 1;
        Vector point = evolve(problem, start_, solver_.evolution, runner, draw, penalty_, tick);
        if (penalty_ || solver_.budget != kNoBudget) return point;

        // A proof costs several evolutions, so only the solver without a budget gives draws one.
        Best best(false);
        best.offer(problem, point);
        Meter meter(kNoBudget, runner);
        prove(problem, best, meter);
        return best.point();
    }

  private:
    Prepared prepared_;
    Vector start_;
    std::optional<Penalty> penalty_;
    Solver solver_;
    std::optional<Circle> circle_;
};

void extend(Vector& estimates, const Vector& more) {
    estimates.insert(estimates.end(), more.begin(), more.end());
}

}  // namespace

Step direction_step(MatrixView rows, Membership terms, MatrixView walls, Values start,
                    std::optional<Penalty> penalty, Solver solver) {
    return [terms, search = DirectionSearch(rows, walls, start, std::move(penalty), solver)](
               Values units, size_t draw, const Runner& runner, Vector& estimates) {
        extend(estimates, search(terms.reweighted(units), draw, runner));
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

Step smooth_step(Link link, MatrixView rows, Membership terms, Terrain terrain, Values start) {
    return [=](Values units, size_t draw, const Runner& runner, Vector& estimates) {
        Objective objective(link, rows, terms.reweighted(units));
        if (link == Link::logit) {
            extend(estimates, climb(objective, terrain, start, runner).point);
        } else if (rows.cols > 1) {
            extend(estimates, highest_peak(objective, terrain, start, 0, runner).point);
        } else {  // only the sign is free
            Derivatives at;
            objective.evaluate(start, terrain.bandwidth, at);
            const bool stays =
                terrain.walls.rows > 0 || at.value > 0 || (at.value == 0 && draw % 2 == 0);
            estimates.push_back(stays ? start[0] : -start[0]);
        }
    };
}

Step smooth_gamma_step(SecondStep second, Membership terms, Interval range, double start) {
    return [=](Values units, size_t draw, const Runner& runner, Vector& estimates) {
        const double gamma =
            smooth_gamma(second, terms.reweighted(units), estimates, start, range, 0, runner);
        estimates.push_back(std::isnan(gamma) ? either_end(range, draw) : gamma);
    };
}

Matrix run_draws(std::span<const Step> steps, const Resampling& plan, size_t first, size_t count,
                 const Runner& runner) {
    std::vector<Vector> draws(count);
    const Runner serial = runner.serial();
    runner.for_work(30.0 * static_cast<double>(count * plan.active)).for_each(count, [&](size_t n) {
        const Vector units = plan.unit_weights(first + n);
        for (const Step& step : steps) step(units, first + n, serial, draws[n]);
    });
    Matrix result(0, count > 0 ? draws[0].size() : 0);
    for (const Vector& draw : draws) result.append(draw);
    return result;
}

}  // namespace twosms
