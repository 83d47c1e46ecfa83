"""The answer to a maximum score problem."""

from dataclasses import dataclass

from twosms._util.typing import FloatArray


@dataclass(frozen=True, eq=False)
class Solution:
    """The best direction found, and how far from the maximum it can be.

    Args:
        coef: The direction, with unit norm.
        score: Σ w sgn(row · coef), computed on the caller's rows.
        upper_bound: No direction scores more than this.
        certified: Whether `score` is known to be the maximum.

    Examples:
        >>> import twosms
        >>> best = twosms.maximize_score([[1, 0], [0, 1], [-1, -1]])
        >>> best.score, best.upper_bound, best.certified
        (1.0, 1.0, True)
    """

    coef: FloatArray
    score: float
    upper_bound: float
    certified: bool
