"""The ordinary bootstrap."""

from dataclasses import dataclass

from twosms.inference.bootstrap import Bootstrap


@dataclass(frozen=True)
class OrdinaryBootstrap(Bootstrap):
    """Percentile intervals from resampled individuals. Consistent only for smooth objectives."""

    _title = "ordinary bootstrap"
