"""RMSE against the sample size and against the number of regressors."""

from pathlib import Path

import pandas as pd
from designs import DESIGNS
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator
from report import GAMMA

STYLES = {
    "paper_two_step": ("two-step, as in the paper", "#0072B2"),
    "two_step": ("two-step, defaults", "#009E73"),
    "paper_hk_logit": ("HK logit", "#E69F00"),
    "paper_hk_max_score": ("HK maximum score", "#CC79A7"),
}
INDEPENDENT_OVER_TIME = ("design1", "design3", "design4", "design5")


def plot_rmse(table: pd.DataFrame, path: Path) -> str:
    """Save the plot and return the Markdown that shows it, if there is anything to plot."""
    rmse = table[(table["statistic"] == "rmse") & table["method"].isin(STYLES)]
    rmse = rmse[rmse["design"].isin(INDEPENDENT_OVER_TIME)]
    if rmse.empty:
        return ""
    rmse = rmse.assign(k=[len(DESIGNS[name].beta) for name in rmse["design"]])
    fewest, largest = rmse["k"].min(), rmse["n"].max()

    figure = Figure(figsize=(9, 7), layout="constrained")
    is_gamma = rmse["parameter"] == GAMMA
    for row, (name, rows) in enumerate({"β": rmse[~is_gamma], "γ": rmse[is_gamma]}.items()):
        left, right = (figure.add_subplot(2, 2, 2 * row + column) for column in (1, 2))
        left.set(xscale="log", yscale="log", xlabel="individuals")
        left.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
        _draw(left, rows[rows["k"] == fewest], "n", f"{name}, {fewest} regressors")
        right.set(ylim=(0, 1.1 * rows.loc[rows["n"] == largest, ["ours", "published"]].max().max()))
        right.set(xlabel="regressors")
        _draw(right, rows[rows["n"] == largest], "k", f"{name}, {largest:,} individuals")

    keys = [Line2D([], [], color=color, marker="o", label=text) for text, color in STYLES.values()]
    if rmse["published"].notna().any():
        keys.append(Line2D([], [], color="grey", linestyle="--", label="published"))
    figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)
    return f"![RMSE against the sample size and the number of regressors]({path.name})\n"


def _draw(axes: Axes, rows: pd.DataFrame, along: str, title: str) -> None:
    for method, (_, color) in STYLES.items():
        line = rows[rows["method"] == method].groupby(along)[["ours", "published"]].mean()
        axes.plot(line.index, line["ours"], color=color, marker="o", markersize=4)
        axes.plot(line.index, line["published"], color=color, linestyle="--", linewidth=1)
    ticks = sorted(set(rows[along]))
    axes.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
    axes.minorticks_off()
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(title=title, ylabel="RMSE, % of the true value")
    axes.spines[["top", "right"]].set_visible(False)
