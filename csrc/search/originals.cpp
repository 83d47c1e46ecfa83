#include "search/originals.hpp"

#include <algorithm>

namespace twosms {
namespace {

/// A row, and a null vector that it turns out not to be orthogonal to.
struct Pivot {
    size_t row = 0;
    size_t vector = 0;
    double margin = kNegligible;
};

/// The first pivot that is clearly good, or else the best.
Pivot find_pivot(MatrixView rows, const std::vector<Vector>& null_space) {
    constexpr double kClearlyGood = 0.05;
    Pivot pivot;
    for (size_t i = 0; i < rows.rows && pivot.margin < kClearlyGood; ++i) {
        for (size_t n = 0; n < null_space.size(); ++n) {
            const Product product = product_of(rows[i], null_space[n]);
            if (product.is_within(pivot.margin)) continue;
            pivot = {.row = i, .vector = n, .margin = product.relative_margin()};
        }
    }
    return pivot;
}

/// Makes a vector orthogonal to the row, by adding a multiple of one that is not.
void eliminate(Values row, Values pivot, Vector& vector) {
    const Product product = product_of(row, vector);
    if (product.is_within(kNegligible)) return;
    const double along_pivot = dot(row, pivot);
    const double larger = std::max(std::abs(along_pivot), std::abs(product.value));
    for (size_t j = 0; j < vector.size(); ++j) {
        Product entry;
        entry.add(along_pivot / larger * vector[j]);
        entry.add(-product.value / larger * pivot[j]);
        vector[j] = entry.is_within(kNegligible) ? 0 : entry.value;
    }
    normalise(vector);
}

}  // namespace

bool cancel_out(MatrixView rows, std::span<const Multiple> multiples) {
    for (size_t j = 0; j < rows.cols; ++j) {
        Product sum;
        for (const Multiple& multiple : multiples) sum.add(multiple.factor * rows[multiple.row][j]);
        if (!sum.is_within(kNegligible)) return false;
    }
    return true;
}

size_t unit_free_rank(MatrixView rows) {
    std::vector<Vector> null_space(rows.cols, Vector(rows.cols));
    for (size_t j = 0; j < rows.cols; ++j) null_space[j][j] = 1;
    for (;;) {
        const Pivot pivot = find_pivot(rows, null_space);
        if (pivot.margin <= kNegligible) return rows.cols - null_space.size();
        const Vector leaving = std::move(null_space[pivot.vector]);
        null_space.erase(null_space.begin() + static_cast<ptrdiff_t>(pivot.vector));
        for (Vector& vector : null_space) eliminate(rows[pivot.row], leaving, vector);
    }
}

}  // namespace twosms
