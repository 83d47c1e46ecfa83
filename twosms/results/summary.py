"""What the summary of one fit says."""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from twosms.errors import OptionError
from twosms.inference.draws import Draws
from twosms.results.effects import beside_raw_gap
from twosms.results.record import PROBABILITY, Record
from twosms.results.wald import wald_test
from twosms.tables.document import Summary
from twosms.tables.parts import (
    Numeral,
    Remarks,
    Row,
    Table,
    ends,
    figure,
    level_name,
    listing,
    number,
    percent,
    pvalue,
)

_FIXED = ("fixed", "", "", "")
_WHOLE_NORM = 0.999
_SIGN_ONLY = "The data settle its sign but not its size"


def summarize(record: Record, level: float) -> Summary:
    remarks = [*_state_dependence(record), *record.remarks]
    if record.effects is not None:
        remarks += [
            f"{gap} See average_effects()." for gap in beside_raw_gap(record, record.effects)
        ]
    remarks += [*on_intervals(record, level, {n: n for n in record.names}), *_reading_guide(record)]
    return Summary(
        f"{record.estimator}: {record.outcome}",
        [
            Table([], [[*_sample(record), *_facts(record)]], align="l"),
            _coefficients(record, level),
            Remarks(None, remarks),
            *record.diagnostics._test_parts(),
            Remarks("Warnings", [*warnings(record, level), *_extreme_draws(record)]),
            Remarks("Notes", record.notes),
        ],
    )


def warnings(record: Record, level: float) -> list[str]:
    """The diagnostics' warnings, then those on the search and on the draws."""
    found = [*record.diagnostics.warnings, *_uncertified(record)]
    found += _unsure_divisor(record, level)
    if isinstance(record.intervals, Draws):
        found += _scarce_draws(len(record.draws), level)
    return found


def on_intervals(record: Record, level: float, texts: Mapping[str, str]) -> Iterator[str]:
    """What those that show only a sign say, and how the draws departed from their method.

    `texts` has the coefficients that the table shows, each with the text that stands for it.
    """
    interval, unsettled, bounds = f"{level_name(level)} interval", [], record.ends(level)
    shown = {j: texts[name] for j, name in enumerate(record.names) if name in texts}
    printed = record.shown_ends(level)
    for j, name in shown.items():
        lower, upper = bounds[j]
        has_limit = lower < upper and printed[j].all()
        if lower > 0 and upper == math.inf:
            limit = f", and at least {number(lower)}" if has_limit else ""
            yield f"{name} is positive{limit}. {_SIGN_ONLY}: the {interval} has no upper end."
        elif upper < 0 and lower == -math.inf:
            limit = f", and at most {number(upper)}" if has_limit else ""
            yield f"{name} is negative{limit}. {_SIGN_ONLY}: the {interval} has no lower end."
        elif lower == -math.inf or upper == math.inf:
            unsettled.append(name)
    if unsettled:
        yield (
            f"The data settle neither the sign nor the size of {listing(unsettled)}: the "
            f"{interval} includes zero and is open."
        )
    if record.normalization.on is True and record.normalization.fixed is None:
        for j in record.normalization.basis:
            if bounds[j, 0] > _WHOLE_NORM or bounds[j, 1] < -_WHOLE_NORM:
                name = shown.get(j, record.names[j])
                yield (
                    f"{name} makes up nearly all of the unit norm, so its interval shows only its "
                    "sign, and the other coefficients are in effect ratios to it."
                )
    if isinstance(record.intervals, Draws):
        names = [texts.get(name, name) for name in record.names]
        yield from record.intervals.on_vanishing_ends(names, record.normalization, level)
        yield from record.intervals.notes


def on_normalization(record: Record, label: Callable[[str], str] = str) -> str:
    on = record.normalization.on
    if isinstance(on, str):
        return f"the coefficient on {label(on)} has size one"
    if shared := record.normalization.shared:
        names = listing([label(name) for name in shared])
        return f"the coefficients of the shared regressors, {names}, have unit norm"
    return "the regressors' coefficients have unit norm" if on else "none"


def _sample(record: Record) -> Iterator[Row]:
    weighted = ["weighted"] if record.weighted else []
    share = percent(record.share_right)
    right = [f"{share} correctly predicted"] if share else []
    if not record.is_panel:
        yield "Observations", f"{record.nobs:,}{_aside(weighted + right)}"
        return
    yield "Observations", f"{record.nobs:,}"
    yield "Individuals", f"{record.n_entities:,}{_aside(weighted)}"
    if record.n_pairs:
        yield "Pairs of periods", f"{record.n_pairs:,}{_aside(right)}"


def _facts(record: Record) -> Iterator[Row]:
    for fact in record.facts:
        yield fact.label, figure(fact.value) + _aside([fact.detail] if fact.detail else [])
    yield from _method(record)
    if record.version:
        yield "Version", f"twosms {record.version}"


