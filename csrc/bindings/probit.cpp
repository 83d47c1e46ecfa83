#include <algorithm>
#include <utility>

#include "bindings/arrays.hpp"
#include "probit/likelihood.hpp"

namespace twosms::bindings {
namespace {

/// Whether the numbers can be the ends of consecutive ranges, among so many items.
bool divides(std::span<const int64_t> ends, size_t items) {
    return !ends.empty() && ends.front() >= 0 && std::cmp_less_equal(ends.back(), items) &&
           std::ranges::is_sorted(ends);
}

py::tuple probit_sums(const Array& rows, const Array& signs, const ArrayOf<int64_t>& starts,
                      const Array& weights, const Array& parameters,
                      const ArrayOf<int64_t>& members, const ArrayOf<int64_t>& groups,
                      double digits, size_t threads) {
    const size_t count = span_of(weights).size();
    const ProbitSample sample{.rows = view_of(rows),
                              .signs = span_of(signs, view_of(rows).rows),
                              .starts = span_of(starts, count + 1),
                              .weights = span_of(weights)};
    const Values point = span_of(parameters, sample.rows.cols + 1);
    check_finite({point.data(), point.size(), 1}, "parameters");
    const auto chosen = span_of(members);
    const auto bounds = span_of(groups);
    require(divides(sample.starts, sample.rows.rows), "The starts must ascend, within the rows.");
    require(divides(bounds, chosen.size()), "The groups must ascend, within the members.");
    for (const int64_t member : chosen) {
        require(member >= 0 && std::cmp_less(member, count), "A member is not an individual.");
    }
    ProbitSums sums = released(threads, [&](const Runner& runner) {
        return sum_probit(sample, point, chosen, bounds, digits, runner);
    });
    return py::make_tuple(
        to_numpy(std::move(sums.loglik)), to_numpy(std::move(sums.scores)),
        to_numpy(std::move(sums.information.data), {bounds.size() - 1, point.size(), point.size()}),
        to_numpy(std::move(sums.nodes)));
}

}  // namespace

void bind_probit(py::module_& module) {
    module.def("probit_sums", &probit_sums);
}

}  // namespace twosms::bindings
