"""A small clean panel, and ways to compare what the data layer makes of its untidy forms."""

import numpy as np
import pandas as pd
import polars as pl

from twosms.data import panel_from_formula

FORMULA = "y ~ x1 + x2"
FORMATS = {
    "Stata": (lambda data, path: data.to_stata(path, convert_dates={"year": "tm"}), pd.read_stata),
    "CSV": (pd.DataFrame.to_csv, pd.read_csv),
    "CSV into polars": (pd.DataFrame.to_csv, pl.read_csv),
    "Excel": (pd.DataFrame.to_excel, pd.read_excel),
    "Excel into polars": (pd.DataFrame.to_excel, pl.read_excel),
    "Parquet": (pd.DataFrame.to_parquet, pd.read_parquet),
    "Parquet into polars": (pd.DataFrame.to_parquet, pl.read_parquet),
}


def clean(n=12, periods=7, seed=0):
    """A dynamic logit with ids from 1 and years from 2001. Float32 holds its regressors exactly."""
    rng = np.random.default_rng(seed)
    x = np.round(rng.normal(size=(n, periods, 2)) * 2**12) / 2**12
    index = x.sum(axis=2) + x[:, :, 1].mean(axis=1, keepdims=True)
    index -= 0.55 * rng.logistic(size=(n, periods))
    y = np.zeros((n, periods), dtype=np.int64)
    for t in range(periods):
        y[:, t] = index[:, t] - y[:, t - 1] > 0
    return pd.DataFrame(
        {
            "id": np.repeat(np.arange(1, n + 1), periods),
            "year": np.tile(np.arange(2001, 2001 + periods), n),
            "y": y.ravel(),
            "x1": x[:, :, 0].ravel(),
            "x2": x[:, :, 1].ravel(),
        }
    )


def build(data, formula=FORMULA, **options):
    return panel_from_formula(formula, data, **{"entity": "id", "time": "year", **options})


def histories(panel):
    """Each individual's periods, outcomes and regressors, in an order that ignores its label."""
    x = np.nan_to_num(panel.x, nan=1e9)
    table = np.column_stack((panel.period, panel.y, x))
    return sorted(part.tolist() for part in np.split(table, panel.starts[1:-1]))


def assert_same(panel, expected):
    assert_valid(panel)
    assert histories(panel) == histories(expected)


def assert_valid(panel):
    """Everything that `Panel` promises."""
    n = len(panel.y)
    arrays = (panel.y, panel.x, panel.period, panel.starts)
    assert [array.dtype for array in arrays] == [np.int8, np.float64, np.int64, np.int64]
    assert all(array.flags.c_contiguous for array in arrays)
    assert panel.x.shape == (n, len(set(panel.names)))
    assert set(panel.y.tolist()) == {0, 1}
    assert not np.isinf(panel.x).any()
    assert (panel.starts[0], panel.starts[-1]) == (0, n)
    assert (np.diff(panel.starts) > 0).all()
    assert (np.delete(np.diff(panel.period), panel.starts[1:-1] - 1) > 0).all()
    assert panel.n_input_rows >= n


def with_times(data, times):
    """The years replaced by the given times, the first for 2001."""
    return data.assign(year=pd.Series(times).take(data["year"] - 2001).set_axis(data.index))


def with_value(data, column, rows, value, dtype=float):
    changed = data.astype({column: dtype})
    changed.loc[rows, column] = value
    return changed
