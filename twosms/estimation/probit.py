"""The maximum of the random-effects probit's likelihood, and what casts doubt on it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from twosms import _core
from twosms._util.progress import Bar
from twosms._util.typing import FloatArray, IntArray
from twosms.data import Panel
from twosms.errors import DataError, DataWarning, IdentificationWarning, TwosmsWarning
from twosms.estimation.culprits import name_culprits
from twosms.estimation.estimate import Estimate
from twosms.estimation.normalization import Normalization
from twosms.estimation.separation import escape_direction, extreme_values
from twosms.tables.parts import listing
from twosms.terms.probit import SIGMA, Runs
from twosms.terms.rows import Rows

DIGITS = 10.0
"""The accuracy of each individual's likelihood. Twice the digits take twice the nodes."""
QUADRATURE_ERROR = 0.01
"""The most standard errors by which twice the nodes may move any estimate."""
SMALLEST_SIGMA, LARGEST_SIGMA = 0.01, 50.0
"""Beyond these, σ counts as zero and as infinite."""
NEWTON_STEPS = 12
GROUPS = 64
"""The sum over individuals has this many parts, whatever the number of threads."""
_REMEDY = "More periods, more individuals whose outcome changes, or fewer terms would help."
_LAYOUT = (
    "The rows from Intercept to sigma describe the individual effect, which is normal: the terms "
    "of its mean, and then its standard deviation."
)
_LEFT_OUT = (
    "Left out of the individual effect's mean: {}. Such a term predicts some outcomes without an "
    "error (separation), so its coefficient would be infinite."
)
_AT_ZERO = (
    "sigma is estimated as zero, its lower limit: the terms of the model leave no lasting "
    "differences between individuals. The estimates are those of a pooled probit. Read the "
    "negative end of sigma's interval as zero."
)


class Sums(NamedTuple):
    """Over all individuals, or with a first axis for groups of them."""

    loglik: FloatArray
    score: FloatArray
    information: FloatArray
    nodes: FloatArray


class Likelihood:
    """A function of a point, which holds the coefficients on whitened axes and then σ."""

    def __init__(self, runs: Runs, n_threads: int, bar: Bar) -> None:
        self.runs, self._n_threads, self._bar = runs, n_threads, bar
        signed, entity = runs.x * runs.signs[:, None], runs.entity.repeat(runs.lengths)
        self.rows = Rows.of(runs.names, signed, runs.row_weights, entity)
        self._known: dict[bytes, Sums] = {}  # SciPy asks for each derivative separately

    def by_group(
        self, point: FloatArray, members: IntArray, groups: IntArray, refinement: int = 1
    ) -> Sums:
        """Group g has the runs from members[groups[g]] up to members[groups[g + 1]]."""
        runs, digits = self.runs, refinement * DIGITS
        sample = self.rows.z, runs.signs, runs.starts, runs.weights
        return Sums(*_core.probit_sums(*sample, point, members, groups, digits, self._n_threads))

    def total(self, point: FloatArray, refinement: int = 1) -> Sums:
        """`refinement` multiplies the number of nodes."""
        if (key := np.append(point, refinement).tobytes()) not in self._known:
            members = np.arange(len(self.runs), dtype=np.int64)
            groups = np.arange(GROUPS + 1, dtype=np.int64) * len(members) // GROUPS
            parts = self.by_group(point, members, groups, refinement)
            self._known[key] = Sums(*(part.sum(axis=0) for part in parts))
            self._bar.advance()
        return self._known[key]

    def involved(self, move: FloatArray, share: float) -> list[str]:
        """The columns that account for a move on the whitened axes, the weightiest first."""
        spreads = self.runs.x.std(axis=0)  # the intercept has none, and is never to blame
        parts = np.abs(self.rows.unwhiten(move)) * spreads
        return [self.runs.names[j] for j in np.argsort(-parts) if parts[j] > share * parts.max()]


@dataclass(frozen=True, eq=False, kw_only=True)
class Probit(Estimate):
    """Its coefficients are those of the runs' columns, with σ put before the lag's."""

    likelihood: Likelihood
    point: FloatArray
    loglik: float


def best_probit(panel: Panel, runs: Runs, n_threads: int, bar: Bar) -> Probit:
    warnings: list[TwosmsWarning] = [*_extreme_regressors(panel, runs)]
    likelihood, left_out = _without_separation(panel, runs, n_threads, bar)
    if left_out:
        warnings.append(DataWarning(_LEFT_OUT.format(listing(left_out))))
    point = _polish(likelihood, _climb(likelihood))
    _check_quadrature(likelihood, point)
    if point[-1] == 0:
        warnings.append(IdentificationWarning(_AT_ZERO))
    sums = likelihood.total(point)
    return Probit(
        names=(*likelihood.runs.names[:-1], SIGMA, runs.names[-1]),
        coef=np.insert(likelihood.rows.unwhiten(point[:-1]), -1, point[-1]),
        normalization=Normalization(panel.names, False),
        search=f"Newton, with {float(sums.nodes) / len(runs):.0f} adaptive nodes on average",
        remarks=(_LAYOUT,),
        warnings=tuple(warnings),
        likelihood=likelihood,
        point=point,
        loglik=float(sums.loglik),
    )


