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
/// Up to this many columns, the scoring loops are unrolled.
inline constexpr size_t kUnrolledDim = 8;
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
    const double* exact;        ///< count x dim
    const float* rough;         ///< the same rows, scaled so that their absolute values sum to one
    const double* column_size;  ///< what each column was first divided by, to that end
    const int32_t* coarse;
    const int32_t* fine;  ///< null if all are zero
    int64_t sign_of_zero;
};

/// The rows whose sign a box leaves open. Over the box, a row's index is within `spread` of
/// `middle`, and at the centre it is at most `middle`.
struct OpenRows {
    size_t count;
    float* middle;
    float* spread;
    int32_t* row;
};

/// A box is halved this many times at once, which gives `kParts` parts.
inline constexpr size_t kCuts = 3;
inline constexpr size_t kParts = 1U << kCuts;

/// Cut c moves the centre of a part by `step[c]` along `axis[c]`: up if bit c of the part's number
/// is set, and else down.
struct Cuts {
    size_t axis[kCuts];
    float step[kCuts];
};

/// The table of slopes has a multiple of this many columns.
inline constexpr size_t kAxesAtOnce = 4;

/// All rows, in single precision.
struct Slopes {
    size_t stride;
    const float* values;  ///< a row every `stride`
    const float* weights;
};

/// Room for an entry for each open row and a vector more, and for kParts times that in `factors`.
struct PartScratch {
    int32_t* places;
    int32_t* rows;
    float* factors;
};

/// `most_violated` takes a multiple of the first number of rows, up to the second.
inline constexpr size_t kPricedAtOnce = 32;
inline constexpr size_t kMostPriced = 1024;

/// Weighted rows stored by column: column j starts at `values + j * count`, and count is padded.
struct Columns {
    size_t count;
    size_t dim;
    const double* values;
    const double* weights;
};

enum class Shape : uint8_t { epanechnikov, uniform, triangular, biweight, triweight, tricube };

/// Blocks of the dynamic logit in one call, and the most periods that one has after the outcomes
/// that it takes as given.
inline constexpr size_t kBlocksAtOnce = 8;
inline constexpr size_t kLongestBlock = 12;
/// The rivals that have a score of their own: a second lag, serial correlation and trends.
inline constexpr size_t kRivals = 3;

/// A period's index is parts[0] + parts[1] y_t-1 + parts[2] y_t-2.
inline constexpr size_t kIndexParts = 3;
struct IndexTable {
    double parts[kIndexParts][kLongestBlock][kBlocksAtOnce];
};

/// Blocks of one length. Each array has rows of `kBlocksAtOnce` lanes, of which `count` are in use.
struct BlockTile {
    size_t count;
    size_t periods;
    size_t memory;            ///< how many past outcomes enter the index: one or two
    size_t lags;              ///< the terms that they multiply; with two, y_t-2 has the first
    const double* given;      ///< y_0, and then y_-1
    const uint32_t* history;  ///< bit t - 1 is y_t
    const IndexTable* index;
    const double* lag_terms;  ///< lags x periods
    size_t nodes;             ///< of the working model, a distribution of α on a grid
    const double* odds;       ///< exp(α) at each node, which all lanes share
    const double* mass;       ///< a row for each node
};

/// Rows of lanes. The axes are each period's index, and then each coefficient of a past outcome.
struct BlockAnswers {
    size_t rivals;    ///< none, or `kRivals`, whose rows follow those of the axes
    double* moments;  ///< a row for each axis
    double* slopes;   ///< rows x axes; if it is null, `fit` is not written either
    double* fit;      ///< the working model's chance of the history, given its number of ones
};

/// An effect on the blocks of a tile: the chance of a one with the index moved by shifts[0], less
/// that with shifts[1]. For a slope it is the derivative of the chance along shifts[0].
struct TileEffect {
    bool is_slope;
    IndexTable shifts[2];

