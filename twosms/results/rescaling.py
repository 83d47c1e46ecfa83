"""The same fit under another normalisation."""

from dataclasses import replace

import numpy as np

from twosms._util.checks import suggest
from twosms._util.typing import FloatArray
from twosms.errors import OptionError
from twosms.results import uncertainty
from twosms.results.record import Record


def renormalized(record: Record, normalize: bool | str) -> Record:
    """The record with unit-norm β (True), or with ±1 on the named regressor."""
    if isinstance(normalize, bool | str) and normalize == record.normalize:
        return record
    basis = _basis(record, normalize)
    size = float(_sizes(record.estimate[None, basis])[0])
    if size == 0:
        raise OptionError(
            f"The estimate is zero where normalize={normalize!r} would divide by it. "
            "Normalise on a regressor whose coefficient is clearly not zero."
        )
    on_index = record.bandwidth_on_index
    return replace(
        record,
        normalize=normalize,
        estimate=record.estimate / size,
        draws=None if record.draws is None else _draws(record.draws, basis, record.n_slopes),
        covariance=_covariance(record, basis, size),
        bandwidth=record.bandwidth / size if record.bandwidth and on_index else record.bandwidth,
        profiles=_divided(record.profiles, size, 1.0),
        bandwidth_path=_divided(record.bandwidth_path, size if on_index else 1.0, size),
        bounds=None,
        notes=(*record.notes, *_what_the_new_scale_hides(record, normalize)),
    )


def _basis(record: Record, normalize: object) -> slice:
    """The coefficients whose norm becomes one."""
    regressors = record.names[: record.n_slopes]
    if normalize is True:
        return slice(record.n_slopes)
    if normalize is False:
        raise OptionError(
            "A normalised result has no scale of its own to return to. "
            "Only HKLogit has one, which fit(normalize=False) reports."
        )
    if not isinstance(normalize, str) or normalize not in regressors:
        raise OptionError(
            f"normalize must be True or the name of a regressor, not {normalize!r}. "
            + suggest(normalize, regressors)
        )
    position = regressors.index(normalize)
    return slice(position, position + 1)


def _sizes(rows: FloatArray) -> FloatArray:
    """The norm of each row, without overflow."""
    sizes: FloatArray = np.hypot.reduce(np.abs(rows), axis=1)
    return sizes


def _draws(draws: FloatArray, basis: slice, n_slopes: int) -> FloatArray:
    """Each draw over its own size. A draw of size zero becomes infinite, and none becomes NaN."""
    draws = draws.copy()
    endless = np.isinf(draws[:, basis]).any(axis=1)
    # Only the direction of an infinite β is known. Beside it, whatever is finite vanishes.
    draws[endless] = np.where(np.isinf(draws[endless]), draws[endless], 0.0)
    draws[endless, :n_slopes] = np.sign(draws[endless, :n_slopes])
    with np.errstate(divide="ignore", over="ignore"):
        return np.divide(draws, _sizes(draws[:, basis])[:, None], out=draws, where=draws != 0)


def _covariance(record: Record, basis: slice, size: float) -> FloatArray | None:
    """The delta method for θ / size(θ)."""
    if record.covariance is None:
        return None
    ratios = record.estimate / size
    gradient = np.zeros_like(ratios)
    gradient[basis] = ratios[basis]
    jacobian = (np.eye(len(ratios)) - np.outer(ratios, gradient)) / size
    if not np.isfinite(record.covariance).all():
        return np.diag(np.where(jacobian.any(axis=1), np.inf, 0.0))
    return jacobian @ record.covariance @ jacobian.T


def _divided(curves: FloatArray | None, first: float, second: float) -> FloatArray | None:
    """Curves of shape (..., 2, points), with each of the two rows over its own divisor."""
    return None if curves is None else curves / np.array([[first], [second]])


def _what_the_new_scale_hides(record: Record, normalize: bool | str) -> list[str]:
    notes = []
    if record.bounds is not None:
        low, high = record.bounds
        notes.append(
            f"The search was confined to ({low:g}, {high:g}) on the scale where the coefficient "
            f"on {record.normalize!r} has size one."
        )
    if isinstance(normalize, str) and record.draws is None and record.covariance is not None:
        pvalue = uncertainty.pvalues(record)[record.names.index(normalize)]
        if pvalue > 0.05:
            notes.append(
                f"The coefficient on {normalize!r} is not clearly different from zero "
                f"(p = {pvalue:.2f}), so normal intervals for ratios to it are unreliable. "
                "Normalise on a stronger regressor."
            )
    return notes
