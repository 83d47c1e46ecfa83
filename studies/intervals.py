"""Measure the coverage and length of every interval, and the precision of the defaults.

Writes intervals.md and intervals.csv. An interrupted run resumes where it stopped.
"""

from collections.abc import Callable, Iterator
from itertools import product

import designs
import harness
import mirrors
import pandas as pd
import published
import report
from harness import Cell

REPLICATIONS = {2500: 1000, 20_000: 500}
OF_DEFAULTS = {2500: 1000, 20_000: 100}
"""The replications of the default intervals, which take longest."""
PAPER_DESIGNS = ("design1", "design2", "design3", "design5", "design8")
DEFAULTS = ("two_step+auto", "smoothed+auto")
OTHER_INTERVALS = ("two_step+reshaped", "two_step+numerical", "two_step+m_out_of_n")
COMPARED_ON = [*product(["design1", "skewed"], REPLICATIONS), ("design3", 2500), ("discrete", 2500)]
RIVALS = {
    "hk_logit_dummy+auto": "persistent_logit",
    "hk_max_score_dummy+auto": "persistent",
    "hk_logit+auto": "levels",
    "hk_max_score+auto": "levels",
    "max_score+auto": "cross_section",
    "static_max_score+auto": "static_panel",
}
HK_DEFAULTS = ("hk_logit_own_scale+auto", "hk_logit+auto", "hk_max_score+auto")
ON_MIRRORS = {
    "_shuffled": DEFAULTS,
    "_shuffled_null": DEFAULTS,
    "": HK_DEFAULTS,
    "_null": HK_DEFAULTS,
    "_static": ("static_max_score+auto",),
    "_cross_section": ("max_score+auto",),
}
"""The forms of each mirror, and the estimators that each form suits."""
ON_PSID = {"hk_max_score+auto": "hk_max_score_de+auto", "max_score+auto": "max_score_de+auto"}
"""There a certificate takes seconds, so evolution finds these estimates. Their draws are searched
as the default's are."""
LEAST_POWER = {"psid_shuffled": 95, "union_shuffled": 95, "catsup_shuffled": 20}

# The most that the smoothed RMSE should be, as a share of the published HK logit's: (β, γ).
SMOOTHED_TARGETS = {"design1": (1.4, 0.95), "design3": (1.0, 0.7), "design5": (0.7, 0.5)}

Rows = pd.DataFrame  # one for each cell and parameter, with a column for each statistic


def plan() -> Iterator[Cell]:
    for n, count in REPLICATIONS.items():
        for design, method in product([*PAPER_DESIGNS, *designs.WITHIN_ASSUMPTIONS], DEFAULTS):
            yield Cell("coverage", design, n, method, OF_DEFAULTS[n])
        for design in PAPER_DESIGNS:
            yield Cell("precision", design, n, "two_step", count)
        for design in SMOOTHED_TARGETS:
            yield Cell("smoothing", design, n, "smoothed", count)
    for design in ["design1", *designs.BREAKING_ASSUMPTIONS]:
        for method in (*DEFAULTS, "two_step_equal_lags+auto", "hk_logit+auto"):
            yield Cell("broken", design, 20_000, method, OF_DEFAULTS[20_000])
    for (form, suited), panel in product(ON_MIRRORS.items(), mirrors.PANELS):
        design = panel + form
        count = 200 if design == "psid_static" else 1000  # its fits take a second each
        for method in suited:
            used = ON_PSID.get(method, method) if panel == "psid" else method
            yield Cell("mirrored", design, mirrors.SIZES[design], used, count)
    for (design, n), method in product(COMPARED_ON, DEFAULTS + OTHER_INTERVALS):
        counts = OF_DEFAULTS if method in DEFAULTS else REPLICATIONS
        yield Cell("methods", design, n, method, counts[n])
    for method, design in RIVALS.items():
        yield Cell("rivals", design, 2500, method)
    yield Cell("broken", "levels", 2500, "hk_logit_unnarrowed+auto")
    yield Cell("large", "skewed", 200_000, "smoothed+auto", 100)


def coverage(rows: Rows) -> str:
    rows = rows.assign(length_ratio=rows["length"] / (3.92 * rows["rmse"]))
    too_long = rows["design"].isin(designs.PAPER) & (rows["length_ratio"] > 1.2)
    table = report.by_cell(rows, {"coverage": 1, "rmse": 1, "length": 0, "length_ratio": 2})
    table["misses"] = misses(rows, coverage=rows["coverage"] < 91, length=too_long)
    text = (
        "The targets are coverage of at least 91% and, on the paper's designs, a length ratio (the "
        "mean length over 3.92 × RMSE) of at most 1.2."
    )
    section = report.section("Default 95% intervals", text, table)
    return section + on_average(rows) + no_state_dependence(rows)


def mirrored(rows: Rows) -> str:
    columns = {"coverage": 1, "rejection": 1, "median_length": 0, "unbounded": 1}
    table, gamma = report.by_cell(rows, columns), rows["parameter"] == report.GAMMA
    least_power = rows["design"].map(LEAST_POWER).where(gamma & (rows["method"] == DEFAULTS[0]))
    table["misses"] = misses(
        rows,
        coverage=rows["coverage"] < 91,
        size=gamma & (rows["truth"] == 0) & (rows["rejection"] > 7),
        power=rows["rejection"] < least_power,
    )
    text = (
        "The targets are coverage of at least 91%, at most 7% rejections of a true γ = 0, and for "
        "the two-step estimator a power of 95% (PSID, union) and 20% (catsup). Rejection is the "
        "share of intervals that exclude zero, and unbounded the share that are open."
    )
    return report.section("Default 95% intervals on real regressors", text, table) + on_average(
        rows
    )


