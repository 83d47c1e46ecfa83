"""Turning figures into Markdown."""

import os
import platform
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Outcome

GAMMA = "y.L1"
CELL = ["design", "n", "method"]

_SHARES = ("coverage", "rejection", "unbounded")


def in_percent(figures: pd.DataFrame) -> pd.DataFrame:
    """Shares in percent, and errors and lengths in percent of the true value's size.

    Where the truth is zero they are in hundredths of the normalised scale instead.
    """
    figures = figures[figures["statistic"] != "time"]
    unscaled = figures["statistic"].isin(_SHARES) | (figures["truth"] == 0)
    scale = 100 / figures["truth"].abs().mask(unscaled, 1.0)
    return figures.assign(
        value=figures["value"] * scale, simulation_error=figures["simulation_error"] * scale
    )


def by_parameter(figures: pd.DataFrame) -> pd.DataFrame:
    """One row for each cell and parameter, and one column for each statistic."""
    keys = [*CELL, "parameter", "truth", "replications"]
    wide = figures.pivot(index=keys, columns="statistic", values="value").reset_index()
    return figures[keys].drop_duplicates().merge(wide)


def beta_and_gamma(values: "pd.Series[float]", parameters: "pd.Series[str]", digits: int) -> str:
    """Such as "93.1–95.0 / 96.2": the range over the coefficients of β, and then γ."""
    parts = values[parameters != GAMMA], values[parameters == GAMMA]
    return " / ".join(_span(part, digits) for part in parts if len(part))


def means(rows: pd.DataFrame, column: str) -> str:
    """Such as "18.5 / 36.5": the mean over the coefficients of β, and then γ."""
    found = rows.groupby(rows["parameter"] == GAMMA)[column].mean()
    return " / ".join(f"{mean:.1f}" for mean in found) if found.notna().any() else "–"


def by_cell(rows: pd.DataFrame, columns: dict[str, int]) -> pd.DataFrame:
    """One row a cell. `columns` says which to show as "β / γ", and with how many digits."""
    table = []
    for key, cell in rows.groupby(CELL, sort=False):
        entries = {c: beta_and_gamma(cell[c], cell["parameter"], d) for c, d in columns.items()}
        labels = dict(zip(CELL, key, strict=True)) | {"replications": cell["replications"].min()}
        table.append(labels | entries)
    return pd.DataFrame(table)


def section(title: str, text: str, table: pd.DataFrame) -> str:
    return f"## {title}\n\n{text}\n\n{markdown(table)}" if len(table) else ""


def markdown(table: pd.DataFrame) -> str:
    header = [str(name).replace("_", " ") for name in table.columns]
    rows = [[_text(value) for value in row] for row in table.itertuples(index=False)]
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def accounts(outcome: Outcome, jobs: int) -> list[str]:
    """Sections on the cells that are incomplete, and on where the time went."""
    costs = outcome.costs.sort_values("done").drop_duplicates(CELL, keep="last").sort_index()
    incomplete = costs[(costs["done"] < costs["planned"]) | (costs["failures"] > 0)]
    spent = costs.groupby("method", sort=False)[["done", "failures", "seconds"]].sum()
    return [
        section(
            "Incomplete cells",
            "These reached the time limit, or have failed replications.",
            incomplete[[*CELL, "planned", "done", "failures"]],
        ),
        section(
            "Time",
            f"The fits behind these tables took {costs['seconds'].sum() / 60:.1f} minutes of one "
            f"core, cached ones included. This run took {outcome.elapsed / 60:.1f} minutes with "
            f"{jobs} of {os.cpu_count()} {platform.machine()} cores.",
            spent.rename(columns={"done": "replications"}).reset_index(),
        ),
    ]


def write(path: Path, title: str, sections: Iterable[str]) -> None:
    text = "\n".join([f"# {title}\n", *filter(None, sections)])
    path.write_text(text, encoding="utf-8")
    print(text)
    print(f"Written to {path}, with every figure in {path.with_suffix('.csv')}.")


def _span(values: "pd.Series[float]", digits: int) -> str:
    if values.isna().all():
        return "–"
    low, high = (f"{value:.{digits}f}" for value in (values.min(), values.max()))
    if low == high:
        return low
    return f"{low} to {high}" if low.startswith("-") else f"{low}–{high}"


def _text(value: object) -> str:
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    if isinstance(value, float):
        return "–" if np.isnan(value) else f"{value:.1f}"
    return str(value)
