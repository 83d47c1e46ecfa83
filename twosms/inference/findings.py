"""What a fit can find beyond its coefficients: average effects, and tests of its assumptions."""

from dataclasses import dataclass

from twosms._util.typing import FloatArray
from twosms.inference.covariance import Covariance


@dataclass(frozen=True, eq=False)
class Effects:
    """Average changes in the probability of a one."""

    names: tuple[str, ...]
    """Those of the coefficients, in their order. It is empty if no effect could be computed."""
    estimate: FloatArray
    intervals: Covariance | None
    remarks: tuple[str, ...] = ()
    """Over whom and when the mean is taken, and which effects are left out, and why."""
    n_individuals: int | None = None
    """How many the mean is taken over."""


@dataclass(frozen=True)
class AssumptionTest:
    """A test of the model against one rival, which names it."""

    name: str
    statistic: float
    """It is χ² in large samples."""
    df: int
    p_value: float


@dataclass(frozen=True)
class AssumptionTests:
    rows: tuple[AssumptionTest, ...] = ()
    remarks: tuple[str, ...] = ()
    """How to read them, and which are left out."""
    warnings: tuple[str, ...] = ()
    """What a clear rejection means, and what to try next."""
