#include "terms/terms.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace twosms {
namespace {

/// The outcomes before, in and after a period, as three bits.
struct Pattern {
    unsigned bits;

    [[nodiscard]] int lag() const { return static_cast<int>(bits >> 2U); }
    [[nodiscard]] int y() const { return static_cast<int>((bits >> 1U) & 1U); }
    [[nodiscard]] int lead() const { return static_cast<int>(bits & 1U); }
};
constexpr unsigned kPatterns = 8;

/// The factor of gamma in a term, before it is signed by d.
int lag_difference(Pattern s, Pattern t, bool adjacent) {
    return t.lead() - s.lag() + (adjacent ? 0 : t.lag() - s.lead());
}

bool forms_term(TermRule rule, Pattern s, Pattern t, bool adjacent) {
    if (s.y() == t.y() || (rule.adjacent_only && !adjacent)) return false;
    const bool comparable = adjacent || s.lead() == t.lead();
    switch (rule.kind) {
        case TermKind::step_one:
            return !adjacent && s.lag() == t.lag() && s.lead() == t.lead();
        case TermKind::equal_lags:
            return s.lag() == t.lag();
        case TermKind::step_two:
            return comparable && lag_difference(s, t, adjacent) != 0;
        case TermKind::hk_score:
            return comparable;
        default:
            return true;
    }
}

inline bool complete(Values x) {
    return std::ranges::none_of(x, [](double value) { return std::isnan(value); });
}

/// Whether row t, of an individual whose rows are first to last, has all that a term uses.
inline bool usable(const Panel& panel, TermRule rule, size_t t, size_t first, size_t last) {
    if (rule.kind == TermKind::static_pair) return complete(panel.x[t]);
    if (rule.kind == TermKind::equal_lags) {
        return t > first && panel.period[t] - panel.period[t - 1] == 1 && complete(panel.x[t]);
    }
    const bool inner = t > first && t + 1 < last && panel.period[t + 1] - panel.period[t - 1] == 2;
    return inner && complete(panel.x[t]) && (!rule.matched() || complete(panel.x[t + 1]));
}

inline Pattern pattern_at(const Panel& panel, TermRule rule, size_t t) {
    const auto bit = [&](size_t row) { return static_cast<unsigned>(panel.y[row] != 0); };
    if (rule.kind == TermKind::static_pair) return {2 * bit(t)};
    if (rule.kind == TermKind::equal_lags) return {4 * bit(t - 1) + 2 * bit(t)};
    return {4 * bit(t - 1) + 2 * bit(t) + bit(t + 1)};
}

/// For each pattern of a period t, the patterns of s that form a term with it, as bits.
std::array<unsigned, kPatterns> partners(TermRule rule, bool adjacent) {
    std::array<unsigned, kPatterns> table{};
    for (unsigned t = 0; t < kPatterns; ++t) {
        for (unsigned s = 0; s < kPatterns; ++s) {
            table[t] |= static_cast<unsigned>(forms_term(rule, {s}, {t}, adjacent)) << s;
        }
    }
    return table;
}

/// Calls visit(entity, rows s, row t, lag difference) for each group of terms that end at t.
/// Earlier rows are filed by pattern, so that rows which form no term are never looked at.
template <class Visit>
void for_each_group(const Panel& panel, TermRule rule, Visit visit) {
    const auto adjacent = partners(rule, true);
    const auto distant = partners(rule, false);
    std::array<std::vector<size_t>, kPatterns> earlier;
    for (size_t entity = 0; entity + 1 < panel.starts.size(); ++entity) {
        const auto first = static_cast<size_t>(panel.starts[entity]);
        const auto last = static_cast<size_t>(panel.starts[entity + 1]);
        for (auto& rows : earlier) rows.clear();
        unsigned filed = 0;     // the patterns in `earlier`
        unsigned previous = 0;  // the pattern of row t - 1, which is filed one step late
        for (size_t t = first; t < last; ++t) {
            const size_t s = t - 1;
            const Pattern then{static_cast<unsigned>(std::countr_zero(previous))};
            unsigned current = 0;
            if (usable(panel, rule, t, first, last)) {
                const Pattern now = pattern_at(panel, rule, t);
                current = 1U << now.bits;
                for (unsigned due = filed & distant[now.bits]; due != 0; due &= due - 1) {
                    const Pattern far{static_cast<unsigned>(std::countr_zero(due))};
                    visit(entity, std::span(earlier[far.bits]), t, lag_difference(far, now, false));
                }
                if ((previous & adjacent[now.bits]) != 0) {
                    visit(entity, std::span(&s, 1), t, lag_difference(then, now, true));
                }
            }
            if (previous != 0) earlier[then.bits].push_back(s);
            filed |= previous;
            previous = current;
        }
    }
}

/// sign * (later - earlier), or zero where the two differ by rounding only.
void write_difference(Values later, Values earlier, double sign, std::span<double> out) {
    for (size_t j = 0; j < out.size(); ++j) {
        const double change = later[j] - earlier[j];
        out[j] = std::abs(change) <= 0x1p-51 * std::abs(later[j]) ? 0 : sign * change;
    }
}

}  // namespace

size_t count_terms(const Panel& panel, TermRule rule) {
    size_t count = 0;
    for_each_group(panel, rule, [&](size_t, auto rows, size_t, int) { count += rows.size(); });
    return count;
}

Terms build_terms(const Panel& panel, TermRule rule, const Runner& runner) {
    const size_t count = count_terms(panel, rule);
    const size_t matched = rule.matched() ? count : 0;
    Terms terms{.entity = std::vector<int64_t>(count),
                .rows = Matrix(count, panel.x.cols),
                .lag = Vector(matched),
                .gaps = Matrix(matched, panel.x.cols)};
    size_t n = 0;
    for_each_group(panel, rule, [&](size_t entity, auto rows, size_t t, int lag) {
        const double d = panel.y[t] != 0 ? 1 : -1;
        for (const size_t s : rows) {
            terms.entity[n] = static_cast<int64_t>(entity);
            write_difference(panel.x[t], panel.x[s], d, terms.rows[n]);
            if (matched > 0) {
                terms.lag[n] = d * lag;
                write_difference(panel.x[t + 1], panel.x[s + 1], 1, terms.gaps[n]);
            }
            if (++n % 65536 == 0) runner.poll();
        }
    });
    return terms;
}

}  // namespace twosms
