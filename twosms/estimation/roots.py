"""The search for roots of the dynamic logit's equations. There may be several, or none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from twosms._util.typing import FloatArray
from twosms.estimation.equations import Equations

TOLERANCE = 1e-6
"""The length of the step at which a search ends."""
MOST_STEPS = 60
SHORT = 0.1
"""After a shorter step, computing the slopes anew would gain nothing."""
HOME = 0.25
"""A quick search ends when it comes this near a known root."""
FEW_PERIODS, FEW_HISTORIES = 3, 10_000
"""The periods are counted beyond the number of lags."""
DAMPING = 0.15
FLAT = 1e-7
"""Slopes this small along some direction say nothing about it. One block gives about 0.1."""


@dataclass(frozen=True, eq=False)
class Iterate:
    """A point of a search, with the equations' sums there."""

    point: FloatArray
    moments: FloatArray
    slopes: FloatArray
    fit: float

    @classmethod
    def at(cls, equations: Equations, point: FloatArray) -> "Iterate":
        moments, slopes, fit = equations.sums(point)
        if not (np.isfinite(slopes).all() and np.isfinite(moments).all()):
            return cls(point, 0 * point, np.zeros_like(slopes), -np.inf)
        return cls(point, moments, slopes, float(fit))

    def moved(self, point: FloatArray, moments: FloatArray) -> "Iterate":
        """With Broyden's update of the slopes. The fit stays that of this point."""
        move = point - self.point
        surprise = self.moments - moments - self.slopes @ move
        slopes = self.slopes + np.outer(surprise, move) / (move @ move)
        return Iterate(
            point, moments, slopes if np.isfinite(slopes).all() else 0 * self.slopes, self.fit
        )

    @cached_property
    def _spectrum(self) -> tuple[FloatArray, FloatArray]:
        _, sizes, directions = np.linalg.svd(self.slopes)
        return np.asarray(sizes), np.asarray(directions)

    @property
    def weakest(self) -> FloatArray:
        """The unit direction in which the equations change least."""
        return np.asarray(self._spectrum[1][-1])

    @property
    def flat(self) -> bool:
        sizes = self._spectrum[0]
        return bool(sizes[-1] < max(FLAT, 1e-14 * sizes[0]))

    @cached_property
    def step(self) -> FloatArray:
        return np.asarray(np.linalg.solve(self.slopes, self.moments), dtype=np.float64)

    @property
    def is_root(self) -> bool:
        return not self.flat and bool(np.linalg.norm(self.step) < 10 * TOLERANCE)

    def distance(self, move: FloatArray) -> float:
        """Roughly in standard errors."""
        sizes, directions = self._spectrum
        return float(np.sqrt((sizes * (directions @ move) ** 2).sum()))

    def is_near(self, point: FloatArray) -> bool:
        move = point - self.point
        return self.distance(move) < 1 or bool(np.linalg.norm(move) < 0.02)


def search(equations: Equations) -> list[Iterate]:
    """Where the searches from three to five starts end.

    The first has β = 0. Two lie on each side of its stop along the weakest direction, which is
    where false roots tend to be. In cases of doubt, two more have β = 0 and other values of γ.
    """
    blocks = equations.distinct
    lengths = blocks.lengths
    # False roots come with short blocks or few distinct ones, and a thorough search is then cheap.
    short = np.median(lengths) - blocks.memory <= FEW_PERIODS
    thorough = bool(short or (2**lengths).sum() < FEW_HISTORIES)
    gamma = np.linalg.inv(equations.axes)[:, -1]
    guess = np.clip((blocks.log_odds[-1] - blocks.log_odds[0]) / 2, -2, 2)
    stops = [first := _score(equations, guess * gamma, [], thorough)]
    starts = [first.point + first.weakest, first.point - first.weakest]
    if thorough or not first.is_root:
        starts += [(guess - 2) * gamma, (guess + 2) * gamma]
    for start in starts:
        stops.append(_score(equations, start, [stop for stop in stops if stop.is_root], thorough))
    best = max(stops, key=lambda stop: stop.fit)
    if not (best.is_root or best.flat or any(s.is_root and s.is_near(best.point) for s in stops)):
        stops.append(_descend(equations, best))
    if not (best.flat or any(stop.is_root for stop in stops)):
        stops.append(_descend(equations, _damped(equations, best)))
    return stops


def _score(
    equations: Equations, start: FloatArray, roots: Sequence[Iterate], thorough: bool
) -> Iterate:
    """Fisher scoring with capped steps, which ends early when it is heading for a known root.

    Unless it is thorough, it begins with the slopes at a known root, and only updates them while
    the steps shrink fast. That saves most of the work, but can pass a false root by.
    """
    if roots and not thorough:
        here = replace(roots[0], point=start, moments=equations.moments(start))
    else:
        here = Iterate.at(equations, start)
    for _ in range(MOST_STEPS):
        if here.flat:
            break
        length = float(np.linalg.norm(here.step))
        # A regressor with a long tail can put the root hundreds of units away, so the cap grows.
        cap = max(1.0, float(np.linalg.norm(here.point)) / 4)
        point = here.point + here.step / max(length / cap, 1.0)
        for root in roots:
            if root.is_near(point) or (not thorough and np.linalg.norm(point - root.point) < HOME):
                return root
        if length < TOLERANCE:
            return Iterate.at(equations, point)
        if length < SHORT or not thorough:
            here = here.moved(point, equations.moments(point))
            if not here.flat and (length < SHORT or np.linalg.norm(here.step) < length / 2):
                continue
        here = Iterate.at(equations, point)
    return Iterate.at(equations, here.point)


def _damped(equations: Equations, start: Iterate) -> Iterate:
    """Short steps, for equations so much steeper than their slopes that scoring overshoots."""
    here = start
    for _ in range(MOST_STEPS):
        point = here.point + DAMPING * here.step / max(float(np.linalg.norm(here.step)), 1.0)
        if not np.isfinite(moments := equations.moments(point)).all():
            break
        here = replace(start, point=point, moments=moments)
    return here


def _descend(equations: Equations, start: Iterate) -> Iterate:
    """Least squares in a trust region, for equations so curved that scoring circles a root."""
    from scipy.optimize import least_squares

    left, sizes, _ = np.linalg.svd(start.slopes)
    standard = left.T / np.sqrt(sizes)[:, None]
    origin = start.point - 1  # SciPy's first step and its differences are relative to the start

    def residuals(shifted: FloatArray) -> FloatArray:
        return np.asarray(standard @ equations.moments(origin + shifted))

    found = least_squares(
        residuals,
        np.ones(len(sizes)),
        diff_step=[1e-5] * len(sizes),
        ftol=1e-4,
        xtol=TOLERANCE / 100,
        gtol=None,
        max_nfev=MOST_STEPS,
    )
    return Iterate.at(equations, origin + found.x)
