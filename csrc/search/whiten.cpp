#include "search/whiten.hpp"

#include <algorithm>
#include <limits>

#include "support/linalg.hpp"
#include "support/order.hpp"

namespace twosms {
namespace {

constexpr double kOutlier = 100;  // times the median length

/// The median of the nonzero sizes.
template <class Size>
double typical(size_t count, Size size) {
    Vector sizes;
    sizes.reserve(count);
    for (size_t i = 0; i < count; ++i) {
        if (const double value = size(i); value > 0) sizes.push_back(value);
    }
    return median(std::move(sizes), 1);
}

Matrix unit_free_axes(MatrixView rows) {
    Matrix axes(rows.cols, rows.cols);
    for (size_t j = 0; j < rows.cols; ++j) {
        double largest = 0;
        for (size_t i = 0; i < rows.rows; ++i) largest = std::max(largest, std::abs(rows[i][j]));
        const double size = typical(rows.rows, [&](size_t i) { return std::abs(rows[i][j]); });
        axes[j][j] = 1 / std::max({size, largest * 1e-30, 1e-60});  // squares stay finite
    }
    return axes;
}

/// The rows on the given axes. Nearly collinear columns cancel, and then need the accurate product.
Matrix on_axes(MatrixView rows, const Matrix& axes, bool accurately) {
    Matrix result(rows.rows, axes.rows);
    for (size_t i = 0; i < rows.rows; ++i) {
        for (size_t j = 0; j < axes.rows; ++j) {
            result[i][j] = accurately ? accurate_dot(rows[i], axes[j]) : dot(rows[i], axes[j]);
        }
    }
    return result;
}

Matrix unit_rows(Matrix rows) {
    for (size_t i = 0; i < rows.rows; ++i) normalise(rows[i]);
    return rows;
}

/// The factor that brings each row's length within reach of the median.
Vector taming_factors(const Matrix& rows) {
    const double usual = typical(rows.rows, [&](size_t i) { return norm(rows[i]); });
    Vector factors(rows.rows);
    for (size_t i = 0; i < rows.rows; ++i) {
        const double length = std::max(norm(rows[i]), 1e-150);
        factors[i] = std::clamp(length, usual / kOutlier, usual * kOutlier) / length;
    }
    return factors;
}

/// Decorrelates the axes once, and returns the largest variance inflation factor that it met.
double decorrelate(const Matrix& rows, Values factors, Matrix& axes) {
    const size_t rank = axes.rows;
    Matrix moments(rank, rank);
    Vector row(rank);
    for (size_t i = 0; i < rows.rows; ++i) {
        for (size_t j = 0; j < rank; ++j) {
            row[j] = factors[i] * rows[i][j];
            add_scaled(moments[j].first(j + 1), row[j], row);
        }
    }
    scale(moments.data, 1 / static_cast<double>(rows.rows));

    std::optional<Matrix> lower = cholesky(moments);
    for (double ridge = 1e-15; !lower; ridge *= 100) {
        for (size_t j = 0; j < rank; ++j) moments[j][j] += ridge * (moments[j][j] + 1e-100);
        lower = cholesky(moments);
    }
    double inflation = 1;
    for (size_t j = 0; j < rank; ++j) {
        const Values factor = (*lower)[j];
        for (size_t l = 0; l < j; ++l) add_scaled(axes[j], -factor[l], axes[l]);
        scale(axes[j], 1 / factor[j]);
        inflation = std::max(inflation, moments[j][j] / (factor[j] * factor[j]));
    }
    return inflation;
}

Whitened whiten_moderate(MatrixView rows) {
    constexpr double kCollinear = 1e4;
    const Matrix scaling = unit_free_axes(rows);
    Matrix current = on_axes(rows, scaling, false);
    const Vector factors = taming_factors(current);

    const Matrix span = row_space(unit_rows(current));
    Matrix axes = on_axes(span, scaling, false);
    bool accurately = span.rows < rows.cols;
    if (accurately) current = on_axes(rows, axes, true);

    for (int pass = 0; pass < 4; ++pass) {
        const bool collinear = decorrelate(current, factors, axes) > kCollinear;
        accurately = accurately || collinear;
        current = on_axes(rows, axes, accurately);
        if (!collinear) break;
    }
    return {.axes = std::move(axes), .rows = unit_rows(std::move(current))};
}

/// Brings the columns and then the rows near one by powers of two, which is exact.
Whitened whiten_extreme(MatrixView rows) {
    std::vector<int> powers(rows.cols);
    for (size_t j = 0; j < rows.cols; ++j) {
        powers[j] = -std::ilogb(typical(rows.rows, [&](size_t i) { return std::abs(rows[i][j]); }));
    }
    Matrix moderate(rows.rows, rows.cols);
    for (size_t i = 0; i < rows.rows; ++i) {
        int size = std::numeric_limits<int>::min();
        for (size_t j = 0; j < rows.cols; ++j) {
            if (rows[i][j] != 0) size = std::max(size, std::ilogb(rows[i][j]) + powers[j]);
        }
        const int excess = size - std::clamp(size, -40, 40);
        for (size_t j = 0; j < rows.cols; ++j) {
            moderate[i][j] = std::ldexp(rows[i][j], powers[j] - excess);
        }
    }
    Whitened whitened = whiten_moderate(moderate);
    const int excess = std::max(0, std::ranges::max(powers) - 500);  // the axes must stay finite
    for (size_t n = 0; n < whitened.axes.data.size(); ++n) {
        whitened.axes.data[n] = std::ldexp(whitened.axes.data[n], powers[n % rows.cols] - excess);
    }
    return whitened;
}

}  // namespace

Whitened whiten(MatrixView rows) {
    const bool extreme = std::ranges::any_of(rows.flat(), [](double value) {
        return std::abs(value) > 1e50 || (std::abs(value) < 1e-50 && value != 0);
    });
    return extreme ? whiten_extreme(rows) : whiten_moderate(rows);
}

}  // namespace twosms
