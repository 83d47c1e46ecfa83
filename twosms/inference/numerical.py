"""The numerical bootstrap of Hong and Li (2020), as Ouyang and Yang apply it."""

import math
from dataclasses import dataclass

from twosms._util.checks import positive_number
from twosms._util.typing import FloatArray
from twosms.inference.bootstrap import Bootstrap, Weighting, reflect


@dataclass(frozen=True)
class NumericalBootstrap(Bootstrap):
    """The paper's intervals. Their coverage depends on the normalisation.

    Args:
        draws: How many times the estimate is redone.
        c: The constant in the step size ε = c n^(−2/3) log n.

    Examples:
        >>> import twosms
        >>> d = twosms.simulate.paper_design(1).sample(2500, rng=0)
        >>> model = twosms.TwoStepMaxScore(d.y, d[["x1", "x2"]], entity=d.id, time=d.time)
        >>> model.fit(twosms.NumericalBootstrap(draws=99, c=1.1), rng=0).draws.shape
        (99, 3)
    """

    draws: int = 199
    c: float = 1.0

    _title = "numerical bootstrap"

    def __post_init__(self) -> None:
        super().__post_init__()
        positive_number("c", self.c, below=1e100)

    def _n_epsilon(self, n: int) -> float:
        return self.c * math.pow(n, 1 / 3) * math.log(n)

    def _weighting(self, n: int) -> Weighting:
        spread = math.sqrt(self._n_epsilon(n))
        return Weighting(n, offset=1 - spread, scale=spread)

    def _rescale(self, draws: FloatArray, estimate: FloatArray, n: int) -> FloatArray:
        return reflect(draws, estimate, self._n_epsilon(n) ** (-1 / 3))
