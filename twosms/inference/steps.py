"""The searches that a draw repeats, as plain data that can travel to another process.

`csrc/draws/steps.hpp` says what each one finds.
"""

from dataclasses import dataclass

from twosms import _core
from twosms._util.typing import FloatArray, IntArray
from twosms.search.options import Solver


@dataclass(frozen=True, eq=False)
class Step:
    rows: FloatArray
    weights: FloatArray
    unit: IntArray
    """Whose weight in a draw multiplies each row's own."""

    def compile(self, resampling: _core.Resampling, n_threads: int) -> _core.Step:
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class RedoneDirection(Step):
    walls: FloatArray
    start: FloatArray
    solver: Solver

    def compile(self, resampling: _core.Resampling, n_threads: int) -> _core.Step:
        return _core.redone_direction_step(
            self.rows, self.weights, self.unit, self.walls, self.start, self.solver._compiled(),
            resampling, n_threads,
        )  # fmt: skip


@dataclass(frozen=True, eq=False)
class Smoothing(Step):
    walls: FloatArray
    bandwidth: float

    def compile(self, resampling: _core.Resampling, n_threads: int) -> _core.Step:
        return _core.smoothing_step(self.rows, self.weights, self.unit, self.walls, self.bandwidth)


@dataclass(frozen=True, eq=False)
class RedoneGamma(Step):
    lag: FloatArray
    gaps: FloatArray
    start: FloatArray
    kernel: _core.Shape
    bandwidth: FloatArray
    """At the direction b, the bandwidth is the length of this matrix times b."""
    size: FloatArray
    """Likewise, what b must be divided by to be on the reported scale."""
    limits: tuple[float, float]
    smoothing: float

    def compile(self, resampling: _core.Resampling, n_threads: int) -> _core.Step:
        return _core.redone_gamma_step(
            self.rows, self.lag, self.gaps, self.weights, self.unit, self.start, self.kernel,
            self.bandwidth, self.size, *self.limits, self.smoothing,
        )  # fmt: skip


@dataclass(frozen=True, eq=False)
class LogitStep(Step):
    start: FloatArray
    first_step: float

    def compile(self, resampling: _core.Resampling, n_threads: int) -> _core.Step:
        return _core.logit_step(self.rows, self.weights, self.unit, self.start, self.first_step)


@dataclass(frozen=True, eq=False)
class DirectionStep(Step):
    walls: FloatArray
    start: FloatArray
    curvature: FloatArray | None
    solver: Solver

    def compile(self, resampling: _core.Resampling, n_threads: int) -> _core.Step:
        return _core.direction_step(
            self.rows, self.weights, self.unit, self.walls, self.start, self.curvature,
            self.solver._compiled(),
        )  # fmt: skip


@dataclass(frozen=True, eq=False)
class GammaStep(Step):
    """Its rows are the knots."""

    limits: tuple[float, float]
    centre: float
    curvature: float

    def compile(self, resampling: _core.Resampling, n_threads: int) -> _core.Step:
        return _core.gamma_step(
            self.rows, self.weights, self.unit, *self.limits, self.centre, self.curvature
        )
