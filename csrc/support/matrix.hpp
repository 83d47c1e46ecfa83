// Dense row-major matrices and the few vector operations that the core needs.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace twosms {

using Vector = std::vector<double>;
using Values = std::span<const double>;

/// Rows that someone else owns.
struct MatrixView {
    const double* data = nullptr;
    size_t rows = 0;
    size_t cols = 0;

    Values operator[](size_t i) const { return {data + i * cols, cols}; }
    [[nodiscard]] Values flat() const { return {data, rows * cols}; }
};

struct Matrix {
    size_t rows = 0;
    size_t cols = 0;
    Vector data;

    Matrix() = default;
    Matrix(size_t n_rows, size_t n_cols) : rows(n_rows), cols(n_cols), data(n_rows * n_cols) {}

    std::span<double> operator[](size_t i) { return {data.data() + i * cols, cols}; }
    Values operator[](size_t i) const { return {data.data() + i * cols, cols}; }
    // NOLINTNEXTLINE(misc-explicit-constructor): converts as a vector does to a span
    operator MatrixView() const { return {data.data(), rows, cols}; }

    void append(Values row) {
        data.insert(data.end(), row.begin(), row.end());
        ++rows;
    }
};

inline Vector to_vector(Values values) {
    return {values.begin(), values.end()};
}

inline double dot(Values a, Values b) {
    double sum = 0;
    for (size_t j = 0; j < a.size(); ++j) sum += a[j] * b[j];
    return sum;
}

inline double norm(Values a) {
    return std::sqrt(dot(a, a));
}

inline double max_abs(Values a) {
    double most = 0;
    for (const double value : a) most = std::abs(value) > most ? std::abs(value) : most;
    return most;
}

inline void scale(std::span<double> a, double factor) {
    for (double& value : a) value *= factor;
}

/// a += factor * b
inline void add_scaled(std::span<double> a, double factor, Values b) {
    for (size_t j = 0; j < a.size(); ++j) a[j] += factor * b[j];
}

/// Scales to unit length, at any magnitude. A zero vector stays as it is.
inline void normalise(std::span<double> a) {
    double length = norm(a);
    if (length < 1e-140 || length > 1e140) {
        const double most = max_abs(a);
        if (most == 0) return;
        for (double& value : a) value /= most;
        length = norm(a);
    }
    scale(a, 1 / length);
}

/// The product a x.
inline Vector times(MatrixView a, Values x) {
    Vector product(a.rows);
    size_t i = 0;
    for (; i + 4 <= a.rows; i += 4) {  // rows are short, so four share each turn of the inner loop
        std::array<double, 4> sums{};
        for (size_t j = 0; j < a.cols; ++j) {
            for (size_t n = 0; n < 4; ++n) sums[n] += a[i + n][j] * x[j];
        }
        for (size_t n = 0; n < 4; ++n) product[i + n] = sums[n];
    }
    for (; i < a.rows; ++i) product[i] = dot(a[i], x);
    return product;
}

/// The product a' x: the rows of a, combined with the factors x.
inline Vector combine(MatrixView a, Values x) {
    Vector sum(a.cols);
    for (size_t i = 0; i < a.rows; ++i) add_scaled(sum, x[i], a[i]);
    return sum;
}

}  // namespace twosms
