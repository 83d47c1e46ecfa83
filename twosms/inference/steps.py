"""The searches that a draw repeats, as plain data that can travel to another process."""

from dataclasses import dataclass

from twosms import _core
from twosms._util.typing import FloatArray, IntArray
from twosms.search.options import Solver


@dataclass(frozen=True, eq=False)
class DirectionStep:
    """Maximises Σ w sgn(z · b) over unit b, less a quadratic around the start."""

    z: FloatArray
    weights: FloatArray
    unit: IntArray
    walls: FloatArray
    start: FloatArray
    curvature: FloatArray | None
    solver: Solver

    def compile(self) -> _core.Step:
        return _core.direction_step(
            self.z, self.weights, self.unit, self.walls, self.start, self.curvature,
            self.solver._compiled(),
        )  # fmt: skip


@dataclass(frozen=True, eq=False)
class GammaStep:
    """Maximises Σ w sgn(r − knot) over r, less a quadratic around the centre."""

    knots: FloatArray
    weights: FloatArray
    unit: IntArray
    limits: tuple[float, float]
    centre: float
    curvature: float

    def compile(self) -> _core.Step:
        return _core.gamma_step(
            self.knots, self.weights, self.unit, *self.limits, self.centre, self.curvature
        )


@dataclass(frozen=True, eq=False)
class SmoothStep:
    """Maximises the smoothed score or the logit likelihood."""

    link: _core.Link
    z: FloatArray
    weights: FloatArray
    unit: IntArray
    walls: FloatArray
    start: FloatArray
    bandwidth: float

    def compile(self) -> _core.Step:
        return _core.smooth_step(
            self.link, self.z, self.weights, self.unit, self.walls, self.start, self.bandwidth
        )


@dataclass(frozen=True, eq=False)
class SmoothGammaStep:
    """Matches on the direction of the step before, and maximises the smoothed score over r."""

    z: FloatArray
    lag: FloatArray
    gaps: FloatArray
    kernel: _core.Shape
    matching: float
    smoothing: float
    weights: FloatArray
    unit: IntArray
    start: float
    limits: tuple[float, float]

    def compile(self) -> _core.Step:
        return _core.smooth_gamma_step(
            self.z, self.lag, self.gaps, self.kernel, self.matching, self.smoothing,
            self.weights, self.unit, self.start, *self.limits,
        )  # fmt: skip


Step = DirectionStep | GammaStep | SmoothStep | SmoothGammaStep
