// A change of coordinates that makes a search independent of the units of the columns.
#pragma once

#include "support/matrix.hpp"

namespace twosms {

struct Whitened {
    /// One new axis a row, in the caller's coordinates. Their number is the rank.
    Matrix axes;
    /// The rows on those axes, at unit length.
    Matrix rows;
    /// The rows with each column divided by its typical size, and each row by the same length as
    /// above. So any multiples that cancel out here do so in `rows` too.
    Matrix originals;
    /// What turns a coefficient of `originals` into the caller's, up to a common factor.
    Vector units;
};

/// Axes on which the rows, none of them zero, have equal second moments and no correlation.
/// Rows far longer or shorter than the rest count as if they were not, so no outlier sets a scale.
Whitened whiten(MatrixView rows);

}  // namespace twosms
