"""The two-step estimator with each sign smoothed, as in Horowitz (1992)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from twosms import _core
from twosms._util.outliers import tamed
from twosms._util.products import index_of, on_axes, weighted_rms
from twosms.data import Panel
from twosms.inference.bootstrap import Bootstrap
from twosms.inference.reshaped import ReshapedBootstrap
from twosms.inference.runner import Runner
from twosms.inference.sandwich import widen_to_sandwich
from twosms.inference.steps import SmoothGammaStep, SmoothStep
from twosms.models import intervals
from twosms.models.direction import Direction
from twosms.models.gamma import Gamma
from twosms.models.profiles import two_step_profiles
from twosms.models.report import Report
from twosms.models.sample import Sample
from twosms.models.settings import Matching
from twosms.models.terms import Terms
from twosms.models.two_step_base import TwoStepModel

LINK = _core.Link.smooth_sign
SCATTER = 16
"""Further starts of each search for the estimate, so that it does not stall on a local peak."""


class SmoothedTwoStepMaxScore(TwoStepModel):
    """The model and assumptions of `TwoStepMaxScore`, with 2Φ(·/h) − 1 in place of each sign.

    In simulations it is about twice as precise, but no theorem covers it. Its intervals come from
    the ordinary bootstrap, which redoes both steps at fixed bandwidths.
    """

    _title = "Smoothed two-step maximum score"
    _smooth = True

    def _finish(
        self,
        sample: Sample,
        direction: Direction,
        terms: Terms,
        matching: Matching,
        method: Bootstrap | None,
        runner: Runner,
    ) -> Report:
        fit = _Smoothed.starting_from(direction, terms, matching)
        smoothing = (fit.h_direction / fit.direction.stretch, fit.h_gamma)
        return Report(
            title=self._title,
            sample=sample,
            coef=fit.direction.coef,
            direction=fit.direction,
            gamma=fit.gamma,
            search=f"{direction.search}, then Newton",
            profiles=two_step_profiles(direction.rows, fit.direction.coef, fit.gamma, smoothing),
            intervals=fit.bootstrap(method, runner, sample.panel) if method else None,
        )


def direction_smoothing(m: int) -> float:
    """Beyond 400 rows it shrinks faster than m**-0.2, so that bias fades beside the noise."""
    return 0.64 * math.pow(m, -0.2) * min(1.0, math.pow(m / 400, -0.1))


@dataclass(frozen=True, eq=False)
class _Smoothed:
    direction: Direction
    gamma: Gamma
    terms: Terms
    kernel: _core.Shape
    h_direction: float
    """Step 1's smoothing, on the whitened scale."""
    h_gamma: float
    """Step 2's smoothing, on the reported scale."""

    @classmethod
    def starting_from(cls, direction: Direction, terms: Terms, matching: Matching) -> "_Smoothed":
        rows = direction.rows
        h_direction = direction_smoothing(len(rows.values))
        walls = direction.whitened_walls
        point, _ = _core.peak(
            LINK, rows.z, rows.weights, walls, direction.point, h_direction, SCATTER
        )
        direction = direction.moved_to(rows.unwhiten(point))

        gamma = Gamma.maximize(terms, direction, matching)
        spread = weighted_rms(tamed(gamma.u), gamma.weights) or 1 / direction.stretch
        h_gamma = 0.58 * spread * math.pow(len(gamma.u), -1 / 5)
        fit = cls(direction, gamma, terms, matching.shape, h_direction, h_gamma)
        return replace(fit, gamma=fit._smooth_gamma())

    def _smooth_gamma(self) -> Gamma:
        """Where the smoothed γ is infinite, the unsmoothed one stands in as a bound."""
        gamma, terms, direction = self.gamma, self.terms, self.direction
        unit = 1 / direction.stretch  # the search works on an index of about unit size
        u = index_of(terms.rows, direction.coef)[:, None] / unit
        gaps = index_of(terms.gaps, direction.coef)[:, None]
        low, high = (limit / unit for limit in direction.normalization.limits)

        def peak(bandwidth: float, start: float, scatter: int) -> float:
            return unit * _core.gamma_peak(
                u, terms.lag, gaps, self.kernel, bandwidth, self.h_gamma / unit, np.ones(1),
                start / unit, low, high, scatter,
            )  # fmt: skip

        value = peak(gamma.bandwidth, gamma.value, SCATTER)
        if math.isinf(value):
            return replace(gamma, unbounded=math.copysign(1, value))
        values = np.array([peak(bandwidth, value, 0) for bandwidth in gamma.path[0]])
        path = np.array([gamma.path[0], np.where(np.isinf(values), gamma.path[1], values)])
        return replace(gamma, value=value, unbounded=0.0, path=path)

    def bootstrap(self, method: Bootstrap, runner: Runner, panel: Panel) -> intervals.Intervals:
        direction, gamma, terms, rows = self.direction, self.gamma, self.terms, self.direction.rows
        units, cautions = intervals.independent_units(
            panel,
            (rows.entity, direction.index),
            (terms.entity, index_of(terms.rows, direction.coef)),
        )
        stretch = direction.stretch
        low, high = direction.normalization.limits
        first = SmoothStep(
            LINK, rows.z, rows.weights, units.of(rows.entity), direction.whitened_walls,
            direction.point, self.h_direction,
        )  # fmt: skip
        second = SmoothGammaStep(
            z=on_axes(terms.rows, rows.axes),
            lag=terms.lag,
            gaps=on_axes(terms.gaps, rows.axes),
            kernel=self.kernel,
            matching=gamma.bandwidth * stretch,
            smoothing=self.h_gamma * stretch,
            unit=units.of(terms.entity),
            start=gamma.value * stretch,
            limits=(low * stretch, high * stretch),
        )
        draws = runner.draw(method, units, [first, second])
        bends = intervals.curvatures(units, direction, gamma)
        if bends[0] is not None:
            draws[:, :-1] = widen_to_sandwich(draws[:, :-1], first, bends[0])
        draws = intervals.on_reported_scale(draws, direction)

        # On a flat objective, draws that start at the estimate stay too near it. The reshaped
        # bootstrap's draws then range over all that the data allow.
        if any(bend is None for bend in bends):
            reshaped = ReshapedBootstrap(method.draws)
            wide = intervals.reshaped_draws(reshaped, runner, units, direction, gamma, bends)
            columns = slice(None) if bends[0] is None else slice(-1, None)
            draws[:, columns] = wide[:, columns]
        return intervals.Intervals(
            method._title,
            (*cautions, *intervals.weak_curvature(bends)),
            intervals.open_unbounded(draws, direction, gamma),
        )
