"""A dynamic model compares periods whose successors are nearly alike. A kernel says how nearly."""

from dataclasses import dataclass

from twosms import _core
from twosms._util.checks import one_of, positive_number
from twosms._util.typing import FloatArray


@dataclass(frozen=True)
class Matching:
    """The arguments of a fit that say how terms are matched."""

    bandwidth: float | None
    kernel: str
    terms: str

    def __post_init__(self) -> None:
        if self.bandwidth is not None:
            object.__setattr__(self, "bandwidth", positive_number("bandwidth", self.bandwidth))
        one_of("kernel", self.kernel, _core.Shape.__members__)
        one_of("terms", self.terms, ["all", "adjacent"])

    @property
    def shape(self) -> _core.Shape:
        return _core.Shape.__members__[self.kernel]

    @property
    def adjacent_only(self) -> bool:
        return self.terms == "adjacent"


@dataclass(frozen=True, eq=False)
class Matches:
    """The matching that a fit used, and how many terms it kept."""

    bandwidth: float
    kernel: str
    terms: str
    n_terms: int
    n_matched: int
    """The terms with a positive kernel weight."""
    on_index: bool
    """Whether the bandwidth is on the scale of the index, or in standard deviations of x."""
    path: FloatArray | None = None
    """Shape (2, points): other bandwidths, and γ at each; NaN where nothing matches."""
