"""The m-out-of-n bootstrap."""

import math
from dataclasses import dataclass

from twosms._util.checks import whole_number
from twosms._util.typing import FloatArray
from twosms.errors import OptionError
from twosms.inference.bootstrap import Bootstrap, Weighting, reflect


@dataclass(frozen=True)
class MOutOfNBootstrap(Bootstrap):
    """Resamples fewer individuals than there are, and rescales at the cube-root rate."""

    m: int | None = None
    """Individuals (or clusters) in each draw; by default ⌈n^(3/4)⌉."""

    _title = "m-out-of-n bootstrap"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.m is not None:
            whole_number("m", self.m)

    def _weighting(self, n: int) -> Weighting:
        if self.m is not None and self.m > n:
            raise OptionError(f"m is {self.m:,}, but there are only {n:,} units to resample.")
        return Weighting(self.m or math.ceil(n**0.75))

    def _rescale(self, draws: FloatArray, estimate: FloatArray, n: int) -> FloatArray:
        return reflect(draws, estimate, (self._weighting(n).size / n) ** (1 / 3))