def _extreme_regressors(panel: Panel, runs: Runs) -> Iterator[DataWarning]:
    """First periods count too, since α's mean uses them."""
    begins = runs.starts[:-1]
    x = panel.x[np.insert(runs.source, begins, runs.source[begins] - 1)]
    deviations = np.nan_to_num(x - np.nanmedian(x, axis=0))
    starts = runs.starts + np.arange(len(runs) + 1)
    return extreme_values(panel.names, deviations, starts, "histories")


def _without_separation(
    panel: Panel, runs: Runs, n_threads: int, bar: Bar
) -> tuple[Likelihood, list[str]]:
    """Leaves out summaries whose coefficient would be infinite, as a rare dummy's mean may be.

    The user did not ask for those columns, and cannot remove them. Any other is an error.
    """
    likelihood, left_out = Likelihood(runs, n_threads, bar), []
    while (escape := escape_direction(likelihood.rows.z)) is not None:
        culprits = likelihood.involved(escape, 1e-6)
        summary = next((name for name in culprits if name in runs.summaries), None)
        if summary is None:
            raise DataError(
                f"Separation: {name_culprits(panel, culprits)} can predict some outcomes without "
                "an error, so the estimate is infinite. Leave out a term, merge rare categories, "
                "or use more data."
            )
        left_out.append(summary)
        likelihood = Likelihood(runs.without(left_out), n_threads, bar)
    return likelihood, left_out


def _climb(likelihood: Likelihood) -> FloatArray:
    """A point near the maximum. The likelihood is even in σ, so σ needs no constraint."""
    from scipy.optimize import minimize

    size = len(likelihood.rows.z)

    def loss(point: FloatArray) -> float:
        return -float(likelihood.total(_checked(point)).loglik) / size

    def gradient(point: FloatArray) -> FloatArray:
        return -likelihood.total(point).score / size

    def hessian(point: FloatArray) -> FloatArray:
        return likelihood.total(point).information / size

    start = np.append(np.zeros(len(likelihood.runs.names)), 1.0)
    options: Any = {"gtol": 1e-5, "initial_trust_radius": 2, "max_trust_radius": 8, "maxiter": 100}
    found = minimize(loss, start, method="trust-exact", jac=gradient, hess=hessian, options=options)
    return np.append(found.x[:-1], abs(found.x[-1]))


def _polish(likelihood: Likelihood, point: FloatArray) -> FloatArray:
    """Newton's steps, which vanish at a maximum. On a slope that only flattens out, they do not."""
    for _ in range(NEWTON_STEPS):
        if point[-1] < SMALLEST_SIGMA:
            point = np.append(point[:-1], 0.0)
        information = _information(likelihood, _checked(point))
        curvatures, directions = np.linalg.eigh(information)
        if curvatures[0] < 1e-10 * curvatures[-1]:
            break
        step = np.linalg.solve(information, likelihood.total(point).score)
        if np.abs(step).max() < 1e-6:
            return point
        point = point + step
    flattest, part_of_sigma = directions[:-1, 0], abs(directions[-1, 0])
    names = likelihood.involved(flattest, 0.3) if part_of_sigma < 0.95 else []
    if part_of_sigma > 0.3:
        names.append(SIGMA)
    raise DataError(
        "No convergence: the likelihood has no clear maximum. It is flat, or keeps rising, along "
        f"{listing(names)}. {_REMEDY}"
    )


def _information(likelihood: Likelihood, point: FloatArray) -> FloatArray:
    """If σ is zero, a large curvature holds it there."""
    information = likelihood.total(point).information.copy()
    if point[-1] == 0:
        information[-1, -1] = information.max()
    return information


def _checked(point: FloatArray) -> FloatArray:
    if abs(point[-1]) > LARGEST_SIGMA:
        raise DataError(
            f"No convergence: sigma passed {LARGEST_SIGMA:g}, and seems to be infinite. Either "
            "hardly anyone's outcome changes, or the regressors predict each individual's changes "
            f"without an error (separation). {_REMEDY}"
        )
    return point


def _check_quadrature(likelihood: Likelihood, point: FloatArray) -> None:
    """Finds how far twice the nodes would move the maximum, in standard errors."""
    gap = likelihood.total(point, refinement=2).score - likelihood.total(point).score
    move = float(np.sqrt(gap @ np.linalg.solve(_information(likelihood, point), gap)))
    if not move <= QUADRATURE_ERROR:
        raise DataError(
            f"No convergence: twice the quadrature's nodes move the estimates by {move:.2g} "
            "standard errors. Look for extreme values among the regressors."
        )
