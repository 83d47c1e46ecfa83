"""What the summary of one fit says."""

from collections.abc import Iterator

import numpy as np

from twosms._util.typing import FloatArray
from twosms.results import uncertainty
from twosms.results.blocks import Numeral, Remarks, Row, Table, level_name, listing, number, percent
from twosms.results.document import Summary
from twosms.results.record import Record


def summarize(record: Record, level: float) -> Summary:
    level = uncertainty.checked_level(level)
    return Summary(
        f"{record.estimator}: {record.outcome}",
        [
            Table([], [[*_sample(record), *_method(record)]], align="l"),
            _coefficients(record, level),
            Remarks(None, [*_state_dependence(record), *_reading_guide(record)]),
            Remarks("Warnings", [*warnings(record, level), *_extreme_draws(record)]),
            Remarks("Notes", record.notes),
        ],
    )


def warnings(record: Record, level: float) -> list[str]:
    """The diagnostics' warnings, then those on the search and on the draws."""
    found = [*record.diagnostics.warnings, *_unproved(record)]
    if record.draws is not None:
        found += _unbounded_draws(record.names, record.draws)
        found += _unsure_divisor(record, record.draws, level)
        found += _scarce_draws(len(record.draws), level)
    return found


def normalisation(record: Record) -> str:
    if isinstance(record.normalize, str):
        return f"the coefficient on {record.normalize} has size one"
    return "the regressors' coefficients have unit norm" if record.normalize else "none"


def _sample(record: Record) -> Iterator[Row]:
    right = f"{percent(record.share_right)} signed rightly"
    if not record.panel:
        yield "Observations", f"{record.nobs:,} ({right})"
        return
    yield "Observations", f"{record.nobs:,}"
    yield "Individuals", f"{record.n_entities:,}"
    yield "Pairs of periods", f"{record.n_pairs:,} ({right})"
    kinds = [f"terms: {record.terms}"] if record.terms else []
    if record.n_matched is not None:
        total = "" if record.n_terms is None else f" of {record.n_terms:,}"
        yield "Matched terms", f"{record.n_matched:,}{total}{_aside(kinds)}"


def _method(record: Record) -> Iterator[Row]:
    if record.bandwidth is not None:
        scale = "on the index" if record.bandwidth_on_index else "standard deviations"
        kernel = [f"{record.kernel.capitalize()} kernel"] if record.kernel else []
        yield "Bandwidth", f"{record.bandwidth:.4g} {scale}{_aside(kernel)}"
    yield "Normalisation", normalisation(record)
    if record.bounds is not None:
        yield "Bounds", f"{record.bounds[0]:g} to {record.bounds[1]:g}"
    yield "Search", record.search
    if (solution := record.solution) is not None:
        proof = "proved" if solution.certified else "not certified"
        yield "Maximum score", f"{solution.score:,.7g} ({proof})"
    yield "Intervals", _interval_method(record)


def _interval_method(record: Record) -> str:
    if not uncertainty.has_intervals(record):
        return 'none: fit with inference="auto" to get them'
    details = [] if record.draws is None else [f"{len(record.draws):,} draws"]
    if record.n_clusters is not None:
        details.append(f"{record.n_clusters:,} clusters")
    return f"{record.inference}{_aside(details)}"


def _aside(details: list[str]) -> str:
    return f" ({', '.join(details)})" if details else ""


def _coefficients(record: Record, level: float) -> Table:
    header = ["", "Estimate"]
    rows = [[name, number(b)] for name, b in zip(record.names, record.estimate, strict=True)]
    if uncertainty.has_intervals(record):
        header += ["Std. error", "p-value", f"{level_name(level)} lower", "upper"]
        errors, pvalues = uncertainty.std_errors(record), uncertainty.pvalues(record)
        ends, fixed = uncertainty.intervals(record, level), uncertainty.fixed(record, level)
        for j, row in enumerate(rows):
            if fixed[j]:
                row += ["fixed", "", "", ""]
            else:
                row += [number(errors[j]), _pvalue(record, pvalues[j]), *map(number, ends[j])]
    return Table([header], [rows])


def _pvalue(record: Record, value: float) -> Numeral:
    """B draws cannot tell apart p-values below 2 / (B + 1)."""
    finest = 0.001 if record.draws is None else max(0.001, 2 / (len(record.draws) + 1))
    return Numeral(f"<{finest:.3f}" if value < finest else f"{value:.3f}")


def _state_dependence(record: Record) -> Iterator[str]:
    if len(record.names) > record.n_slopes and uncertainty.has_intervals(record):
        pvalue = _pvalue(record, uncertainty.pvalues(record)[-1])
        relation = f"< {pvalue[1:]}" if pvalue.startswith("<") else f"= {pvalue}"
        yield f"Test of no state dependence ({record.names[-1]} = 0): p {relation}."


def _reading_guide(record: Record) -> Iterator[str]:
    if record.normalize is not False:
        yield "Coefficients show signs and relative sizes, not effects on a probability."
    if record.draws is not None:
        yield "Intervals and p-values come from percentiles of the draws, not standard errors."


def _unproved(record: Record) -> Iterator[str]:
    if (solution := record.solution) is not None and not solution.certified:
        yield (
            f"The maximum is not certified: the best score found is {solution.score:,.7g}, and "
            f"the true maximum may be as high as {solution.upper_bound:,.7g}. Fit with "
            'solver="exact" for a proof, which can take very long with many regressors.'
        )


def _unbounded_draws(names: tuple[str, ...], draws: FloatArray) -> Iterator[str]:
    counts = zip(names, np.isinf(draws).sum(axis=0), strict=True)
    if unbounded := [f"{name!r} in {n:,}" for name, n in counts if n]:
        yield (
            f"Some of the {len(draws):,} draws are unbounded ({listing(unbounded)}), which makes "
            "the standard error infinite. Report the interval."
        )


def _extreme_draws(record: Record) -> Iterator[str]:
    """A standard error is about a quarter of the 95% interval, unless outliers inflate it."""
    if record.draws is None:
        return
    errors, ends = uncertainty.std_errors(record), uncertainty.intervals(record, 0.95).tolist()
    inflated = [
        repr(name)
        for name, error, (lower, upper) in zip(record.names, errors, ends, strict=True)
        if 0 < upper - lower < error < np.inf
    ]
    if inflated:
        yield (
            f"A few extreme draws inflate the standard error of {listing(inflated)}. "
            "Report the interval."
        )


def _unsure_divisor(record: Record, draws: FloatArray, level: float) -> Iterator[str]:
    if isinstance(record.normalize, str):
        j = record.names.index(record.normalize)
        if not uncertainty.fixed(record, level)[j]:
            flipped = np.mean(np.sign(draws[:, j]) != np.sign(record.estimate[j]))
            yield (
                f"The coefficient on {record.normalize!r} changes sign in {flipped:.0%} of the "
                "draws, so ratios to it are unstable. Normalise on a stronger regressor, or "
                "use renormalize(True)."
            )


def _scarce_draws(total: int, level: float) -> Iterator[str]:
    if total < (needed := round(2 / (1 - level)) - 1):
        yield (
            f"A {level_name(level)} interval needs at least {needed:,} draws, and this fit has "
            f"{total:,}, so the intervals are too short. Fit with more draws."
        )
