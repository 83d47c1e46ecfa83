#include "probit/likelihood.hpp"

#include <algorithm>
#include <utility>

#include "probit/quadrature.hpp"

namespace twosms {
namespace {

/// Adds factor v v' to the lower triangle of a square matrix, whose side may exceed v's length.
void add_outer(std::span<double> square, size_t side, double factor, Values v) {
    for (size_t j = 0; j < v.size(); ++j) {
        add_scaled(square.subspan(j * side, j + 1), factor * v[j], v);
    }
}

/// The sums of one group.
///
/// Given u, the model is a plain probit in which u is one more regressor. The score is the
/// posterior mean of that probit's score. The information is the posterior mean of its
/// information, less the posterior variance of its score (Louis 1982).
class GroupSums {
  public:
    GroupSums(const ProbitSample& sample, Values parameters, double digits, ProbitSums& sums,
              size_t group)
        : sample_(sample),
          coef_(parameters.first(sample.rows.cols)),
          sigma_(parameters.back()),
          side_(parameters.size()),
          quadrature_(digits),
          loglik_(sums.loglik[group]),
          nodes_(sums.nodes[group]),
          score_(sums.scores[group]),
          information_(sums.information[group]) {}

    void add(size_t individual) {
        const auto first = static_cast<size_t>(sample_.starts[individual]);
        const auto periods = static_cast<size_t>(sample_.starts[individual + 1]) - first;
        const MatrixView rows{sample_.rows[first].data(), periods, coef_.size()};
        const Values signs = sample_.signs.subspan(first, periods);
        const double weight = sample_.weights[individual];

        const Vector index = times(rows, coef_);
        Vector loading = to_vector(signs);
        scale(loading, sigma_);
        loglik_ += weight * quadrature_.integrate(index, loading);
        nodes_ += static_cast<double>(quadrature_.nodes().size());
        add_mean_information(rows, signs, weight);
        add_scores(rows, signs, weight);
    }

    /// Only the lower triangle of the information is summed. This copies it to the upper.
    void finish() {
        for (size_t j = 0; j < side_; ++j) {
            for (size_t l = 0; l < j; ++l) {
                information_[l * side_ + j] = information_[j * side_ + l];
            }
        }
    }

  private:
    void add_mean_information(MatrixView rows, Values signs, double weight) {
        const auto nodes = quadrature_.nodes();
        const MatrixView curvatures = quadrature_.curvatures();
        const std::span<double> sigma_row = information_.last(side_);
        for (size_t t = 0; t < rows.rows; ++t) {
            std::array<double, 3> means{};  // of the curvature times 1, u and u²
            for (size_t n = 0; n < nodes.size(); ++n) {
                const double part = nodes[n].share * curvatures[n][t];
                means[0] += part;
                means[1] += part * nodes[n].u;
                means[2] += part * nodes[n].u * nodes[n].u;
            }
            add_outer(information_, side_, weight * means[0], rows[t]);
            add_scaled(sigma_row.first(rows.cols), weight * means[1] * signs[t], rows[t]);
            sigma_row.back() += weight * means[2];
        }
    }

    /// Adds their mean to the score, and takes their variance from the information.
    void add_scores(MatrixView rows, Values signs, double weight) {
        const auto nodes = quadrature_.nodes();
        Matrix scores(nodes.size(), side_);
        Vector mean(side_);
        for (size_t n = 0; n < nodes.size(); ++n) {
            const Values slopes = quadrature_.slopes()[n];
            for (size_t t = 0; t < rows.rows; ++t) {
                if (slopes[t] != 0) add_scaled(scores[n].first(rows.cols), slopes[t], rows[t]);
            }
            scores[n].back() = nodes[n].u * dot(signs, slopes);
            add_scaled(mean, nodes[n].share, scores[n]);
        }
        add_scaled(score_, weight, mean);
        for (size_t n = 0; n < nodes.size(); ++n) {
            add_scaled(scores[n], -1, mean);
            add_outer(information_, side_, -weight * nodes[n].share, scores[n]);
        }
    }

    const ProbitSample& sample_;
    Values coef_;
    double sigma_;
    size_t side_;
    Quadrature quadrature_;
    double& loglik_;
    double& nodes_;
    std::span<double> score_;
    std::span<double> information_;
};

}  // namespace

ProbitSums sum_probit(const ProbitSample& sample, Values parameters,
                      std::span<const int64_t> members, std::span<const int64_t> groups,
                      double digits, const Runner& runner) {
    const size_t count = groups.size() - 1;
    const size_t side = parameters.size();
    ProbitSums sums{.loglik = Vector(count),
                    .scores = Matrix(count, side),
                    .information = Matrix(count, side * side),
                    .nodes = Vector(count)};
    const Runner workers = runner.for_work(5000.0 * static_cast<double>(members.size()));
    workers.for_each(count, [&](size_t g) {
        GroupSums group(sample, parameters, digits, sums, g);
        for (auto m = static_cast<size_t>(groups[g]); std::cmp_less(m, groups[g + 1]); ++m) {
            group.add(static_cast<size_t>(members[m]));
            workers.poll();
        }
        group.finish();
    });
    return sums;
}

}  // namespace twosms
