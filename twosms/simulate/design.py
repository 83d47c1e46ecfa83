"""A data-generating process with known coefficients."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from twosms._util.checks import generator, whole_number
from twosms._util.typing import FloatArray, IntArray, Rng
from twosms.errors import OptionError
from twosms.estimation.normalization import Normalization

Shape = tuple[int, int, int]


def _normal_regressors(rng: Generator, shape: Shape) -> FloatArray:
    return rng.standard_normal(shape)


def _mean_of_first_regressor(rng: Generator, x: FloatArray) -> FloatArray:
    return np.asarray(x[:, :, 0].mean(axis=1)) if x.shape[2] else rng.standard_normal(len(x))


def _random_groups(rng: Generator, shape: Shape) -> FloatArray:
    return np.broadcast_to(rng.integers(2, size=(shape[0], 1, shape[2])), shape).astype(np.float64)


def _logistic_errors(rng: Generator, x: FloatArray) -> FloatArray:
    return rng.logistic(scale=math.sqrt(3) / math.pi, size=x.shape[:2])


@dataclass(frozen=True)
class Design:
    """The process y_it = 1[x_it'β + γ y_i,t−1 + α_i − ε_it > 0], with no lag in the first period.

    Each random part is a function of a NumPy generator, and must draw from that generator alone.

    Args:
        beta: The coefficients of x1, x2, … A dynamic design may have none.
        gamma: The coefficient of the lagged outcome. None makes the model static; 0.0 does not.
        periods: One period makes a cross-section, in which `intercept` takes the place of the
            effects.
        intercept: A constant in the index. Only a cross-section identifies it.
        regressors: (rng, (n, periods, k)) → x of that shape. By default, independent standard
            normals.
        effects: (rng, x) → α of shape (n,). By default, each individual's mean of x1, or a standard
            normal if there is no regressor.
        errors: (rng, x) → ε of shape (n, periods). By default, logistic with variance one.
        observed: (rng, x) → which rows to keep, of shape (n, periods). By default, all.
        lag_beta: The coefficients of terms lag(y):w1, lag(y):w2, …, which make the lag's
            coefficient γ + w_it'lag_beta. Only `DynamicLogit` fits them.
        lag_terms: (rng, (n, periods, len(lag_beta))) → w of that shape. By default, each is one for
            a random half of the individuals.

    Examples:
        >>> from twosms.simulate import Design
        >>> design = Design(beta=(1, -0.5), gamma=0.5, periods=7)
        >>> design.formula, design.sample(100, rng=0).shape
        ('y ~ x1 + x2', (700, 5))
    """

    beta: Sequence[float]
    gamma: float | None = None
    _: KW_ONLY
    periods: int = 5
    intercept: float = 0.0
    regressors: Callable[[Generator, Shape], ArrayLike] = _normal_regressors
    effects: Callable[[Generator, FloatArray], ArrayLike] = _mean_of_first_regressor
    errors: Callable[[Generator, FloatArray], ArrayLike] = _logistic_errors
    observed: Callable[[Generator, FloatArray], ArrayLike] | None = None
    lag_beta: Sequence[float] = ()
    lag_terms: Callable[[Generator, Shape], ArrayLike] = _random_groups

    def __post_init__(self) -> None:
        beta = _numbers("beta", self.beta, ndim=1)
        if not beta.any() and (len(beta) or self.gamma is None):
            raise OptionError(f"beta needs a nonzero coefficient, but is {self.beta!r}.")
        object.__setattr__(self, "beta", tuple(beta.tolist()))
        lag_beta = _numbers("lag_beta", self.lag_beta, ndim=1)
        object.__setattr__(self, "lag_beta", tuple(lag_beta.tolist()))
        if self.lag_beta and self.gamma is None:
            raise OptionError("lag_beta needs a dynamic design. Give gamma too, if only as 0.0.")
        _numbers("intercept", self.intercept, ndim=0)
        whole_number("periods", self.periods)
        if self.gamma is not None:
            _numbers("gamma", self.gamma, ndim=0)
            if self.periods == 1:
                raise OptionError("One period has no lag. Leave gamma out, or add periods.")
        for part in ("regressors", "effects", "errors", "observed", "lag_terms"):
            function = getattr(self, part)
            if not callable(function) and not (part == "observed" and function is None):
                raise OptionError(f"{part} must be a function, not {function!r}.")

    @property
    def formula(self) -> str:
        """The formula that fits a sample, such as "y ~ x1 + x2"."""
        terms = [*self._names, *(f"lag(y):{name}" for name in self._lag_names)]
        return "y ~ " + (" + ".join(terms) or "1")

    def sample(self, n: int, rng: Rng = None) -> pd.DataFrame:
        """A long frame of n individuals, with the columns id, time, y, x1, x2, …, w1, w2, …"""
        return as_frame(self, draw(self, whole_number("n", n), generator(rng)))

    def truth(self, normalize: bool | str = True) -> "pd.Series[float]":
        """The true coefficients, labelled and scaled as `fit(normalize=...).params` would be.

        `normalize=False` gives them as the design states them. That is the scale of the logits
        only if the errors are standard logistic.
        """
        values = dict(zip(self._names, self.beta, strict=True))
        if self.periods == 1:
            values["Intercept"] = self.intercept
        size = _size(values, normalize)
        if self.gamma is not None:
            values |= {f"y.L1:{w}": b for w, b in zip(self._lag_names, self.lag_beta, strict=True)}
            values["y.L1"] = self.gamma
        return pd.Series(values, dtype=float, name="truth") / size

    @property
    def _names(self) -> list[str]:
        return [f"x{j + 1}" for j in range(len(self.beta))]

    @property
    def _lag_names(self) -> list[str]:
        return [f"w{j + 1}" for j in range(len(self.lag_beta))]


class Sample(NamedTuple):
    """Long arrays, sorted by individual and then by period."""

    y: NDArray[np.int8]
    x: FloatArray
    entity: IntArray
    time: IntArray
    w: FloatArray


def as_frame(design: Design, sample: Sample) -> pd.DataFrame:
    y, x, entity, time, w = sample
    columns = dict(zip(design._names + design._lag_names, [*x.T, *w.T], strict=True))
    return pd.DataFrame({"id": entity, "time": time, "y": y.astype(np.int64), **columns})


def draw(design: Design, n: int, rng: Generator) -> Sample:
    """One sample of n individuals."""
    periods, k = design.periods, len(design.beta)
    x = _checked("regressors", design.regressors(rng, (n, periods, k)), (n, periods, k))
    # einsum keeps clear of BLAS, whose threads could change the rounding between workers.
    index = np.einsum("ntk,k->nt", x, np.asarray(design.beta)) + design.intercept
    if periods > 1:
        index += _checked("effects", design.effects(rng, x), (n,))[:, None]
    index -= _checked("errors", design.errors(rng, x), (n, periods))

    shape = (n, periods, len(design.lag_beta))
    w = _checked("lag_terms", design.lag_terms(rng, shape), shape) if shape[2] else np.empty(shape)

    y = (index > 0).astype(np.int8)
    if design.gamma or design.lag_beta:
        lag = np.einsum("ntk,k->nt", w, np.asarray(design.lag_beta)) + design.gamma
        for t in range(1, periods):
            y[:, t] = index[:, t] + lag[:, t] * y[:, t - 1] > 0

    entity = np.repeat(np.arange(n, dtype=np.int64), periods)
    time = np.tile(np.arange(periods, dtype=np.int64), n)
    sample = Sample(y.ravel(), x.reshape(y.size, k), entity, time, w.reshape(y.size, shape[2]))
    if design.observed is None:
        return sample
    keep = np.flatnonzero(_checked("observed", design.observed(rng, x), (n, periods)))
    return Sample._make(part[keep] for part in sample)


def _size(slopes: dict[str, float], normalize: bool | str) -> float:
    scale = Normalization.of(tuple(slopes), normalize, own_scale=True)
    values = list(slopes.values())
    size = 1.0 if scale.on is False else math.hypot(*(values[j] for j in scale.basis))
    if size == 0:
        raise OptionError(f"The true coefficient of {normalize} is zero. Normalise on another.")
    return size


def _numbers(name: str, value: object, ndim: int) -> FloatArray:
    array = np.asarray(value, dtype=object)
    if array.ndim == ndim and all(_is_finite(item) for item in array.flat):
        return array.astype(np.float64)
    wanted = "a sequence of finite numbers" if ndim else "a finite number"
    raise OptionError(f"{name} must be {wanted}, not {value!r}.")


def _is_finite(value: object) -> bool:
    return isinstance(value, int | float | np.integer | np.floating) and math.isfinite(value)


def _checked(part: str, values: ArrayLike, shape: tuple[int, ...]) -> FloatArray:
    array = np.asarray(values, dtype=np.float64)
    if array.shape != shape:
        raise OptionError(f"The design's {part} must have shape {shape}, not {array.shape}.")
    if not np.isfinite(array).all():
        raise OptionError(f"The design's {part} must be finite, but hold NaN or infinity.")
    return array
