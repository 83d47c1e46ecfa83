#include "support/linalg.hpp"

#include <algorithm>

#include "support/random.hpp"

namespace twosms {

Matrix identity(size_t size) {
    Matrix result(size, size);
    for (size_t j = 0; j < size; ++j) result[j][j] = 1;
    return result;
}

void remove_span(MatrixView basis, std::span<double> x) {
    for (int pass = 0; pass < 2; ++pass) {  // the second pass removes the first one's rounding
        for (size_t j = 0; j < basis.rows; ++j) add_scaled(x, -dot(basis[j], x), basis[j]);
    }
}

Matrix row_space(MatrixView rows, double tolerance) {
    constexpr double kClearlyOutside = 0.05;
    Matrix basis(0, rows.cols);
    basis.data.reserve(rows.cols * rows.cols);
    Vector rest(rows.cols);
    Vector farthest(rows.cols);
    for (size_t i = 0; basis.rows < rows.cols;) {
        double distance = tolerance * tolerance;  // squared
        for (size_t seen = 0; seen < rows.rows && distance < kClearlyOutside * kClearlyOutside;
             ++seen) {
            const Values row = rows[i];
            i = i + 1 < rows.rows ? i + 1 : 0;
            for (size_t l = 0; l < rows.cols; ++l) rest[l] = row[l];
            for (size_t j = 0; j < basis.rows; ++j) add_scaled(rest, -dot(basis[j], row), basis[j]);
            if (const double squared = dot(rest, rest); squared > distance) {
                distance = squared;
                farthest.swap(rest);
            }
        }
        if (distance == tolerance * tolerance) return basis;
        remove_span(basis, farthest);
        normalise(farthest);
        basis.append(farthest);
    }
    return identity(rows.cols);
}

Matrix rotation_to(Values unit) {
    const double sign = unit[0] < 0 ? -1 : 1;
    Vector mirror = to_vector(unit);
    mirror[0] += sign;
    normalise(mirror);
    Matrix rotation = identity(unit.size());
    for (size_t j = 0; j < unit.size(); ++j) add_scaled(rotation[j], -2 * mirror[j], mirror);
    scale(rotation[0], -sign);
    return rotation;
}

std::optional<Matrix> cholesky(Matrix a) {
    for (size_t i = 0; i < a.rows; ++i) {
        for (size_t j = 0; j <= i; ++j) {
            const double rest = a[i][j] - dot(a[i].first(j), a[j].first(j));
            if (j == i && !(rest > 0)) return std::nullopt;
            a[i][j] = j == i ? std::sqrt(rest) : rest / a[j][j];
        }
    }
    return a;
}

void solve_lower(const Matrix& lower, std::span<double> x) {
    for (size_t i = 0; i < x.size(); ++i) x[i] = (x[i] - dot(lower[i].first(i), x)) / lower[i][i];
}

void solve_upper(const Matrix& lower, std::span<double> x) {
    for (size_t i = x.size(); i-- > 0;) {
        x[i] /= lower[i][i];
        add_scaled(x.first(i), -x[i], lower[i]);
    }
}

double accurate_dot(Values a, Values b) {
    double sum = 0;
    double error = 0;
    for (size_t j = 0; j < a.size(); ++j) {
        const double product = a[j] * b[j];
        const double next = sum + product;
        const double added = next - sum;
        error += std::fma(a[j], b[j], -product) + ((sum - (next - added)) + (product - added));
        sum = next;
    }
    return sum + error;
}

Vector generic_direction(size_t size) {
    Random random(size);
    Vector direction(size);
    for (double& value : direction) value = 0.2 + random.uniform();
    normalise(direction);
    return direction;
}

}  // namespace twosms
