// One variant of the kernels. The build compiles this file once per instruction set, and gives
// each its own TWOSMS_VARIANT (a namespace), TWOSMS_VARIANT_NAME and TWOSMS_VECTOR_BYTES.
#include "kernels/boxes.hpp"
#include "kernels/differencing.hpp"
#include "kernels/effects.hpp"
#include "kernels/matching.hpp"
#include "kernels/score.hpp"
#include "kernels/smooth.hpp"
#include "kernels/subsets.hpp"
#include "kernels/vertices.hpp"

namespace twosms::TWOSMS_VARIANT {

extern const Kernels table = {
    .name = TWOSMS_VARIANT_NAME,
    .score_tile = score_tile<kUnrolledDim>,
    .score_tiles = score_tiles<kUnrolledDim>,
    .share_spread = share_spread,
    .bound_parts = bound_parts,
    .cut_shifts = cut_shifts,
    .enter_part = enter_part,
    .pivot = pivot,
    .most_violated = most_violated,
    .project = project,
    .smooth_sign = smooth_sign,
    .moments = moments,
    .match = match,
    .block_moments = block_moments,
    .block_effects = block_effects,
};

}  // namespace twosms::TWOSMS_VARIANT