def on_average(rows: Rows) -> str:
    estimator = rows["method"].replace({quick: plain for plain, quick in ON_PSID.items()})
    table = rows.groupby(estimator, sort=False)["coverage"].agg(["min", "mean"]).reset_index()
    text = "Over the coefficients and designs above. The target for the mean is 93–98%."
    return "\n" + report.section("Coverage by estimator", text, table)


def no_state_dependence(rows: Rows) -> str:
    rows = rows[(rows["parameter"] == report.GAMMA) & (rows["truth"] == 0)]
    if rows.empty:
        return ""
    table = report.by_cell(rows, {"rejection": 1})
    table["misses"] = misses(rows, rejection=rows["rejection"] > 7)
    return "\n" + report.section("Rejections of a true γ = 0 at 5%", "The target is 7%.", table)


def large(rows: Rows) -> str:
    table = report.by_cell(rows, {"coverage": 1, "bias": 2, "sd": 2, "length": 1})
    table["misses"] = misses(rows, coverage=rows["coverage"] < 90)
    text = "Smoothing bias would show here first. The target is coverage of at least 90%."
    return report.section("The smoothed intervals in a large sample", text, table)


def precision(rows: Rows) -> str:
    rows = rows.assign(ratio=rows["rmse"] / rows["paper_two_step"])
    table = report.by_cell(rows, {"rmse": 1, "paper_two_step": 1, "ratio": 2})
    table["misses"] = misses(rows, ratio=rows["ratio"] > 1.15)
    text = "The target is a ratio of at most 1.15."
    return report.section("Default RMSE against the published two-step RMSE", text, table)


def smoothing(rows: Rows) -> str:
    pairs = zip(rows["design"], rows["parameter"], strict=True)
    targets = [SMOOTHED_TARGETS[design][name == report.GAMMA] for design, name in pairs]
    rows = rows.assign(ratio=rows["rmse"] / rows["paper_hk_logit"], target=targets)
    table = report.by_cell(rows, {"rmse": 1, "paper_hk_logit": 1, "ratio": 2, "target": 2})
    table["misses"] = misses(rows, ratio=rows["ratio"] > rows["target"])
    text = "The paper reports no figure for x1, so the ratios leave it out."
    return report.section("Smoothed RMSE against the published HK logit RMSE", text, table)


def methods(rows: Rows) -> str:
    table = report.by_cell(rows, {"coverage": 1, "length": 0, "unbounded": 1})
    text = "All are on the same samples, with unit-norm β. `auto` is the ordinary bootstrap."
    return report.section("Every interval method", text, table)


def broken(rows: Rows) -> str:
    table = report.by_cell(rows, {"bias": 1, "rmse": 1, "coverage": 1})
    text = "Each design is design 1 with one change."
    return report.section("What a broken assumption costs", text, table)


def rivals(rows: Rows) -> str:
    table = report.by_cell(rows, {"coverage": 1, "bias": 1, "rmse": 1, "length": 0})
    table["misses"] = misses(rows, coverage=rows["coverage"] < 91)
    text = "Each is in a design that suits it. The target is coverage of at least 91%."
    return report.section("The other estimators", text, table)


TABLES: list[Callable[[Rows], str]] = [
    coverage,
    mirrored,
    large,
    precision,
    smoothing,
    methods,
    broken,
    rivals,
]


def misses(rows: Rows, **missed: "pd.Series[bool]") -> list[str]:
    """For each cell, the targets that it misses and on which parameters."""
    notes = []
    for _, cell in rows.groupby(report.CELL, sort=False):
        names = {what: cell["parameter"][flags[cell.index]] for what, flags in missed.items()}
        notes.append("; ".join(f"{what}: {', '.join(at)}" for what, at in names.items() if len(at)))
    return notes


def with_published_rmse(rows: Rows, figures: pd.DataFrame) -> Rows:
    keys = ["design", "n", "parameter"]
    for method in ("paper_two_step", "paper_hk_logit"):
        chosen = figures[(figures["method"] == method) & (figures["statistic"] == "rmse")]
        column = chosen[[*keys, "published"]].rename(columns={"published": method})
        rows = rows.merge(column, on=keys, how="left")
    return rows


def main() -> None:
    options = harness.parse_options(__doc__)
    reference = published.load(options.reference)
    outcome = harness.run(plan(), options)
    figures = report.in_percent(outcome.figures)
    figures.to_csv(options.output / "intervals.csv", index=False, float_format="%.4g")

    sections = [
        'Entries read "β / γ", with the range over the coefficients of β. Errors and lengths are '
        "in percent of the true value, or in hundredths where that is zero. With 1,000 "
        "replications a coverage of 95% has a simulation error of 0.7 points; with 100, of 2.2.\n"
    ]
    for table in TABLES:
        chosen = figures[figures["table"] == table.__name__]
        if len(chosen):
            sections.append(table(with_published_rmse(report.by_parameter(chosen), reference)))
    sections += report.accounts(outcome, options.jobs)
    report.write(options.output / "intervals.md", "Intervals and precision", sections)


if __name__ == "__main__":
    main()
