"""The uncertainty of a fit: from its draws if it has them, else from its covariance."""

import math
from statistics import NormalDist

import numpy as np

from twosms._util.checks import positive_number
from twosms._util.typing import BoolArray, FloatArray
from twosms.errors import OptionError
from twosms.results import percentiles
from twosms.results.record import Record


def has_intervals(record: Record) -> bool:
    return record.draws is not None or record.covariance is not None


def checked_level(level: object) -> float:
    return positive_number("level", level, below=1.0)


def draws(record: Record) -> FloatArray:
    if record.draws is not None:
        return record.draws
    if record.covariance is not None:
        raise OptionError(
            "This result has no draws: its intervals are normal ones, from the covariance of the "
            'estimates. For draws, fit again with inference="ordinary".'
        )
    raise _no_inference()


def std_errors(record: Record) -> FloatArray:
    if record.draws is not None:
        return np.array([percentiles.std_error(column) for column in record.draws.T])
    if record.covariance is None:
        raise _no_inference()
    return np.sqrt(np.maximum(np.diag(record.covariance), 0.0))


def intervals(record: Record, level: float) -> FloatArray:
    """One row a coefficient: the lower end and the upper."""
    level = checked_level(level)
    if record.draws is not None:
        return np.array([percentiles.interval(column, level) for column in record.draws.T])
    reach = -NormalDist().inv_cdf((1 - level) / 2) * std_errors(record)
    return np.column_stack([record.estimate - reach, record.estimate + reach])


def pvalues(record: Record) -> FloatArray:
    if record.draws is not None:
        return np.array([percentiles.pvalue(column) for column in record.draws.T])
    pairs = zip(record.estimate.tolist(), std_errors(record).tolist(), strict=True)
    return np.array([_normal_pvalue(estimate, error) for estimate, error in pairs])


def fixed(record: Record, level: float) -> BoolArray:
    """Marks the coefficient that the normalisation holds at ±1, unless its sign is in doubt."""
    marks = np.array([name == record.normalize for name in record.names])
    marks[0] |= record.normalize is True and record.n_slopes == 1
    if record.draws is not None:
        marks &= (np.sign(intervals(record, level).T) == np.sign(record.estimate)).all(axis=0)
    return marks


def _normal_pvalue(estimate: float, error: float) -> float:
    if error == 0:
        return float(estimate == 0)
    return math.erfc(abs(estimate) / error / math.sqrt(2))


def _no_inference() -> OptionError:
    return OptionError(
        "This result has no intervals, standard errors, p-values or draws, because it was fitted "
        'with inference=None. Fit again with inference="auto" to get them.'
    )
