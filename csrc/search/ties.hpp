// The rule that turns the best cells into one estimate.
#pragma once

#include "search/problem.hpp"
#include "support/runner.hpp"

namespace twosms {

/// The centre of the best cell that lies nearest the weighted mean of the rows. A cell's centre is
/// its point with the largest smallest margin.
Vector break_ties(const Problem& problem, const Best& best, const Runner& runner);

/// The same for cells that are too thin for whitened rows, with points for the originals. The cell
/// is the one whose signs agree best with the rows' indices at the mean.
Vector break_thin_ties(const Problem& problem, const Best& best);

}  // namespace twosms
