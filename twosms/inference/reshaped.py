"""The reshaped bootstrap of Cattaneo, Jansson and Nagasawa (2020)."""

from dataclasses import dataclass

from twosms.inference.bootstrap import Bootstrap, Weighting


@dataclass(frozen=True)
class ReshapedBootstrap(Bootstrap):
    """Maximises the resampled noise in the score, less a quadratic with the score's curvature."""

    _title = "reshaped bootstrap"

    def _weighting(self, n: int) -> Weighting:
        return Weighting(n, offset=-1.0)


@dataclass(frozen=True)
class TemperedBootstrap(ReshapedBootstrap):
    """Stands in where there is no curvature to use: a third of the score replaces the quadratic.

    Its draws range widely, but stay out of the regions that the data clearly reject.
    """

    def _weighting(self, n: int) -> Weighting:
        return Weighting(n, offset=-2 / 3)
