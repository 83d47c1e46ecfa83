"""The scale on which coefficients are reported. The data identify only their direction."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from twosms._util.checks import suggest
from twosms._util.typing import FloatArray
from twosms.errors import DataError, OptionError

NO_LIMITS = (-math.inf, math.inf)


@dataclass(frozen=True)
class Normalization:
    """Applies to estimates and draws alike, whose first entries belong to the regressors."""

    regressors: tuple[str, ...]
    on: bool | str
    """True for unit-norm β, a regressor's name for ±1 on it, False for a logit's own scale."""
    bounds: tuple[float, float] | None = None
    shared: tuple[str, ...] | None = None
    """If the unit norm is over some regressors only, such as those that several fits share."""

    @classmethod
    def of(
        cls,
        regressors: tuple[str, ...],
        normalize: object,
        bounds: object = None,
        *,
        own_scale: bool = False,
    ) -> "Normalization":
        """From the user's arguments. `own_scale` says whether False is allowed."""
        on = bool(normalize) if isinstance(normalize, np.bool_) else normalize
        if on is False and own_scale:
            return cls(regressors, False)
        if on is False:
            raise OptionError(
                "This estimate has no scale of its own, so normalize cannot be False. Only HKLogit "
                "and DynamicLogit have one, which their fit reports by default."
            )
        if not regressors:
            raise OptionError("There is no regressor to normalise on. Use normalize=False.")
        if on is True and bounds is not None:
            raise OptionError(
                "bounds needs a coefficient held at 1 or -1. Name its regressor, as in "
                f"normalize={regressors[0]!r}."
            )
        if on is True or (isinstance(on, str) and on in regressors):
            return cls(regressors, on, None if bounds is None else _checked(bounds))
        raise OptionError(
            f"normalize must be {'False, ' * own_scale}True or the name of a regressor, and "
            f"{on!r} is not a regressor. {suggest(on, regressors)}"
        )

    def among(self, kept: tuple[str, ...]) -> "Normalization":
        """This normalisation for a fit that has kept only the named coefficients."""
        kept = tuple(name for name in kept if name in self.regressors)
        if isinstance(self.on, str) and self.on not in kept:
            raise OptionError(
                f"normalize names {self.on!r}, which was dropped. {suggest(self.on, kept)}"
            )
        return replace(self, regressors=kept)

    @property
    def pinned(self) -> int | None:
        """The coefficient that is ±1 by name."""
        return self.regressors.index(self.on) if isinstance(self.on, str) else None

    @property
    def fixed(self) -> int | None:
        """The coefficient that is ±1, by name or as the only one in a unit norm."""
        return 0 if self.on is True and len(self.regressors) == 1 else self.pinned

    @property
    def basis(self) -> list[int]:
        """The coefficients whose norm is one."""
        if (j := self.pinned) is not None:
            return [j]
        included = self.shared or self.regressors
        return [j for j, name in enumerate(self.regressors) if name in included]

    @property
    def limits(self) -> tuple[float, float]:
        return self.bounds or NO_LIMITS

    def size(self, coefs: FloatArray) -> FloatArray:
        """What the coefficients, or each row of them, must be divided by."""
        return np.asarray(np.hypot.reduce(coefs[..., self.basis], axis=-1, initial=0.0))

    def gradient(self, coef: FloatArray) -> FloatArray:
        """Of `size`. Its product with the coefficients is their size."""
        gradient = np.zeros_like(coef)
        gradient[self.basis] = self.apply(coef)[self.basis]
        return gradient

    def apply(self, coefs: FloatArray) -> FloatArray:
        """Each row over its own size. A row of size zero becomes infinite, and none becomes NaN."""
        table, k = np.array(coefs, ndmin=2), len(self.regressors)
        endless = np.isinf(table[:, self.basis]).any(axis=1)
        # Only the direction of an infinite β is known. Beside it, whatever is finite vanishes.
        table[endless] = np.where(np.isinf(table[endless]), table[endless], 0.0)
        table[endless, :k] = np.sign(table[endless, :k])
        with np.errstate(divide="ignore", over="ignore"):
            np.divide(table, self.size(table)[:, None], out=table, where=table != 0)
        return table.reshape(coefs.shape)

    def estimate(self, direction: FloatArray) -> FloatArray:
        """Like `apply`, for the one direction that must be finite."""
        if self.size(direction) < 1e-300:
            raise DataError(
                "The coefficient that sets the scale is estimated as zero. Normalise on a "
                "regressor that matters for the outcome."
            )
        return self.apply(direction)

    def outside(self, coef: FloatArray) -> tuple[int, ...]:
        """The coefficients of a direction that break the bounds."""
        if self.bounds is None:
            return ()
        low, high = self.bounds
        size = float(self.size(coef))
        inside = [size > 0 and low * size < value < high * size for value in coef.tolist()]
        return tuple(j for j, fits in enumerate(inside) if not fits and j != self.pinned)

    def boxes(self, dim: int) -> list[FloatArray]:
        """The regions to search, each as rows w with w · b > 0: one for each sign of the ±1."""
        if self.pinned is None or self.bounds is None:
            return [np.empty((0, dim))]
        low, high = self.bounds
        axes = np.eye(dim)
        others = np.delete(axes, self.pinned, axis=0)
        boxes = []
        for one in (axes[self.pinned], -axes[self.pinned]):
            above = [others - low * one] if math.isfinite(low) else []
            below = [high * one - others] if math.isfinite(high) else []
            boxes.append(np.vstack([one, *above, *below]))
        return boxes


def _checked(bounds: Any) -> tuple[float, float]:
    try:
        low, high = (float(end) for end in bounds if not isinstance(end, str))
    except (TypeError, ValueError):
        low = high = math.nan
    if not low < high:
        raise OptionError(
            f"bounds must be two numbers (low, high) with low < high, not {bounds!r}."
        )
    return low, high
