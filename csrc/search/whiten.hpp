// A change of coordinates that makes a search independent of the units of the columns.
#pragma once

#include "support/matrix.hpp"

namespace twosms {

struct Whitened {
    /// One new axis a row, in the caller's coordinates. Their number is the rank.
    Matrix axes;
    /// The rows on those axes, at unit length.
    Matrix rows;
};

/// Axes on which the rows, none of them zero, have equal second moments and no correlation.
/// Rows far longer or shorter than the rest count as if they were not, so no outlier sets a scale.
Whitened whiten(MatrixView rows);

}  // namespace twosms
