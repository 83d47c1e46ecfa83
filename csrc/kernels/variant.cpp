// One variant of the kernels. The build compiles this file once per instruction set, and gives
// each its own TWOSMS_VARIANT (a namespace), TWOSMS_VARIANT_NAME and TWOSMS_VECTOR_BYTES.
#include "kernels/boxes.hpp"
#include "kernels/differencing.hpp"
#include "kernels/matching.hpp"
#include "kernels/score.hpp"
#include "kernels/smooth.hpp"

namespace twosms::TWOSMS_VARIANT {

extern const Kernels table = {
    .name = TWOSMS_VARIANT_NAME,
    .score_tile = score_tile<8>,
    .halve_box = halve_box,
    .plane_below = plane_below,
    .try_step = try_step,
    .project = project,
    .smooth_sign = smooth_sign,
    .moments = moments,
    .match = match,
    .block_moments = block_moments,
};

}  // namespace twosms::TWOSMS_VARIANT
