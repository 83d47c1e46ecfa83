"""What all bootstrap methods have in common."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from twosms._util.checks import whole_number
from twosms._util.typing import FloatArray


class Weighting(NamedTuple):
    """Pick `size` units with replacement. One picked N times weighs offset + scale · N."""

    size: int
    offset: float = 0.0
    scale: float = 1.0


@dataclass(frozen=True)
class Bootstrap:
    draws: int = 399
    """How many times the estimate is redone."""

    _title: ClassVar[str]

    def __post_init__(self) -> None:
        whole_number("draws", self.draws, least=2, most=10**8)

    def _weighting(self, n: int) -> Weighting:
        return Weighting(n)

    def _rescale(self, draws: FloatArray, estimate: FloatArray, n: int) -> FloatArray:
        """The draws in the form whose percentiles are the interval."""
        return draws


def reflect(draws: FloatArray, estimate: FloatArray, factor: float) -> FloatArray:
    return estimate - factor * (draws - estimate)
