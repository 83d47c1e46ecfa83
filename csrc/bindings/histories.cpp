#include <algorithm>
#include <utility>

#include "bindings/arrays.hpp"
#include "histories/moments.hpp"
#include "kernels/kernels.hpp"

namespace twosms::bindings {
namespace {

void check_blocks(const Blocks& blocks) {
    require(blocks.lags <= blocks.rows.cols, "There are more lag terms than columns.");
    require(
        blocks.starts.front() >= 0 && std::cmp_less_equal(blocks.starts.back(), blocks.rows.rows),
        "The blocks must lie within the rows.");
    for (size_t b = 0; b < blocks.outcomes.size(); ++b) {
        const int64_t periods = blocks.starts[b + 1] - blocks.starts[b];
        require(periods >= 3 && std::cmp_less_equal(periods, kLongestBlock),
                "A block has too few periods, or too many.");
        const int64_t history = blocks.outcomes[b] / 2;
        require(history > 0 && history + 1 < int64_t{1} << periods,
                "A block's outcomes must fit its periods, and must change.");
    }
}

py::tuple block_moments(const Array& rows, size_t lags, const ArrayOf<int64_t>& starts,
                        const ArrayOf<int64_t>& outcomes, const Array& weights,
                        std::array<double, 2> means, const Array& coef,
                        const ArrayOf<int64_t>& groups, bool with_slopes, size_t threads) {
    const size_t count = span_of(outcomes).size();
    const Blocks blocks{.rows = view_of(rows),
                        .lags = lags,
                        .starts = span_of(starts, count + 1),
                        .outcomes = span_of(outcomes),
                        .weights = span_of(weights, count),
                        .means = means};
    check_blocks(blocks);
    const Values point = span_of(coef, blocks.rows.cols);
    check_finite({point.data(), point.size(), 1}, "coef");
    const auto bounds = span_of(groups);
    require(!bounds.empty() && bounds.front() >= 0 && std::cmp_less_equal(bounds.back(), count) &&
                std::ranges::is_sorted(bounds),
            "The groups must ascend, within the blocks.");
    MomentSums sums = released(threads, [&](const Runner& runner) {
        return sum_moments(blocks, point, bounds, with_slopes, runner);
    });
    const size_t side = with_slopes ? point.size() : 0;
    return py::make_tuple(to_numpy(std::move(sums.moments)),
                          to_numpy(std::move(sums.slopes.data), {bounds.size() - 1, side, side}),
                          to_numpy(std::move(sums.fit)));
}

}  // namespace

void bind_histories(py::module_& module) {
    module.attr("LONGEST_BLOCK") = kLongestBlock;
    module.def("block_moments", &block_moments);
}

}  // namespace twosms::bindings
