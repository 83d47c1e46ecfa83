#include <algorithm>
#include <string>
#include <tuple>
#include <utility>

#include "bindings/arrays.hpp"
#include "histories/effects.hpp"
#include "histories/moments.hpp"

namespace twosms::bindings {
namespace {

/// There is one of the working model's `means` for each value of the given outcomes.
Blocks blocks_of(const Array& rows, size_t lags, const ArrayOf<int64_t>& starts,
                 const ArrayOf<int64_t>& outcomes, const Array& weights, const Vector& means) {
    require(means.size() == 2 || means.size() == 4, "A block has one given outcome, or two.");
    const size_t count = span_of(outcomes).size();
    Blocks blocks{.rows = view_of(rows),
                  .lags = lags,
                  .memory = means.size() / 2,
                  .starts = span_of(starts, count + 1),
                  .outcomes = span_of(outcomes),
                  .weights = span_of(weights, count)};
    std::ranges::copy(means, blocks.means.begin());
    require(lags <= blocks.rows.cols, "There are more lag terms than columns.");
    require(
        blocks.starts.front() >= 0 && std::cmp_less_equal(blocks.starts.back(), blocks.rows.rows),
        "The blocks must lie within the rows.");
    for (size_t b = 0; b < count; ++b) {
        const size_t periods = blocks.periods(b);
        require(periods >= 2 + blocks.memory && periods <= kLongestBlock,
                "A block has too few periods, or too many.");
        require(blocks.outcomes[b] >> (periods + blocks.memory) == 0,
                "A block's outcomes must fit its periods.");
    }
    return blocks;
}

Values point_of(const Array& coef, const Blocks& blocks) {
    const Values point = span_of(coef, blocks.rows.cols);
    check_finite({point.data(), point.size(), 1}, "coef");
    return point;
}

bool all_below(std::span<const int64_t> places, size_t end) {
    return std::ranges::all_of(places, [=](int64_t i) { return i >= 0 && std::cmp_less(i, end); });
}

py::tuple block_moments(const Array& rows, size_t lags, const ArrayOf<int64_t>& starts,
                        const ArrayOf<int64_t>& outcomes, const Array& weights, const Vector& means,
                        const Array& coef, const ArrayOf<int64_t>& groups, bool with_slopes,
                        size_t threads, bool with_rivals) {
    const Blocks blocks = blocks_of(rows, lags, starts, outcomes, weights, means);
    for (size_t b = 0; b < blocks.outcomes.size(); ++b) {
        const int64_t history = blocks.outcomes[b] >> blocks.memory;
        require(history > 0 && history + 1 < int64_t{1} << blocks.periods(b),
                "A block's outcomes must change.");
    }
    const Values point = point_of(coef, blocks);
    const auto bounds = span_of(groups);
    require(!bounds.empty() && all_below(bounds, blocks.starts.size()) &&
                std::ranges::is_sorted(bounds),
            "The groups must ascend, within the blocks.");
    MomentSums sums = released(threads, [&](const Runner& runner) {
        return sum_moments(blocks, point, bounds, with_slopes, runner, with_rivals);
    });
    const std::vector<size_t> shape{bounds.size() - 1, sums.moments.cols,
                                    with_slopes ? point.size() : 0};
    return py::make_tuple(to_numpy(std::move(sums.moments)),
                          to_numpy(std::move(sums.slopes.data), shape),
                          to_numpy(std::move(sums.fit)));
}

/// Its kind, columns, partners, and their high and low settings.
using GivenChange = std::tuple<std::string, ArrayOf<int64_t>, Array, Array, Array>;

Change change_of(const GivenChange& given, const Blocks& blocks, const Periods& periods) {
    const auto& [kind, columns, partners, high, low] = given;
    if (kind == "lag") return {.kind = Change::Kind::lag};
    if (kind == "second lag") return {.kind = Change::Kind::second_lag};
    require(kind == "slope" || kind == "step", "Unknown kind of change.");
    const size_t count = span_of(columns).size();
    const Change change{.kind = kind == "slope" ? Change::Kind::slope : Change::Kind::step,
                        .columns = span_of(columns),
                        .partners = view_of(partners, count),
                        .settings = {span_of(high, count), span_of(low, count)}};
    require(all_below(change.columns, blocks.rows.cols) &&
                all_below(periods.sources, change.partners.rows),
            "A change must lie within the blocks' columns, and cover their rows.");
    return change;
}

py::tuple block_effects(const Array& rows, size_t lags, const ArrayOf<int64_t>& starts,
                        const ArrayOf<int64_t>& outcomes, const Array& weights, const Vector& means,
                        const Array& coef, const ArrayOf<int64_t>& sources, const Array& shares,
                        const std::vector<GivenChange>& given, size_t threads) {
    const Blocks blocks = blocks_of(rows, lags, starts, outcomes, weights, means);
    const Values point = point_of(coef, blocks);
    const Periods periods{.sources = span_of(sources, blocks.rows.rows),
                          .shares = span_of(shares, blocks.rows.rows)};
    std::vector<Change> changes;
    changes.reserve(given.size());
    for (const GivenChange& change : given) changes.push_back(change_of(change, blocks, periods));
    EffectSums sums = released(threads, [&](const Runner& runner) {
        return sum_effects(blocks, periods, point, changes, runner);
    });
    return py::make_tuple(to_numpy(std::move(sums.estimates)), to_numpy(std::move(sums.bias)),
                          to_numpy(std::move(sums.derivatives)));
}

}  // namespace

void bind_histories(py::module_& module) {
    module.attr("LONGEST_BLOCK") = kLongestBlock;
    module.def("block_moments", &block_moments, py::arg("rows"), py::arg("lags"), py::arg("starts"),
               py::arg("outcomes"), py::arg("weights"), py::arg("means"), py::arg("coef"),
               py::arg("groups"), py::arg("with_slopes"), py::arg("threads"),
               py::arg("with_rivals") = false);
    module.def("block_effects", &block_effects);
}

}  // namespace twosms::bindings
