"""The ordinary bootstrap."""

from dataclasses import dataclass

from twosms.inference.bootstrap import Bootstrap


@dataclass(frozen=True)
class OrdinaryBootstrap(Bootstrap):
    """Resamples individuals, redoes every step of the estimator, and takes percentiles.

    It is the default of all the maximum score estimators. The evidence that its intervals cover
    is simulation, not a theorem.

    Args:
        draws: How many times the estimate is redone.

    Examples:
        >>> import twosms
        >>> d = twosms.simulate.paper_design(1).sample(2500, rng=0)
        >>> model = twosms.TwoStepMaxScore(d.y, d[["x1", "x2"]], entity=d.id, time=d.time)
        >>> model.fit(twosms.OrdinaryBootstrap(draws=99), rng=0).draws.shape
        (99, 3)
    """

    _title = "ordinary bootstrap"
