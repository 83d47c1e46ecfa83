#include "search/problem.hpp"

#include "support/order.hpp"
#include "support/random.hpp"

namespace twosms {

Problem::Problem(MatrixView unit_rows, std::span<const Ticks> net_weights, MatrixView original_rows)
    : rows(unit_rows.rows, unit_rows.cols), weights(unit_rows.rows), originals(original_rows) {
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
    sources.resize(originals.rows);
    kept = 0;
    for (size_t i = 0; i < originals.rows; ++i) {
        sources[kept] = {.row = i,
                         .factor = std::copysign(1.0, static_cast<double>(net_weights[i]))};
        kept += static_cast<size_t>(net_weights[i] != 0);
    }
    sources.resize(kept);
}

Problem Problem::subset(std::span<const int32_t> listed) const {
    Problem part(Matrix(0, dim()), {});
    part.rows.data.reserve(listed.size() * dim());
    part.weights.reserve(listed.size());
    part.originals = originals;
    for (const int32_t number : listed) {
        const auto i = static_cast<size_t>(number);
        part.rows.append(rows[i]);
        part.weights.push_back(weights[i]);
        part.total += weights[i];
        if (!sources.empty()) part.sources.push_back(sources[i]);
    }
    return part;
}

Matrix Problem::original_rows() const {
    Matrix turned(sources.size(), originals.cols);
    for (size_t i = 0; i < turned.rows; ++i) {
        add_scaled(turned[i], sources[i].factor, originals[sources[i].row]);
    }
    return turned;
}

bool Problem::confirms_sum(std::span<Multiple> multiples) const {
    if (sources.empty()) return true;
    for (Multiple& multiple : multiples) {
        const Multiple source = sources[multiple.row];
        multiple = {.row = source.row, .factor = source.factor * multiple.factor};
    }
    return cancel_out(originals, multiples);
}

bool Problem::confirms_rank(size_t rank) const {
    return unit_free_rank(original_rows()) <= rank;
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
    limit_ = keep_ties_ && cells_.size() < kMostTies ? loss : loss - 1;
}

}  // namespace twosms
