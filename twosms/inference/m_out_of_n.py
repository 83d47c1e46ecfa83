"""The m-out-of-n bootstrap."""

import math
from dataclasses import dataclass

from twosms._util.checks import whole_number
from twosms._util.typing import FloatArray
from twosms.errors import OptionError
from twosms.inference.bootstrap import Bootstrap, Weighting, reflect


@dataclass(frozen=True)
class MOutOfNBootstrap(Bootstrap):
    """Resamples fewer individuals than there are, and rescales at the cube-root rate.

    Args:
        draws: How many times the estimate is redone.
        m: Individuals (or clusters) in each draw; by default ⌈n^(3/4)⌉.

    Examples:
        >>> import twosms
        >>> d = twosms.simulate.paper_design(1).sample(2500, rng=0)
        >>> model = twosms.TwoStepMaxScore(d.y, d[["x1", "x2"]], entity=d.id, time=d.time)
        >>> model.fit(twosms.MOutOfNBootstrap(draws=99, m=500), rng=0).draws.shape
        (99, 3)
    """

    m: int | None = None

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
