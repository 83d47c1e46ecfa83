"""The random-effects probit's average effects, and the uncertainty of them and its coefficients."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from twosms._util.products import index_of, on_axes
from twosms._util.typing import FloatArray
from twosms.data import Panel
from twosms.estimation.probit import SMALLEST_SIGMA, Probit
from twosms.inference.covariance import Covariance
from twosms.inference.findings import Effects
from twosms.inference.jackknife import batches, jackknife
from twosms.inference.units import Units
from twosms.terms.changes import Change, changes_of
from twosms.terms.probit import Runs

_SIGMA = -2
"""Its place among the coefficients."""
_IMPRECISE = (
    "The data say little about sigma, so its standard error is rough. Read the negative end of "
    "its interval as zero."
)


@dataclass(frozen=True, eq=False)
class _Averages:
    """The effects, with a column or row for each."""

    estimate: FloatArray
    deviations: FloatArray
    """Each run's share of the mean of the rows' effects less the estimate. They sum to zero."""
    jacobian: FloatArray
    """Their derivatives in the whitened coefficients and σ²."""


def intervals_and_effects(
    panel: Panel, probit: Probit, with_intervals: bool
) -> tuple[Covariance | None, Effects]:
    """The panel is as the user gave it, before any column was dropped."""
    changes, remarks = changes_of(panel, probit.likelihood.runs.names)
    averages = _average(probit, changes)
    effects = Effects(
        names=tuple(change.name for change in changes),
        estimate=averages.estimate,
        intervals=None,
        n_individuals=len(probit.likelihood.runs),
        remarks=(
            "Effects are means over every modelled outcome, whether or not it ever changes, with "
            "the normal part of the individual effect integrated out.",
            *remarks,
        ),
    )
    if not with_intervals:
        return None, effects
    joint, count = _joint_covariance(panel, probit, effects.names, averages), len(changes)
    of_effects = replace(_part(joint, slice(count)), warnings=())
    return _in_sigma(_part(joint, slice(count, None))), replace(effects, intervals=of_effects)


def _average(probit: Probit, changes: list[Change]) -> _Averages:
    """With α integrated out, the model is a probit whose coefficients are shrunk by √(1 + σ²)."""
    runs, shrinkage = probit.likelihood.runs, 1 / np.hypot(1, probit.coef[_SIGMA])
    coef = shrinkage * np.delete(probit.coef, _SIGMA)
    shares, index = runs.row_weights / runs.row_weights.sum(), index_of(runs.x, coef)
    estimate, deviations, gradients = [], [], []
    for change in changes:
        effect, gradient = _effect(runs, change, coef, index, shares)
        estimate.append((shares * effect).sum())
        deviations.append(np.add.reduceat(shares * (effect - estimate[-1]), runs.starts[:-1]))
        gradients.append(gradient)
    in_coef = shrinkage * on_axes(np.array(gradients), probit.likelihood.rows.axes)
    in_variance = -(shrinkage**2) / 2 * index_of(np.array(gradients), coef)
    return _Averages(
        np.array(estimate), np.column_stack(deviations), np.column_stack([in_coef, in_variance])
    )


def _effect(
    runs: Runs, change: Change, coef: FloatArray, index: FloatArray, shares: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Each row's effect on Φ(index), and the gradient of their mean in the coefficients."""
    from scipy.special import ndtr

    if change.kind == "lag":
        columns, high, low = np.array([-1]), np.ones((len(index), 1)), np.zeros((len(index), 1))
    else:
        partners = change.partners[runs.source]
        columns, high, low = change.columns, partners * change.high, partners * change.low

    if change.kind == "slope":
        density, rate = _density(index), index_of(high, coef[columns])
        gradient = index_of(runs.x.T, -shares * index * density * rate)
        gradient[columns] += index_of(high.T, shares * density)
        return density * rate, gradient

    rest = index - index_of(runs.x[:, columns], coef[columns])
    upper, lower = rest + index_of(high, coef[columns]), rest + index_of(low, coef[columns])
    above, below = shares * _density(upper), shares * _density(lower)
    gradient = index_of(runs.x.T, above - below)
    gradient[columns] = index_of(high.T, above) - index_of(low.T, below)
    return ndtr(upper) - ndtr(lower), gradient


