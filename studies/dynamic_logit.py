"""Measure the dynamic logit's precision and coverage, and what other errors than logistic cost it.

Writes dynamic_logit.md and dynamic_logit.csv. An interrupted run resumes where it stopped.
"""

from collections.abc import Iterator
from itertools import product

import harness
import logit_designs
import mirrors
import pandas as pd
import report
from harness import Cell

OURS, RIVAL = "dynamic_logit+auto", "hk_logit_own_scale"
RATIOS = ("dynamic_logit_ratios+auto", "smoothed_ratios", "two_step_ratios")

Rows = pd.DataFrame  # one for each cell and parameter, with a column for each statistic


def plan() -> Iterator[Cell]:
    for panel, method in product(mirrors.PANELS, (OURS, RIVAL)):
        count = 400 if panel in ("yogurt", "labour") else 1000
        yield Cell("on_mirrors", panel, mirrors.SIZES[panel], method, count)
    for design in logit_designs.VALID:
        yield Cell("coverage", design, 1500, OURS)
    for design, method in product(logit_designs.ERRORS, RATIOS):
        yield Cell("other_errors", design, 5000, method, 200)


def on_mirrors(rows: Rows) -> str:
    ours = rows[rows["method"] == OURS]
    rival = rows[rows["method"] == RIVAL][["design", "parameter", "rmse"]]
    both = ours.merge(rival, on=["design", "parameter"], how="left", suffixes=("", "_rival"))
    both["ratio"] = both["rmse"] / both["rmse_rival"]
    table = report.by_cell(both, {"bias": 1, "rmse": 1, "coverage": 1, "ratio": 2})
    table["mean_ratio"] = [f"{r:.2f}" for r in both.groupby("design", sort=False)["ratio"].mean()]
    text = "The histories are not shuffled. The ratio is the RMSE over that of HKLogit."
    return report.section("Mirrors of real panels", text, table)


def coverage(rows: Rows) -> str:
    table = report.by_cell(rows, {"bias": 1, "rmse": 1, "coverage": 1})
    return report.section("Coverage", "The designs are in logit_designs.py.", table)


def other_errors(rows: Rows) -> str:
    table = report.by_cell(rows[rows["parameter"] != "x1"], {"bias": 1, "rmse": 1, "coverage": 1})
    return report.section("Other errors", "Coefficients are ratios to that of x1.", table)


def main() -> None:
    options = harness.parse_options(__doc__)
    outcome = harness.run(plan(), options)
    figures = report.in_percent(outcome.figures)
    figures.to_csv(options.output / "dynamic_logit.csv", index=False, float_format="%.4g")

    sections = [
        'Entries read "β / γ", with the range over the coefficients of β. Errors are in percent of '
        "the true value, or in hundredths where that is zero.\n"
    ]
    for table in (on_mirrors, coverage, other_errors):
        if len(chosen := figures[figures["table"] == table.__name__]):
            sections.append(table(report.by_parameter(chosen)))
    sections += report.accounts(outcome, options.jobs)
    report.write(options.output / "dynamic_logit.md", "The dynamic logit", sections)


if __name__ == "__main__":
    main()
