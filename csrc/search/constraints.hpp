// A caller's constraints, checked and brought to the scale of the rows.
#pragma once

#include "support/matrix.hpp"

namespace twosms {

/// The same cone, with each constraint as long as a typical row, so that its length
/// changes nothing. Throws std::invalid_argument if it shows that no b has constraint . b > 0 for
/// all.
Matrix scaled_constraints(MatrixView rows, MatrixView constraints);

}  // namespace twosms
