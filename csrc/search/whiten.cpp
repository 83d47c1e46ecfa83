#include "search/whiten.hpp"

#include <algorithm>
#include <limits>

#include "support/linalg.hpp"
#include "support/order.hpp"

namespace twosms {
namespace {

constexpr double kOutlier = 100;  // times the median length

template <class Size>
Vector nonzero_sizes(size_t count, Size size) {
    Vector sizes;
    sizes.reserve(count);
    for (size_t i = 0; i < count; ++i) {
        if (const double value = size(i); value > 0) sizes.push_back(value);
    }
    return sizes;
}

/// The size of the values that matter in a column: as a rule, the median of the nonzero ones.
/// Where a twentieth are far larger, that holds only if the median lies in a cluster, as it does
/// beside codes such as 9999. Otherwise the small values fade away, as a weight exp(-x) does, or
/// are what rounding leaves of a zero, and the large ones set the size.
double typical_size(MatrixView rows, size_t column) {
    Vector sizes = nonzero_sizes(rows.rows, [&](size_t i) { return std::abs(rows[i][column]); });
    if (sizes.empty()) return 1;
    const auto half = sizes.begin() + std::ssize(sizes) / 2;
    std::ranges::nth_element(sizes, half);
    const double middle = *half;
    const auto far_larger = [&](double size) { return size > kOutlier * middle; };
    if (20 * std::count_if(half, sizes.end(), far_larger) <= std::ssize(sizes)) return middle;

    std::ranges::sort(sizes);
    const double large = sizes[sizes.size() - 1 - sizes.size() / 20];
    const bool clustered = sizes[3 * sizes.size() / 4] < kOutlier * sizes[sizes.size() / 4];
    return clustered && middle > 1e-9 * large ? middle : large;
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

/// The row space. As a rule the first few rows fill it, which saves normalising the others.
Matrix span_of_rows(const Matrix& rows) {
    Matrix unit(0, rows.cols);
    for (size_t i = 0; i < rows.rows; ++i) {
        unit.append(rows[i]);
        normalise(unit[i]);
        if (unit.rows == 8 * rows.cols && row_space(unit, 1e-3).rows == rows.cols) break;
    }
    return row_space(unit);
}

/// The factor that brings each row's length within reach of the median.
Vector clipping_factors(const Matrix& rows) {
    const double usual =
        median(nonzero_sizes(rows.rows, [&](size_t i) { return norm(rows[i]); }), 1);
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

/// Whitens rows whose squares are finite, given the typical size of each column.
Whitened whiten_moderate(MatrixView rows, Values sizes) {
    constexpr double kCollinear = 1e4;
    Vector units(rows.cols);
    Matrix scaling(rows.cols, rows.cols);
    for (size_t j = 0; j < rows.cols; ++j) scaling[j][j] = units[j] = 1 / sizes[j];
    Matrix originals(rows.rows, rows.cols);
    for (size_t i = 0; i < rows.rows; ++i) {
        for (size_t j = 0; j < rows.cols; ++j) originals[i][j] = rows[i][j] * units[j];
    }
    const Vector factors = clipping_factors(originals);

    const Matrix span = span_of_rows(originals);
    Matrix axes = on_axes(span, scaling, false);
    bool accurately = span.rows < rows.cols;
    Matrix current = accurately ? on_axes(rows, axes, true) : originals;

    for (int pass = 0; pass < 4; ++pass) {
        const bool collinear = decorrelate(current, factors, axes) > kCollinear;
        accurately = accurately || collinear;
        current = on_axes(rows, axes, accurately);
        if (!collinear) break;
    }
    for (size_t i = 0; i < rows.rows; ++i) {
        const double inverse_length = 1 / norm(current[i]);
        scale(current[i], inverse_length);
        scale(originals[i], inverse_length);
    }
    return {.axes = std::move(axes),
            .rows = std::move(current),
            .originals = std::move(originals),
            .units = std::move(units)};
}

/// Brings the columns near one by powers of two, which is exact, and then any extreme rows.
Whitened whiten_extreme(MatrixView rows, Vector sizes) {
    constexpr int kLongestRow = 330;  // as a power of two: what `whiten` takes for moderate
    std::vector<int> powers(rows.cols);
    for (size_t j = 0; j < rows.cols; ++j) {
        powers[j] = -std::ilogb(sizes[j]);
        sizes[j] = std::ldexp(sizes[j], powers[j]);
    }
    Matrix moderate(rows.rows, rows.cols);
    for (size_t i = 0; i < rows.rows; ++i) {
        if (max_abs(rows[i]) == 0) continue;
        int size = std::numeric_limits<int>::min();
        for (size_t j = 0; j < rows.cols; ++j) {
            if (rows[i][j] != 0) size = std::max(size, std::ilogb(rows[i][j]) + powers[j]);
        }
        const int excess = size - std::clamp(size, -kLongestRow, kLongestRow);
        for (size_t j = 0; j < rows.cols; ++j) {
            moderate[i][j] = std::ldexp(rows[i][j], powers[j] - excess);
        }
    }
    Whitened whitened = whiten_moderate(moderate, sizes);
    const int largest = std::ranges::max(powers);
    const int excess = std::max(0, largest - 500);  // the axes must stay finite
    for (size_t n = 0; n < whitened.axes.data.size(); ++n) {
        whitened.axes.data[n] = std::ldexp(whitened.axes.data[n], powers[n % rows.cols] - excess);
    }
    for (size_t j = 0; j < rows.cols; ++j) {
        whitened.units[j] = std::ldexp(whitened.units[j], powers[j] - largest + 900);
    }
    return whitened;
}

}  // namespace

Whitened whiten(MatrixView rows) {
    Vector sizes(rows.cols);
    for (size_t j = 0; j < rows.cols; ++j) sizes[j] = typical_size(rows, j);
    const bool extreme = std::ranges::any_of(rows.flat(), [](double value) {
        return std::abs(value) > 1e50 || (std::abs(value) < 1e-50 && value != 0);
    });
    return extreme ? whiten_extreme(rows, std::move(sizes)) : whiten_moderate(rows, sizes);
}

}  // namespace twosms
