"""From a finished fit to its results."""

from dataclasses import dataclass

import numpy as np

from twosms._util.typing import FloatArray
from twosms.errors import IdentificationWarning, TwosmsWarning, _warn
from twosms.models.direction import Direction
from twosms.models.gamma import Gamma
from twosms.models.intervals import Intervals
from twosms.models.sample import Sample
from twosms.results import Diagnostics, Evidence, Record, Results, diagnose


@dataclass(frozen=True, eq=False, kw_only=True)
class Report:
    """What an estimator knows at the end of a fit, the data included."""

    title: str
    sample: Sample
    coef: FloatArray
    """The coefficients of the rows' columns."""
    profiles: FloatArray
    intervals: Intervals | None
    direction: Direction | None = None
    """The logit has none."""
    gamma: Gamma | None = None
    """Step 2, where there is one."""
    search: str

    def results(self) -> Results:
        """Also gives the fit's warnings."""
        sample, direction, gamma, intervals = (
            self.sample,
            self.direction,
            self.gamma,
            self.intervals,
        )
        panel, matching = sample.panel, sample.matching
        record = Record(
            estimator=self.title,
            outcome=panel.outcome,
            names=self._names,
            n_slopes=len(panel.names),
            estimate=self.coef if gamma is None else np.append(self.coef, gamma.value),
            normalize=direction.normalization.label if direction else False,
            bounds=direction.normalization.bounds if direction else None,
            solution=direction.solution if direction else None,
            search=self.search,
            nobs=len(panel.y),
            n_entities=panel.n_entities,
            n_pairs=sample.rows.n_pairs,
            share_right=sample.rows.share_right(self.coef),
            panel=not sample.cross_section,
            n_terms=sample.n_terms,
            n_matched=self._n_matched,
            kernel=matching.kernel if matching else None,
            terms=matching.terms if matching else None,
            bandwidth=gamma.bandwidth if gamma else matching.bandwidth if matching else None,
            bandwidth_on_index=gamma is not None,
            bandwidth_path=gamma.path if gamma else None,
            inference=intervals.method if intervals else None,
            n_clusters=None if panel.cluster is None else int(panel.cluster.max()) + 1,
            draws=intervals.draws if intervals else None,
            covariance=intervals.covariance if intervals else None,
            profiles=self.profiles,
            diagnostics=self._diagnose(),
            notes=panel.notes,
        )
        return Results(record)

    @property
    def _names(self) -> tuple[str, ...]:
        lag = () if self.sample.matching is None else (f"{self.sample.panel.outcome}.L1",)
        return (*self.sample.panel.names, *lag)

    @property
    def _n_matched(self) -> int | None:
        if self.gamma is not None:
            return len(self.gamma.u)
        return None if self.sample.matching is None else self.sample.rows.n_pairs

    def _diagnose(self) -> Diagnostics:
        cautions = [
            *self.sample.cautions,
            *self._unbounded(),
            *self._at_bounds(),
            *(self.intervals.cautions if self.intervals else ()),
        ]
        sample = self.sample
        matched = self.gamma or (sample.rows if sample.matching else None)
        diagnostics = diagnose(
            Evidence(
                panel=sample.panel,
                rows=sample.rows.values,
                entity=sample.rows.entity,
                weights=sample.rows.weights,
                slopes=self.coef[: len(sample.panel.names)],
                n_terms=sample.n_terms,
                n_matched=self._n_matched,
                matched_entity=matched.entity if matched else None,
                matched_weights=matched.weights if matched else None,
                needs_exchangeable=self.gamma is not None,
                needs_continuous=self.direction is not None,
                cross_section=sample.cross_section,
                warnings=tuple(map(str, cautions)),
            )
        )
        others = diagnostics.warnings[len(cautions) :]
        for caution in (*cautions, *map(IdentificationWarning, others)):
            _warn(caution)
        return diagnostics

    def _unbounded(self) -> list[TwosmsWarning]:
        ways = dict(self.direction.unbounded) if self.direction else {}
        if self.gamma is not None and self.gamma.unbounded:
            ways[len(self.coef)] = self.gamma.unbounded
        return [
            IdentificationWarning(
                f"The coefficient of {self._names[j]} is unbounded "
                f"{'above' if way > 0 else 'below'}: relative to the others, every "
                f"{'larger' if way > 0 else 'smaller'} value fits as well. Read its estimate as a "
                "bound. Only more data, or bounds=, can pin it down."
            )
            for j, way in ways.items()
        ]

    def _at_bounds(self) -> list[TwosmsWarning]:
        held = [self._names[j] for j in self.direction.held] if self.direction else []
        if self.gamma is not None and self.gamma.held:
            held.append(self._names[-1])
        if not held:
            return []
        return [
            IdentificationWarning(
                f"The bounds bind on {', '.join(held)}: values outside them fit at least as well, "
                "so neither the estimates nor the intervals can be trusted. Widen the bounds, "
                "which are in units of the normalised coefficient."
            )
        ]
