// A caller's constraints, checked and made into walls.
#pragma once

#include "support/matrix.hpp"

namespace twosms {

/// The same cone, with each wall as long as a typical row, so that the length of a constraint
/// changes nothing. Throws std::invalid_argument unless some b has constraint . b > 0 for all.
Matrix walls_for(MatrixView rows, MatrixView constraints);

}  // namespace twosms
