"""The reshaped bootstrap of Cattaneo, Jansson and Nagasawa (2020)."""

from dataclasses import dataclass

from twosms.inference.bootstrap import Bootstrap, Weighting


@dataclass(frozen=True)
class ReshapedBootstrap(Bootstrap):
    """Maximises the resampled noise in the score, less a quadratic with the score's curvature.

    Args:
        draws: How many times the estimate is redone.

    Examples:
        >>> import twosms
        >>> d = twosms.simulate.paper_design(1).sample(2500, rng=0)
        >>> model = twosms.TwoStepMaxScore(d.y, d[["x1", "x2"]], entity=d.id, time=d.time)
        >>> model.fit(twosms.ReshapedBootstrap(draws=99), rng=0).draws.shape
        (99, 3)
    """

    _title = "reshaped bootstrap"

    def _weighting(self, n: int) -> Weighting:
        return Weighting(n, offset=-1.0)
