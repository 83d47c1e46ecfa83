"""The compiled core. Private: its names may change in any release."""

import enum
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from twosms._util.typing import FloatArray, IntArray

DEFAULT_BUDGET: int
NO_BUDGET: int
c_api: object

# Instruction sets

def variants() -> list[str]: ...
def variant() -> str: ...
def use_variant(name: str, /) -> None: ...

# Terms

class TermKind(enum.Enum):
    static_pair = 0
    step_one = 1
    equal_lags = 2
    step_two = 3
    hk_score = 4
    hk_logit = 5

class Shape(enum.Enum):
    epanechnikov = 0
    uniform = 1
    triangular = 2
    biweight = 3
    triweight = 4
    tricube = 5

def count_terms(
    y: NDArray[np.int8],
    x: FloatArray,
    period: IntArray,
    starts: IntArray,
    kind: TermKind,
    adjacent_only: bool,
    /,
) -> int: ...
def build_terms(
    y: NDArray[np.int8],
    x: FloatArray,
    period: IntArray,
    starts: IntArray,
    kind: TermKind,
    adjacent_only: bool,
    /,
) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
    """Each term's individual and row; and, if the kind is matched, its lag and gaps."""

def kernel_weights(shape: Shape, gaps: FloatArray, bandwidths: FloatArray, /) -> FloatArray:
    """The product over columns of K(gap / bandwidth), with K(0) = 1."""

# Search

class Solver:
    def __init__(
        self, prove: bool, budget: int, population: int, generations: int, restarts: int, /
    ) -> None: ...

def score(
    rows: FloatArray, weights: FloatArray, coefs: FloatArray, indicator: bool, threads: int, /
) -> FloatArray: ...
def scaled_constraints(rows: FloatArray, constraints: FloatArray, /) -> FloatArray:
    """The constraints on the scale of the rows, if they are feasible."""

def maximize(
    rows: FloatArray,
    constraints: FloatArray,
    weights: FloatArray,
    solver: Solver,
    threads: int,
    starts: FloatArray | None = None,
    seconds: float = ...,
    watcher: Callable[[int, float, float], None] | None = None,
) -> list[tuple[FloatArray, float, float, bool]]:
    """The fields of a Solution for each row of weights, with constraints @ coef > 0.

    Now and then the watcher is told the problems solved, the best score and its bound.
    """

def sweep(knots: FloatArray, weights: FloatArray, low: float, high: float, /) -> FloatArray:
    """For each row of weights, the ends of the best interval for Σ w sgn(r − knot)."""

def whitening_axes(rows: FloatArray, /) -> FloatArray:
    """One axis a row, such that rows @ axes.T has the identity as its second moments."""

def project_on_cone(rows: FloatArray, target: FloatArray, /) -> FloatArray:
    """The nearest point with rows @ point >= 0. Rows and target have unit length."""

# Smooth objectives

class Link(enum.Enum):
    smooth_sign = 0
    logit = 1

def derivatives(
    link: Link, rows: FloatArray, weights: FloatArray, points: FloatArray, bandwidth: float, /
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The value, gradient and Hessian at each point."""

def peak(
    link: Link,
    rows: FloatArray,
    weights: FloatArray,
    constraints: FloatArray,
    start: FloatArray,
    bandwidth: float,
    scatter: int,
    /,
) -> tuple[FloatArray, bool]:
    """The maximum, and whether the search converged. `scatter` counts further starts."""

def gamma_peak(
    rows: FloatArray,
    weights: FloatArray,
    smoothing: float,
    start: float,
    low: float,
    high: float,
    scatter: int,
    /,
) -> float:
    """The smoothed γ: infinite if it is unbounded, and NaN if nothing matches."""

# Bootstrap draws

class Resampling:
    def __init__(
        self, seed: int, units: int, active: int, size: int, offset: float, scale: float, /
    ) -> None: ...
    def unit_weights(self, draw: int, /) -> FloatArray: ...

class Step: ...

class StepBuilder:
    """It has a method for each kind of step, which `inference.steps.Step` calls by name."""

    def __init__(
        self,
        rows: FloatArray,
        weights: FloatArray,
        unit: IntArray,
        plan: Resampling,
        threads: int,
        /,
    ) -> None: ...

def run_draws(
    steps: Sequence[Step], plan: Resampling, first: int, count: int, threads: int, /
) -> FloatArray:
    """One draw a row, with the estimates of each step side by side."""

# The random-effects probit

def probit_sums(
    rows: FloatArray,
    signs: FloatArray,
    starts: IntArray,
    weights: FloatArray,
    parameters: FloatArray,
    members: IntArray,
    groups: IntArray,
    digits: float,
    threads: int,
    /,
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """The log likelihood, score, information and nodes used, for each group of members."""

# The dynamic logit

LONGEST_BLOCK: int

def block_moments(
    rows: FloatArray,
    lags: int,
    starts: IntArray,
    outcomes: IntArray,
    weights: FloatArray,
    means: Sequence[float],
    coef: FloatArray,
    groups: IntArray,
    with_slopes: bool,
    threads: int,
    with_rivals: bool = False,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The dynamic logit's moments, slopes and fit for each group, as in histories/moments.hpp."""

def block_effects(
    rows: FloatArray,
    lags: int,
    starts: IntArray,
    outcomes: IntArray,
    weights: FloatArray,
    means: Sequence[float],
    coef: FloatArray,
    sources: IntArray,
    shares: FloatArray,
    changes: Sequence[tuple[str, IntArray, FloatArray, FloatArray, FloatArray]],
    threads: int,
    /,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each block's effects, and their sums' bias and derivatives, as in histories/effects.hpp."""
