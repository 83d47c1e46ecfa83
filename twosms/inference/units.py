"""What a bootstrap resamples: individuals, or whole clusters of them."""

import numpy as np

from twosms._util.typing import FloatArray, IntArray
from twosms.data import Panel
from twosms.errors import DataError

FEW_CLUSTERS = 30


class Units:
    """Numbers the units that have terms by the content of those terms.

    Labels and the order of the rows then have no effect on a seed's draws.
    """

    def __init__(self, panel: Panel, *terms: tuple[IntArray, FloatArray]) -> None:
        """Each set of terms comes as its individuals and its fitted index."""
        self._cluster, self._weights = panel.cluster, panel.weights
        member = "observation" if panel.is_cross_section else "individual"
        self.kind = member if panel.cluster is None else "cluster"
        self.count = panel.n_clusters or panel.n_entities
        content = np.zeros(self.count)
        active = np.zeros(self.count, dtype=bool)
        for entity, index in terms:
            owner = self._owner(entity)
            scaled = index / (np.abs(index).max() or 1.0)
            weights = (
                1.0 if panel.weights is None or panel.is_cross_section else panel.weights[entity]
            )
            content += np.bincount(owner, weights / (np.pi + scaled), self.count)
            active[owner] = True
        members = np.flatnonzero(active)
        self.active = len(members)
        if self.active < 2:
            raise DataError(
                f"Only one {self.kind} is informative, "
                "and intervals need several. Fit with inference=None for the estimates alone."
            )
        self._number = np.zeros(self.count, dtype=np.int64)
        self._numbered = members[np.argsort(content[members], kind="stable")]
        self._number[self._numbered] = np.arange(self.active)

    @property
    def warnings(self) -> list[str]:
        if self._cluster is None or self.active >= FEW_CLUSTERS:
            return []
        return [
            f"Only {self.active} clusters are informative, so the intervals may be too short. "
            "Cluster at a finer level if the design allows it."
        ]

    def typical_weights(self) -> FloatArray:
        """Each unit's sampling weight, by its number. A cluster's is Σ w² / Σ w."""
        if self._weights is None:
            return np.ones(self.active)
        owner = self._owner(np.arange(len(self._weights)))
        squares, sums = (np.bincount(owner, w) for w in (self._weights**2, self._weights))
        return np.asarray(squares[self._numbered] / np.maximum(sums[self._numbered], 1e-300))

    def of(self, entity: IntArray) -> IntArray:
        """The number of each term's unit."""
        return self._number[self._owner(entity)]

    def _owner(self, entity: IntArray) -> IntArray:
        return entity if self._cluster is None else self._cluster[entity]
