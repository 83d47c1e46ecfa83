"""Rerun Tables 1A to 8 of Ouyang and Yang, beside the published figures and our defaults.

Writes replication.md, replication.csv and rmse.png. An interrupted run resumes where it stopped.
"""

import math
from collections.abc import Iterator
from itertools import product

import harness
import intervals
import numpy as np
import pandas as pd
import published
import report
from harness import Cell
from numpy.typing import ArrayLike
from published import HK, SIZES
from rmse_plot import plot_rmse

DIFFERENT = 3.0  # standard errors; chance alone then flags about one figure in 370


def plan() -> Iterator[Cell]:
    for number, n in product(range(1, 9), SIZES):
        design = f"design{number}"
        errors, bootstrap = (f"{number}A", f"{number}B") if number <= 5 else (str(number),) * 2
        for method in ("paper_two_step", "two_step", *(HK if number <= 5 else ())):
            yield Cell(errors, design, n, method)
        for c in (0.8, 0.9, 1.0, 1.1, 1.2) if number == 1 else (1.0,):
            yield Cell(bootstrap, design, n, f"paper_box+c={c}")
        if design in intervals.PAPER_DESIGNS and n in intervals.REPLICATIONS:
            yield Cell(bootstrap, design, n, "two_step+auto", intervals.REPLICATIONS[n])
    for method in ("paper_two_step", "two_step", *HK, "paper_box+c=1.0"):
        yield Cell("1C", "design1", 1000, method)


