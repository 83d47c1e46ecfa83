#include "smooth/objective.hpp"

#include "kernels/dispatch.hpp"

namespace twosms {

Objective::Objective(Link link, MatrixView rows, Values weights) : link_(link), dim_(rows.cols) {
    std::vector<size_t> kept(rows.rows + 1);
    size_t count = 0;
    for (size_t i = 0; i < rows.rows; ++i) {
        kept[count] = i;
        count += static_cast<size_t>(weights[i] != 0);
    }
    const size_t room = padded(count);
    columns_.resize(room * dim_);
    for (Vector* array : {&weights_, &index_, &first_, &second_}) array->resize(room);
    for (size_t n = 0; n < count; ++n) {
        weights_[n] = weights[kept[n]];
        mass_ += std::abs(weights_[n]);
        for (size_t j = 0; j < dim_; ++j) columns_[j * room + n] = rows[kept[n]][j];
    }
}

void Objective::evaluate(Values point, double bandwidth, Derivatives& at) {
    const Kernels& table = kernels();
    const Columns rows{.count = weights_.size(),
                       .dim = dim_,
                       .values = columns_.data(),
                       .weights = weights_.data()};
    if (at.gradient.size() != dim_) at = {.gradient = Vector(dim_), .hessian = Matrix(dim_, dim_)};
    table.project(rows, point.data(), index_.data());
    at.value = link_ == Link::logit ? logit_terms()
                                    : table.smooth_sign(rows, index_.data(), bandwidth,
                                                        first_.data(), second_.data());
    table.moments(rows, first_.data(), second_.data(), at.gradient.data(), at.hessian.data.data());
}

double Objective::logit_terms() {
    double sum = 0;
    for (size_t i = 0; i < index_.size(); ++i) {
        const double odds = std::exp(-std::abs(index_[i]));  // of the less likely outcome
        const double likely = 1 / (1 + odds);
        sum += weights_[i] * (std::min(index_[i], 0.0) - std::log1p(odds));
        first_[i] = weights_[i] * (index_[i] > 0 ? odds * likely : likely);
        second_[i] = -weights_[i] * odds * likely * likely;
    }
    return sum;
}

}  // namespace twosms
