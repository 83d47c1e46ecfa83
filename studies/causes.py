"""Change one choice at a time, to see why some figures differ from the published ones.

Writes causes.md and causes.csv. An interrupted run resumes where it stopped.
"""

from collections.abc import Iterator
from itertools import product

import harness
import pandas as pd
import published
import report
from harness import Cell
from published import HK, SIZES

DESIGNS = ("design1", "design3", "design5")
N = 2500

# In each table, the first method is the one that replicate.py sets beside the published figures.
ESTIMATES = {
    "paper_two_step": "ours",
    "paper_evolved": "evolution",
    "paper_half_bandwidth": "half the bandwidth",
    "paper_box": "β1 = 1",
}
BOXES = {
    "paper_box+c=1.0": "ours, ±3",
    "paper_small_box+c=1.0": "±2.5",
    "paper_large_box+c=1.0": "±3.5",
}
AUTOCORRELATIONS = {"design2": "ours, 0.5", "design2_at_0.25": "0.25"}


def plan() -> Iterator[Cell]:
    for design, method in product(DESIGNS, ESTIMATES):
        yield Cell("estimates", design, N, method)
    for design, method in product(DESIGNS, BOXES):
        yield Cell("boxes", design, N, method)
    for design, n, method in product(AUTOCORRELATIONS, SIZES, HK):
        yield Cell("autocorrelation", design, n, method)


def variants(
    figures: pd.DataFrame, reference: pd.DataFrame, labels: dict[str, str], statistics: list[str]
) -> pd.DataFrame:
    """One row for each design and statistic: the published figure, and then each method's."""
    theirs = reference[(reference["method"] == next(iter(labels))) & (reference["n"] == N)]
    ours = figures[figures["parameter"] != "x1"]
    rows = []
    for design, statistic in product(DESIGNS, statistics):
        cell, paper = (
            table[(table["design"] == design) & (table["statistic"] == statistic)]
            for table in (ours, theirs)
        )
        if cell["method"].isin(labels).any():
            row = {"design": design, "statistic": statistic}
            row["published"] = report.means(paper, "published")
            for method, label in labels.items():
                row[label] = report.means(cell[cell["method"] == method], "value")
            rows.append(row)
    return pd.DataFrame(rows)


def autocorrelations(figures: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """One row for each HK estimator and n: design 2's published RMSE, and then each variant's."""
    theirs = reference.query("design == 'design2' and statistic == 'rmse'")
    ours = figures.query("table == 'autocorrelation' and statistic == 'rmse' and parameter != 'x1'")
    rows = []
    for (method, n), cell in ours.groupby(["method", "n"]):
        paper = theirs[(theirs["method"] == method) & (theirs["n"] == n)]
        row = {"method": method, "n": n, "published": report.means(paper, "published")}
        for design, label in AUTOCORRELATIONS.items():
            row[label] = report.means(cell[cell["design"] == design], "value")
        rows.append(row)
    return pd.DataFrame(rows)


def main() -> None:
    options = harness.parse_options(__doc__)
    reference = published.load(options.reference)
    outcome = harness.run(plan(), options)
    figures = report.in_percent(outcome.figures)
    figures.to_csv(options.output / "causes.csv", index=False, float_format="%.4g")

    sections = [
        'Entries read "β / γ", with the mean over β2 to βk, in percent of the true value. Unless '
        f"n is shown, all methods fit the same samples of {N:,} individuals.\n",
        report.section(
            "The search, the bandwidth and the scale",
            "Ours has the proved maximum, h = n^−1/4 log n and unit-norm β.",
            variants(figures, reference, ESTIMATES, ["bias", "sd"]),
        ),
        report.section(
            "The box of the numerical bootstrap",
            "The bounds hold for γ and for β2 to βk, with β1 = 1.",
            variants(figures, reference, BOXES, ["coverage", "length"]),
        ),
        report.section(
            "The autocorrelation in design 2",
            "The RMSE with the autocorrelation that the paper states, and with that of its "
            "designs 6 to 8.",
            autocorrelations(figures, reference),
        ),
        *report.accounts(outcome, options.jobs),
    ]
    report.write(options.output / "causes.md", "Why figures differ from the paper's", sections)


if __name__ == "__main__":
    main()
