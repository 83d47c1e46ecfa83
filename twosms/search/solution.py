"""The answer to a maximum score problem."""

from dataclasses import dataclass

from twosms._util.typing import FloatArray


@dataclass(frozen=True, eq=False)
class Solution:
    """The best direction found, and how far from the maximum it can be."""

    coef: FloatArray
    """The direction, with unit norm."""
    score: float
    """Σ w sgn(row · coef), computed on the caller's rows."""
    upper_bound: float
    """No direction scores more than this."""
    certified: bool
    """Whether `score` is proved to be the maximum."""
