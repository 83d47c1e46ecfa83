"""Statistics over replications, each with its simulation error."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from twosms._util.typing import BoolArray, FloatArray
from twosms.errors import DataError

_Figure = tuple[float, float]  # a value and its standard error
_UNKNOWN = math.nan, math.nan

_NEEDED = ("estimator", "parameter", "truth", "estimate", "lower", "upper", "seconds")
_COLUMNS = (
    "estimator",
    "parameter",
    "truth",
    "statistic",
    "value",
    "simulation_error",
    "replications",
    "failures",
)


def summarize(estimates: pd.DataFrame) -> pd.DataFrame:
    """One row for each estimator, parameter and statistic, from the output of `run_replications`.

    The columns are estimator, parameter, truth, statistic, value, simulation_error (the standard
    error of the value), replications (those that the value rests on) and failures (the others).

    The statistics are bias, sd, mean_abs_error, median_abs_error, rmse and time (seconds a fit).
    An estimator with intervals also has coverage, rejection (the share of intervals that exclude
    zero), length, median_length and unbounded (the share of infinite length). Nothing is trimmed:
    one infinite interval makes the mean length infinite.

    Args:
        estimates: One run, or several put together with `pandas.concat`.

    Examples:
        >>> import twosms
        >>> design = twosms.simulate.paper_design(1)
        >>> runs = twosms.simulate.run_replications(design, twosms.HKLogit, 1000, 5, n_jobs=1)
        >>> twosms.simulate.summarize(runs)["statistic"].iloc[0]
        'bias'
    """
    missing = [name for name in _NEEDED if name not in estimates.columns]
    if missing:
        raise DataError(f"The frame lacks {missing}. Pass what run_replications returned.")
    rows = []
    for key, group in estimates.groupby(["estimator", "parameter", "truth"], sort=False):
        fits = group[group["estimate"].notna()]
        counts = len(fits), len(group) - len(fits)
        rows += [(*key, name, *figure, *counts) for name, figure in _statistics(fits)]
    return pd.DataFrame(rows, columns=list(_COLUMNS))


@np.errstate(invalid="ignore", over="ignore")  # infinite estimates and limits are legitimate
def _statistics(fits: pd.DataFrame) -> list[tuple[str, _Figure]]:
    truth, estimate, lower, upper, seconds = fits[list(_NEEDED[2:])].to_numpy(np.float64).T
    figures = list(_accuracy(estimate - truth))
    if not np.isnan(lower).all():
        figures += _intervals(lower, upper, truth)
    return [*figures, ("time", _mean(seconds))]


def _accuracy(errors: FloatArray) -> Iterator[tuple[str, _Figure]]:
    yield "bias", _mean(errors)
    yield "sd", _standard_deviation(errors)
    yield "mean_abs_error", _mean(np.abs(errors))
    yield "median_abs_error", _median(np.abs(errors))
    yield "rmse", _root(*_mean(errors**2))


def _intervals(
    lower: FloatArray, upper: FloatArray, truth: FloatArray
) -> Iterator[tuple[str, _Figure]]:
    unbounded = np.isinf(lower) | np.isinf(upper)
    lengths = np.where(unbounded, np.inf, upper - lower)
    yield "coverage", _mean((lower <= truth) & (truth <= upper))
    yield "rejection", _mean((lower > 0) | (upper < 0))
    yield "length", _mean(lengths)
    yield "median_length", _median(lengths)
    yield "unbounded", _mean(unbounded)


def _mean(values: FloatArray | BoolArray) -> _Figure:
    if values.size == 0:
        return _UNKNOWN
    spread = float(values.std(ddof=1)) if values.size > 1 else math.nan
    return float(values.mean()), spread / math.sqrt(values.size)


def _standard_deviation(values: FloatArray) -> _Figure:
    if values.size < 2:
        return _UNKNOWN
    if np.isinf(values).any():
        return math.inf, math.nan
    return _root(*_mean((values - values.mean()) ** 2 * values.size / (values.size - 1)))


def _root(value: float, error: float) -> _Figure:
    """The delta method, which unlike the textbook formulas needs no normality."""
    root = math.sqrt(value)
    return root, error / (2 * root) if root else error


def _median(values: FloatArray) -> _Figure:
    """The error comes from the order statistics that bound the median's 95% interval."""
    if values.size < 2:
        return _mean(values)
    ordered = np.sort(values)
    rank = max(round((values.size - 1 - 1.96 * math.sqrt(values.size)) / 2), 0)
    return float(np.median(ordered)), float(ordered[-1 - rank] - ordered[rank]) / (2 * 1.96)