    double estimate[kBlocksAtOnce];
    double bias[kBlocksAtOnce];  ///< a bound on it, over every α
    IndexTable by_index;         ///< unbiased for the derivatives of the estimate's mean
    IndexTable by_shift[2];
};

/// The values of α at which an effect's estimate is fitted to the effect.
struct EffectGrid {
    const double* odds;    ///< exp(α), ascending
    const double* from;    ///< each lane's first node,
    const double* to;      ///< and its last
    const double* shares;  ///< a row for each period: its weight in the mean
    double penalty;        ///< on the squared bias at each node, beside the mean square
};

/// How many powers of exp(α) it takes to span the probabilities of a block's histories.
constexpr size_t span_size(size_t periods, size_t memory) {
    return memory == 1 ? 2 * periods : 4 * (periods - 1);
}

/// Scratch space, in rows of lanes: for the tree of histories, and for each kernel with its tree.
constexpr size_t tree_scratch(size_t periods, size_t memory) {
    return (memory == 1 ? 7 + periods / 2 : 16) << periods;
}

constexpr size_t projection_scratch(const BlockTile& tile) {
    const size_t powers = span_size(tile.periods, tile.memory);
    return tree_scratch(tile.periods, tile.memory) + (size_t{3} << tile.periods) +
           4 * powers * powers;
}

constexpr size_t moment_scratch(const BlockTile& tile) {
    return projection_scratch(tile) + ((2 * (tile.periods + tile.lags) + kRivals) << tile.periods);
}

constexpr size_t effect_scratch(const BlockTile& tile, size_t nodes) {
    const size_t powers = span_size(tile.periods, tile.memory);
    return projection_scratch(tile) + nodes * (2 * powers + 3 * (tile.periods << tile.memory) + 4);
}

struct Kernels {
    const char* name;

    /// sums[c] = sum of weight * sgn(row . candidate c), with the signs of the double-precision
    /// products. Candidates are dim x kTile, and so is the scratch space for their rough form.
    void (*score_tile)(const ScoreRows& rows, const double* exact, float* rough, int64_t* sums);

    /// Adds to the sums as `score_tile` writes them, for many tiles and up to kUnrolledDim columns.
    /// The rough candidates are scaled so that the sign of any product beyond 2 in size is sure.
    void (*score_tiles)(const ScoreRows& rows, size_t tiles, const double* exact,
                        const float* rough, int64_t* sums);

    /// How much of the spread of a sample of the open rows each side of their box makes up.
    void (*share_spread)(Slopes slopes, OpenRows open, const float* radius, float* shares);

    /// A bound on the loss of the open rows in each part of their box. `radius` is that of a part.
    void (*bound_parts)(Slopes slopes, OpenRows open, Cuts cuts, const float* radius,
                        PartScratch scratch, float* bounds);

    /// Writes how far each cut moves the index of each open row: kCuts x padded(open.count).
    void (*cut_shifts)(Slopes slopes, OpenRows open, Cuts cuts, float* shifts);

    /// Writes the rows that one part leaves open, and those that it settles as wrong. Returns the
    /// number of the latter.
    size_t (*enter_part)(OpenRows open, const float* shifts, size_t part, OpenRows& inner,
                         int32_t* wrong_rows);

    /// Divides column `slot` of edges (dim x width) by its rate, and takes it from each other
    /// column that column's rate times. The width is a multiple of eight.
    void (*pivot)(size_t dim, size_t width, const double* rates, size_t slot, double* edges);

    /// The row with about the largest urgency * (1/4 - row . point), or `count` if none is
    /// positive. Each block holds kPricedAtOnce rows by column, and then their urgencies.
    size_t (*most_violated)(const float* blocks, size_t count, size_t dim, const float* point);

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
    void (*block_moments)(const BlockTile& tile, double* scratch, const BlockAnswers& out);

    /// Fills in the answers of `count` effects, likewise.
    void (*block_effects)(const BlockTile& tile, const EffectGrid& grid, double* scratch,
                          size_t count, TileEffect* effects);
};

}  // namespace twosms
