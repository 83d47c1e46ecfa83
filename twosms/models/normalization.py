"""The scale on which coefficients are reported. The data identify only their direction."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from twosms._util.checks import suggest
from twosms._util.typing import FloatArray
from twosms.errors import OptionError

NO_LIMITS = (-math.inf, math.inf)


@dataclass(frozen=True)
class Normalization:
    names: tuple[str, ...]
    """The regressors. Their coefficients come first, and γ after them."""
    pinned: int | None
    """The coefficient that is ±1, or None if β has unit norm."""
    bounds: tuple[float, float] | None

    @classmethod
    def of(
        cls, normalize: object, bounds: object, names: tuple[str, ...], given: tuple[str, ...]
    ) -> "Normalization":
        """From the arguments of a fit. `given` also holds the regressors that were dropped."""
        if isinstance(normalize, bool | np.bool_) and normalize:
            if bounds is not None:
                raise OptionError(
                    "bounds needs a coefficient held at ±1. Name its regressor, as in "
                    f"normalize={names[0]!r}."
                )
            return cls(names, None, None)
        if not isinstance(normalize, str):
            raise OptionError(
                f"normalize must be True or a regressor's name, not {normalize!r}. "
                "Only HKLogit has a scale of its own, and allows False."
            )
        if normalize not in names:
            why = "was dropped" if normalize in given else "is not a regressor"
            raise OptionError(
                f"normalize names {normalize!r}, which {why}. {suggest(normalize, names)}"
            )
        return cls(names, names.index(normalize), None if bounds is None else _checked(bounds))

    @property
    def label(self) -> bool | str:
        return True if self.pinned is None else self.names[self.pinned]

    @property
    def limits(self) -> tuple[float, float]:
        return self.bounds or NO_LIMITS

    def size(self, coefs: FloatArray) -> FloatArray:
        """What each row of coefficients must be divided by."""
        if self.pinned is not None:
            return np.abs(coefs[..., self.pinned])
        return np.asarray(np.hypot.reduce(coefs[..., : len(self.names)], axis=-1, initial=0.0))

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
