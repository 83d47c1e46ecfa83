#include "search/problem.hpp"

#include "support/order.hpp"
#include "support/random.hpp"

namespace twosms {

Problem::Problem(MatrixView unit_rows, std::span<const Ticks> net_weights)
    : rows(unit_rows.rows, unit_rows.cols), weights(unit_rows.rows) {
    size_t kept = 0;
    for (size_t i = 0; i < unit_rows.rows; ++i) {
        const double sign = std::copysign(1.0, static_cast<double>(net_weights[i]));
        for (size_t j = 0; j < rows.cols; ++j) rows[kept][j] = sign * unit_rows[i][j];
        weights[kept] = std::abs(net_weights[i]);
        total += weights[kept];
        kept += static_cast<size_t>(net_weights[i] != 0);
    }
    rows.rows = kept;
    rows.data.resize(kept * rows.cols);
    weights.resize(kept);
}

double Problem::typical_weight() const {
    return median(Vector(weights.begin(), weights.end()), 1);
}

double Problem::losable_weight(Ticks loss) const {
    Ticks sum = 0;
    Ticks count = 0;
    for (const Ticks weight : weights) {
        sum += weight <= loss ? weight : 0;
        count += weight <= loss ? 1 : 0;
    }
    return count > 0 ? static_cast<double>(sum) / static_cast<double>(count)
                     : 1 + static_cast<double>(loss);
}

Vector Problem::mean_direction() const {
    Vector mean(dim());
    for (size_t i = 0; i < size(); ++i) add_scaled(mean, static_cast<double>(weights[i]), rows[i]);
    if (norm(mean) < 1e-9 * static_cast<double>(total)) return Vector(dim());
    normalise(mean);
    return mean;
}

Ticks Best::offer(const Problem& problem, Vector point) {
    normalise(point);
    Ticks loss = 0;
    uint64_t cell = 0;
    for (size_t i = 0; i < problem.size(); ++i) {
        const bool wrong = !(dot(problem.rows[i], point) > kLeastMargin);
        loss += static_cast<Ticks>(wrong) * problem.weights[i];
        cell += static_cast<uint64_t>(wrong) * mix(i + 1);
    }
    record(loss, cell, point);
    return loss;
}

void Best::absorb(const Best& other) {
    for (const auto& [cell, point] : other.cells_) record(other.loss_, cell, point);
}

void Best::record(Ticks loss, uint64_t cell, const Vector& point) {
    if (loss > limit_) return;
    if (loss < loss_) cells_.clear();
    cells_.try_emplace(cell, point);
    loss_ = loss;
    limit_ = keep_ties_ ? loss : loss - 1;
}

}  // namespace twosms