def _density(index: FloatArray) -> FloatArray:
    return np.asarray(np.exp(-(index**2) / 2) / np.sqrt(2 * np.pi))


def _joint_covariance(
    panel: Panel, probit: Probit, effects: tuple[str, ...], averages: _Averages
) -> Covariance:
    """Of the effects and then the coefficients, which have σ² in the place of σ.

    An effect solves one more equation, that the rows' effects average to it. So its variance
    allows both for the error in the coefficients and for the sampling of the regressors.
    """
    likelihood, count = probit.likelihood, len(effects)
    runs, size = likelihood.runs, count + len(probit.coef)
    point = np.append(probit.point[:-1], max(probit.point[-1], SMALLEST_SIGMA))
    units = Units(panel, (likelihood.rows.entity, index_of(likelihood.rows.z, point[:-1])))
    coupled = np.ones((size, size))
    if probit.point[-1] == 0:  # the others' errors are then those of the pooled probit
        coupled[-1, :-1] = coupled[:-1, -1] = 0

    def by_unit() -> Iterator[tuple[FloatArray, FloatArray]]:
        for members, groups in batches(units.of(runs.entity), units, size):
            sums = likelihood.by_group(point, members, groups)
            scores, information = _in_variance(sums.score, sums.information, point[-1])
            deviations = np.add.reduceat(averages.deviations[members], groups[:-1])
            slopes = np.pad(information, [(0, 0), (count, 0), (count, 0)])
            yield np.column_stack([deviations, scores]), coupled * slopes

    sums = likelihood.total(point)
    total = np.eye(size)
    total[:count, count:] = -averages.jacobian
    total[count:, count:] = _in_variance(sums.score, sums.information, point[-1])[1]
    axes = np.eye(size)
    axes[count:-1, count:-1] = likelihood.rows.axes.T
    axes[[-2, -1]] = axes[[-1, -2]]  # the lag is reported last
    stacked = replace(
        probit, names=(*effects, *probit.names), coef=np.append(averages.estimate, probit.coef)
    )
    return jackknife(stacked, units, axes, coupled * total, by_unit())


def _in_variance(
    score: FloatArray, information: FloatArray, sigma: float
) -> tuple[FloatArray, FloatArray]:
    """The derivatives in σ² in place of σ. Unlike those in σ, they do not vanish near zero."""
    rates = np.append(np.ones(score.shape[-1] - 1), 1 / (2 * sigma))
    information = information * np.outer(rates, rates)
    information[..., -1, -1] += score[..., -1] / (4 * sigma**3)
    return score * rates, information


def _in_sigma(covariance: Covariance) -> Covariance:
    """The covariance with σ in place of σ², by the delta method.

    That method fails where α's share of the variance, σ² / (1 + σ²), is within two standard errors
    of zero. There σ's error is set so that its interval holds zero too, and so that at σ = 0 its
    upper end is the root of σ²'s.
    """
    sigma, error = covariance.estimate[_SIGMA], covariance.std_errors()[_SIGMA]
    rates = np.ones(len(covariance.estimate))
    if sigma**2 * (1 + sigma**2) > 2 * error:
        rates[_SIGMA] = 1 / (2 * sigma)
    elif np.isfinite(error):
        rates[_SIGMA] = 1 / np.sqrt(2 * error)
    covariance = replace(covariance, matrix=covariance.matrix * np.outer(rates, rates))
    if sigma > 0 > covariance.ends(0.95)[_SIGMA, 0]:
        return replace(covariance, warnings=(*covariance.warnings, _IMPRECISE))
    return covariance


def _part(covariance: Covariance, chosen: slice) -> Covariance:
    return replace(
        covariance,
        estimate=covariance.estimate[chosen],
        matrix=covariance.matrix[chosen, chosen].copy(),
        df=covariance.freedom[chosen],
    )
