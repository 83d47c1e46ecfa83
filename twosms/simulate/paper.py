"""The eight designs of Ouyang and Yang."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from twosms._util.checks import whole_number
from twosms._util.typing import FloatArray
from twosms.simulate.design import Design, Shape

_REGRESSORS = (2, 2, 3, 4, 5, 3, 4, 5)
_AUTOCORRELATIONS = (0.0, 0.5, 0.0, 0.0, 0.0, 0.25, 0.25, 0.25)


def paper_design(number: int) -> Design:
    """Design 1 to 8 of the paper: five periods, β = (1, …, 1) and γ = −1.

    ===============  =  ===  =  =  =  ====  ====  ====
    design           1  2    3  4  5  6     7     8
    regressors       2  2    3  4  5  3     4     5
    autocorrelation  0  0.5  0  0  0  0.25  0.25  0.25
    ===============  =  ===  =  =  =  ====  ====  ====

    Args:
        number: Which design.

    Examples:
        >>> from twosms.simulate import paper_design
        >>> list(paper_design(3).sample(100, rng=0))
        ['id', 'time', 'y', 'x1', 'x2', 'x3']
    """
    position = whole_number("number", number, most=len(_REGRESSORS)) - 1
    return Design(
        beta=(1.0,) * _REGRESSORS[position],
        gamma=-1.0,
        regressors=_Autoregressive(_AUTOCORRELATIONS[position]),
        effects=_mean_of_second_regressor,
    )


@dataclass(frozen=True)
class _Autoregressive:
    """Stationary standard normal regressors, correlated through one shock a period."""

    rho: float

    def __call__(self, rng: Generator, shape: Shape) -> FloatArray:
        n, periods, _ = shape
        x = rng.standard_normal(shape)
        x *= math.sqrt(15) / 4
        x += rng.standard_normal((n, periods, 1)) / 4
        if self.rho:
            for t in range(1, periods):
                x[:, t] = self.rho * x[:, t - 1] + math.sqrt(1 - self.rho**2) * x[:, t]
        return x


def _mean_of_second_regressor(rng: Generator, x: FloatArray) -> FloatArray:
    return np.asarray(x[:, :, 1].mean(axis=1))
