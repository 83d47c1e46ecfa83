// Small dense factorisations. They are written out so that no library's threads or choice of
// instructions can change a bit of the answer.
#pragma once

#include <optional>

#include "support/matrix.hpp"

namespace twosms {

/// Unit rows that differ by less than this, or lie this near a subspace, differ by rounding only.
inline constexpr double kRounding = 1e-12;

Matrix identity(size_t size);

/// Takes from x its part in the span of the orthonormal rows of `basis`.
void remove_span(MatrixView basis, std::span<double> x);

/// An orthonormal basis of the span of unit rows, or the identity if they span everything. A row
/// within the tolerance of a subspace counts as lying in it.
Matrix row_space(MatrixView rows, double tolerance = kRounding);

/// An orthogonal matrix whose first row is the given unit vector.
Matrix rotation_to(Values unit);

/// The lower factor L of a = L L', if a is positive definite. Reads the lower triangle.
std::optional<Matrix> cholesky(Matrix a);

/// Overwrites x with the solution of L y = x, or of L' y = x.
void solve_lower(const Matrix& lower, std::span<double> x);
void solve_upper(const Matrix& lower, std::span<double> x);

/// A dot product as accurate as if it were computed in twice the precision.
double accurate_dot(Values a, Values b);

/// A fixed unit vector with no symmetry, so that no hyperplane of tidy data contains it.
Vector generic_direction(size_t size);

}  // namespace twosms
