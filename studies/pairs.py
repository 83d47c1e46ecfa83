"""Compare the two choices of step 1's pairs: those of the paper, and all with equal lags.

Writes pairs.md and pairs.csv. An interrupted run resumes where it stopped.
"""

from collections.abc import Iterator
from itertools import product

import harness
import mirrors
import report
from harness import Cell
from intervals import Rows, misses

PAPER = ("two_step", "smoothed")
EQUAL_LAGS = tuple(f"{method}_equal_lags" for method in PAPER)
FORMS = ("_shuffled", "_shuffled_null", "", "_null")


def plan() -> Iterator[Cell]:
    for design, method in product(("design1", "design2", "design5"), PAPER + EQUAL_LAGS):
        yield Cell("precision", design, 2500, method)
    for design, method in product(("design1_short", "design1"), EQUAL_LAGS):
        yield Cell("coverage", design, 2500, f"{method}+auto", 400)
    for form, panel in product(FORMS, mirrors.PANELS):
        shuffled = form.startswith("_shuffled")
        for method in ("two_step_equal_lags", "smoothed_equal_lags" if shuffled else "two_step"):
            yield Cell("coverage", panel + form, mirrors.SIZES[panel], f"{method}+auto", 400)


def precision(rows: Rows) -> str:
    rule = rows["method"].str.removesuffix("_equal_lags")
    keys = [rows["design"], rule, rows["parameter"]]
    of_paper = rows["rmse"].where(rows["method"] == rule).groupby(keys).transform("max")
    rows = rows.assign(ratio=rows["rmse"] / of_paper)
    table = report.by_cell(rows, {"bias": 1, "rmse": 1, "ratio": 2})
    target = rows["parameter"].map({"x2": 0.6, report.GAMMA: 1.15})
    table["misses"] = misses(
        rows, ratio=(rows["method"] == EQUAL_LAGS[0]) & (rows["ratio"] > target)
    )
    text = "For the unsmoothed estimator, the targets are ratios of at most 0.6 (x2) and 1.15 (γ)."
    return report.section("RMSE over that with the paper's pairs", text, table)


def coverage(rows: Rows) -> str:
    table = report.by_cell(rows, {"coverage": 1, "rejection": 1, "rmse": 1, "unbounded": 1})
    exchangeable = ~rows["design"].str.removesuffix("_null").isin(mirrors.PANELS)
    table["misses"] = misses(
        rows,
        coverage=exchangeable & (rows["coverage"] < 92),
        size=(rows["parameter"] == report.GAMMA) & (rows["truth"] == 0) & (rows["rejection"] > 8),
    )
    text = (
        "The targets are coverage of at least 92% where the regressors are exchangeable, and at "
        "most 8% rejections of a true γ = 0 everywhere. A mirror that is not shuffled has its "
        "regressors in their real order."
    )
    return report.section("Default 95% intervals", text, table)


def main() -> None:
    options = harness.parse_options(__doc__)
    outcome = harness.run(plan(), options)
    figures = report.in_percent(outcome.figures)
    figures.to_csv(options.output / "pairs.csv", index=False, float_format="%.4g")
    sections = [
        table(report.by_parameter(chosen))
        for table in (precision, coverage)
        if len(chosen := figures[figures["table"] == table.__name__])
    ]
    sections += report.accounts(outcome, options.jobs)
    report.write(options.output / "pairs.md", "The pairs of step 1", sections)


if __name__ == "__main__":
    main()
