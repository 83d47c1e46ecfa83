// The hot loops. They are compiled once per instruction set, and every variant gives the same bits.
//
// This interface uses bare pointers: a library template instantiated with wide instructions could
// be shared, by the linker, with code that must run on any processor.
#pragma once

#include <cstddef>
#include <cstdint>

namespace twosms {

/// Candidates scored in one call.
inline constexpr size_t kTile = 16;
/// Arrays of rows are padded to a multiple of this, so that no loop has a remainder.
inline constexpr size_t kPad = 16;
/// An integer weight is `(coarse << kFineBits) + fine`, so that both parts sum in 32-bit lanes.
inline constexpr int64_t kFineBits = 22;

constexpr size_t padded(size_t count, size_t multiple = kPad) {
    return (count + multiple - 1) / multiple * multiple;
}

struct ScoreRows {
    size_t count;
    size_t dim;
    const double* exact;  ///< count x dim
    const float* rough;   ///< the same rows, scaled so that their absolute values sum to one
    const int32_t* coarse;
    const int32_t* fine;  ///< null if all are zero
    int64_t sign_of_zero;
};

/// The rows whose sign a box leaves open, with the range of each one's index over the box.
struct OpenRows {
    size_t count;
    float* high;
    float* low;
    int32_t* weight;
    int32_t* row;
};

/// The table of slopes has a multiple of this many columns.
inline constexpr size_t kAxesAtOnce = 8;

/// Weighted rows stored by column: column j starts at `values + j * count`, and count is padded.
struct Columns {
    size_t count;
    size_t dim;
    const double* values;
    const double* weights;
};

enum class Shape : uint8_t { epanechnikov, uniform, triangular, biweight, triweight, tricube };

/// Blocks of the dynamic logit in one call, and the most periods that one has after its first.
inline constexpr size_t kBlocksAtOnce = 8;
inline constexpr size_t kLongestBlock = 12;

/// Blocks of one length. Each array has rows of `kBlocksAtOnce` lanes, of which `count` are in use.
struct BlockTile {
    size_t count;
    size_t periods;
    size_t lags;
    const double* first;      ///< y_0
    const uint32_t* history;  ///< bit t - 1 is y_t
    const double* index;      ///< x'β, a row for each period
    const double* lag;        ///< γ_t = w'γ, likewise
    const double* lag_terms;  ///< w, lags x periods
};

/// A distribution of exp(α) on a grid, for each first outcome.
struct WorkingModel {
    size_t count;
    const double* odds;
    const double* mass[2];
};

/// Rows of lanes. The axes are each period's index, and then each coefficient of the lag.
struct BlockAnswers {
    double* moments;  ///< a row for each axis
    double* slopes;   ///< axes x axes; if it is null, `fit` is not written either
    double* fit;      ///< the working model's chance of the history, given its number of ones
};

/// The scratch space of `block_moments`, in arrays with a row of lanes for each history.
constexpr size_t block_arrays(size_t axes) {
    return 6 + 2 * axes;
}

struct Kernels {
    const char* name;

    /// sums[c] = sum of weight * sgn(row . candidate c), with the signs of the double-precision
    /// products. Candidates are dim x kTile. The rough ones are divided by their first entry, which
    /// saves a multiplication; its place holds their largest size, with that entry's sign.
    void (*score_tile)(const ScoreRows& rows, const double* exact, const float* rough,
                       int64_t* sums);

    /// Writes the rows still open once one side of the box has moved inwards. `slopes` points at
    /// the moved axis, and `cut` is the distance: positive if the upper side moves. Returns the
    /// weight of the rows that this settles as wrong.
    int32_t (*halve_box)(const OpenRows& parent, const float* slopes, size_t stride, float cut,
                         OpenRows& child);

    /// A plane below the loss of the open rows over their box. Returns its height at the centre,
    /// and writes how far it rises along each axis. `slack` bounds the error of the rows' ranges;
    /// `factors` is scratch space.
    float (*plane_below)(const OpenRows& open, const float* slopes, size_t stride,
                         const float* radius, float slack, float* factors, float* rise);

    /// moved = index + step * column. Returns the weight of its negative entries.
    int32_t (*try_step)(size_t count, const float* index, const float* column, float step,
                        const int32_t* weights, float* moved);

    /// index = rows . coef
    void (*project)(const Columns& rows, const double* coef, double* index);

    /// Sum of weight * (2 Phi(index / h) - 1), and each term's first and second derivative.
    double (*smooth_sign)(const Columns& rows, const double* index, double h, double* first,
                          double* second);

    /// gradient = sum of first * row; hessian (dim x dim) = sum of second * row row'.
    void (*moments)(const Columns& rows, const double* first, const double* second,
                    double* gradient, double* hessian);

    /// weights *= K(gaps / h), with K(0) = 1. Any count; consecutive gaps are `stride` apart.
    void (*match)(Shape shape, size_t count, const double* gaps, size_t stride, double h,
                  double* weights);

    /// The dynamic logit's moments. `scratch` is aligned to a row of lanes.
    void (*block_moments)(const BlockTile& tile, const WorkingModel& model, double* scratch,
                          const BlockAnswers& out);
};

}  // namespace twosms