def _method(record: Record) -> Iterator[Row]:
    if (found := record.matches) is not None:
        scale = "on the index" if found.on_index else "standard deviations"
        yield "Matched terms", f"{found.n_matched:,} of {found.n_terms:,} (terms: {found.terms})"
        yield "Bandwidth", f"{found.bandwidth:.4g} {scale} ({found.kernel.capitalize()} kernel)"
    if record.own_scale == PROBABILITY:
        yield "Scale", "changes in the probability of a one"
    else:
        yield "Normalisation", on_normalization(record)
    if (bounds := record.normalization.bounds) is not None:
        yield "Bounds", f"{bounds[0]:g} to {bounds[1]:g}"
    yield "Search", record.search
    if (solution := record.solution) is not None:
        status = "certified" if solution.certified else "not certified"
        if record.smoothed:
            yield "Newton's start", f"the unsmoothed maximum ({status})"
        else:
            yield "Maximum score", f"{solution.score:,.7g} ({status})"
    if (intervals := record.intervals) is None:
        yield "Intervals", 'none: fit with inference="auto" to get them'
        return
    details = [] if record.n_clusters is None else [f"{record.n_clusters:,} clusters"]
    if isinstance(intervals, Draws):
        details.insert(0, f"{len(intervals.values):,} draws")
    elif intervals.df is not None:
        fewest, most = (f"{df:,.0f}" for df in (intervals.freedom.min(), intervals.freedom.max()))
        details.append(f"t with {fewest}{f' to {most}' * (most != fewest)} df")
    yield "Intervals", f"{intervals.method}{_aside(details)}"
    if isinstance(intervals, Draws) and intervals.seed is not None:
        yield "Seed", f"rng={intervals.seed}"


def _aside(details: list[str]) -> str:
    return f" ({', '.join(details)})" if details else ""


def _coefficients(record: Record, level: float) -> Table:
    header = ["", "Estimate", "Std. error", "p-value", f"{level_name(level)} lower", "upper"]
    rows, fixed = [], record.fixed(level)
    for j, (estimate, error, p, lower, upper) in enumerate(record.shown_table(level)):
        is_points = record.own_scale == PROBABILITY and np.fmax(abs(estimate), error) >= 0.001
        digits = 4 if is_points else None
        # A coefficient that is ±1 has a sign, but no spread.
        spread = (
            number(error, digits) if error < math.inf and j != record.normalization.fixed else ""
        )
        cells = [spread, _pvalue(record, p), *ends(lower, upper, digits)]
        rows.append([record.names[j], number(estimate, digits), *(_FIXED if fixed[j] else cells)])
    shown = slice(None if record.intervals else 2)
    return Table([header[shown]], [[row[shown] for row in rows]])


def _pvalue(record: Record, value: float) -> Numeral:
    return pvalue(value, max(0.001, record.finest_pvalue))


def _state_dependence(record: Record) -> Iterator[str]:
    """With several lags, the test is that all their coefficients are zero."""
    lags, intervals = record.lags, record.intervals
    if not lags or intervals is None or record.own_scale == PROBABILITY:
        return
    value = intervals.pvalues()[-1]
    if len(lags) > 1:
        rows = np.eye(len(record.names))[-len(lags) :]
        try:
            value = wald_test(
                record.covariance, rows, np.zeros(len(lags)), record.n_clusters
            ).pvalue
        except OptionError:
            return
    shown = _pvalue(record, value)
    relation = f"< {shown[1:]}" if shown.startswith("<") else f"= {shown}"
    yield f"Test of no state dependence ({' = '.join(lags)} = 0): p {relation}."


def _reading_guide(record: Record) -> Iterator[str]:
    if record.normalization.on is not False:
        yield "Coefficients show signs and relative sizes, not effects on a probability."
    if isinstance(record.intervals, Draws):
        yield "Intervals and p-values come from percentiles of the draws, not standard errors."
        counts = zip(record.names, np.isinf(record.draws).sum(axis=0), strict=True)
        if unbounded := [f"{name} in {n:,}" for name, n in counts if n]:
            yield f"There is no standard error where draws are unbounded ({listing(unbounded)})."
    elif record.intervals is not None and record.intervals.normalization is not None:
        yield "Intervals are Fieller's, for ratios, and do not come from the standard errors."


def _uncertified(record: Record) -> Iterator[str]:
    if (solution := record.solution) is not None and not solution.certified:
        yield (
            f"The {'unsmoothed ' * record.smoothed}maximum is not certified: the best score found "
            f"is {solution.score:,.7g}, and the true maximum may be as high as "
            f'{solution.upper_bound:,.7g}. Fit with solver="exact" to certify it, which can take '
            "very long with many regressors."
        )


def _extreme_draws(record: Record) -> Iterator[str]:
    """A standard error is about a quarter of the 95% interval, unless outliers inflate it."""
    if not isinstance(record.intervals, Draws):
        return
    rows = zip(record.names, record.table(0.95).tolist(), strict=True)
    if inflated := [repr(name) for name, (_, se, _, a, b) in rows if 0 < b - a < se < math.inf]:
        yield (
            f"A few extreme draws inflate the standard error of {listing(inflated)}. "
            "Report the interval."
        )


def _unsure_divisor(record: Record, level: float) -> Iterator[str]:
    if (j := record.normalization.pinned) is None or record.fixed(level)[j]:
        return
    if isinstance(record.intervals, Draws):
        flipped = np.mean(np.sign(record.draws[:, j]) != np.sign(record.estimate[j]))
        doubt = f"changes sign in {flipped:.0%} of the draws"
    else:
        doubt = f"is not clearly different from zero (p = {record.uncertainty.pvalues()[j]:.2f})"
    yield (
        f"The coefficient on {record.names[j]!r} {doubt}, so ratios to it are unstable. "
        "Normalise on a stronger regressor, or use renormalize(True)."
    )


def _scarce_draws(total: int, level: float) -> Iterator[str]:
    if total < (needed := round(2 / (1 - level)) - 1):
        yield (
            f"A {level_name(level)} interval needs at least {needed:,} draws, and this fit has "
            f"{total:,}, so the intervals are too short. Fit with more draws."
        )