def compare(figures: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """Our figures beside the published ones, and z: the difference over its standard error."""
    table = figures[figures["parameter"] != "x1"].merge(reference, how="left", on=published.KEYS)
    # The paper gives no simulation errors. Take its replications to vary as much as ours do.
    variance = table["simulation_error"] ** 2 * table["replications"]
    share = (table["value"] + table["published"]) / 2
    variance = variance.mask(table["statistic"] == "coverage", share * (100 - share))
    rounding = 0.1**2 / 12
    error = (variance * (1 / table["replications"] + 1 / published.REPLICATIONS) + rounding) ** 0.5
    table["z"] = (table["value"] - table["published"]) / error
    table["differs"] = table["z"].abs() > DIFFERENT
    return table.drop(columns="truth").rename(columns={"value": "ours"})


def side_by_side(
    table: pd.DataFrame, statistic: str, method: str, default: str = ""
) -> pd.DataFrame:
    """One row for each design and n: published, ours by the same method, and ours by default."""
    rows = []
    for (design, n), cell in table[table["statistic"] == statistic].groupby(["design", "n"]):
        same, other = (cell[cell["method"] == name] for name in (method, default))
        if len(same):
            row = {"design": design, "n": n, "replications": same["replications"].min()}
            row |= {column: report.means(same, column) for column in ("published", "ours")}
            rows.append(row | ({"defaults": report.means(other, "ours")} if default else {}))
    return pd.DataFrame(rows)


def comparisons(table: pd.DataFrame) -> list[str]:
    box = "paper_box+c=1.0"
    return [
        report.section(
            "Two-step RMSE",
            "Ours uses adjacent terms, h = n^−1/4 log n and unit-norm β.",
            side_by_side(table, "rmse", "paper_two_step", "two_step"),
        ),
        report.section(
            "HK logit RMSE", "Ours uses adjacent terms.", side_by_side(table, "rmse", HK[0])
        ),
        report.section(
            "HK maximum score RMSE", "Ours uses adjacent terms.", side_by_side(table, "rmse", HK[1])
        ),
        report.section(
            "Coverage of 95% intervals",
            "Ours is the numerical bootstrap with c = 1, β1 = 1 and bounds of ±3. The default is "
            "the reshaped bootstrap with unit-norm β.",
            side_by_side(table, "coverage", box, "two_step+auto"),
        ),
        report.section(
            "Length of 95% intervals",
            "The methods are those of the coverage table.",
            side_by_side(table, "length", box, "two_step+auto"),
        ),
    ]


def hk_agreement(table: pd.DataFrame) -> str:
    rows = table[table["method"].isin(HK) & (table["statistic"] == "rmse")]
    rows = rows.dropna(subset="published").assign(ratio=rows["ours"] / rows["published"])
    summary = [
        {
            "method": method,
            "design": design,
            "ratio": report.beta_and_gamma(group["ratio"], group["parameter"], 2),
            "within 15%": f"{group['ratio'].between(0.85, 1.15).sum()} of {len(group)}",
        }
        for (method, design), group in rows.groupby(["method", "design"])
    ]
    text = "Our RMSE over the published one: its range over sample sizes and coefficients."
    return report.section("Agreement of the HK estimators", text, pd.DataFrame(summary))


def differences(table: pd.DataFrame) -> str:
    compared = table.dropna(subset="published")
    kind = compared["parameter"].eq(report.GAMMA).map({False: "β", True: "γ"}).rename("of")
    summary = [
        {
            **dict(zip(["method", "statistic", "of"], key, strict=True)),
            "differ": f"{len(differing)} of {len(group)}",
            "designs": ", ".join(sorted({name[-1] for name in differing["design"]})),
            "published": differing["published"].mean(),
            "ours": differing["ours"].mean(),
        }
        for key, group in compared.groupby(["method", "statistic", kind])
        if len(differing := group[group["differs"]])
    ]
    text = (
        f"{compared['differs'].sum():,} of {len(compared):,} figures differ by more than "
        f"{DIFFERENT:g} standard errors. The last two columns are means over those that differ, "
        "and the `differs` column of the CSV marks each one."
    )
    return report.section("Differences beyond simulation error", text, pd.DataFrame(summary))


def rates(table: pd.DataFrame) -> str:
    rmse = table[(table["statistic"] == "rmse") & table["n"].isin(SIZES)]
    rmse = rmse[rmse["method"].isin(["paper_two_step", "two_step"])]
    summary = []
    for (method, design), group in rmse.groupby(["method", "design"]):
        if group["n"].nunique() > 1:
            parts = group[group["parameter"] != report.GAMMA], group.query("parameter == 'y.L1'")
            row = {"method": method, "design": design}
            for column in ("ours", "published"):
                slopes = [_slope(part["n"], part[column]) for part in parts]
                row[column] = "–" if math.isnan(sum(slopes)) else "{:.2f} / {:.2f}".format(*slopes)
            summary.append(row | {"theory": f"-0.33 / {_gamma_rate(method, group['n']):.2f}"})
    text = (
        "The slope of log RMSE on log n. Theory gives n^−1/3 for β and (nh)^−1/3 for γ, here with "
        "each method's own h over these sample sizes."
    )
    return report.section("Convergence rates", text, pd.DataFrame(summary))


def _gamma_rate(method: object, n: "pd.Series[int]") -> float:
    size = n.to_numpy(np.float64)
    h = size**-0.25 * np.log(size) if method == "paper_two_step" else size**-0.3
    return _slope(size, (size * h) ** (-1 / 3))


def _slope(n: ArrayLike, rmse: ArrayLike) -> float:
    covariance = np.cov(np.log(n), np.log(rmse))
    return float(covariance[0, 1] / covariance[0, 0])


def main() -> None:
    options = harness.parse_options(__doc__)
    reference = published.load(options.reference)
    outcome = harness.run(plan(), options)
    table = compare(report.in_percent(outcome.figures), reference)
    table.to_csv(options.output / "replication.csv", index=False, float_format="%.4g")

    sections = [
        'Entries read "β / γ", with the mean over β2 to βk. Errors and lengths are in percent of '
        "the true value. The published figures are Ouyang and Yang's.\n",
        plot_rmse(table, options.output / "rmse.png"),
        *comparisons(table),
        hk_agreement(table),
        differences(table),
        rates(table),
        *report.accounts(outcome, options.jobs),
    ]
    report.write(options.output / "replication.md", "The paper's tables, rerun", sections)


if __name__ == "__main__":
    main()
