"""The figures in Tables 1A to 8 of Ouyang and Yang, under the names that the studies use."""

import sys
from pathlib import Path

import pandas as pd

REPLICATIONS = 1000
SIZES = (2500, 5000, 10_000, 20_000)
HK = ("paper_hk_logit", "paper_hk_max_score")
KEYS = ["design", "n", "method", "parameter", "statistic"]

# The paper's text calls MAD a median, but its figures fit the mean.
_STATISTICS = {"std": "sd", "mad": "mean_abs_error"}


def load(folder: Path | None) -> pd.DataFrame:
    """The columns KEYS and "published", in percent. Without a folder there are no rows."""
    if folder is None:
        print("No published figures: see --reference. Ours are shown alone.", file=sys.stderr)
        types = {**dict.fromkeys(KEYS, "str"), "n": "int64", "published": "float64"}
        return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in types.items()})
    path = folder / "published_tables.csv"
    if not path.is_file():
        raise SystemExit(f"{path} does not exist. Correct --reference or TWOSMS_REFERENCE_DATA.")

    table = pd.read_csv(path)
    bootstrap = "paper_box+c=" + table["c"].astype(str)
    table = table.assign(
        design="design" + table["design"].astype(str),
        method=bootstrap.where(table["c"].notna(), "paper_" + table["estimator"]),
        parameter=table["parameter"].replace("gamma", "y.L1"),
        statistic=table["statistic"].replace(_STATISTICS),
        published=table["percent"],
    )
    return table[[*KEYS, "published"]]
