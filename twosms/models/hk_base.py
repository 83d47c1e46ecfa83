"""What the estimators of Honoré and Kyriazidou (2000) share: terms matched on every regressor."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from twosms import _core
from twosms._util.checks import suggest
from twosms._util.typing import BoolArray, FloatArray
from twosms.data import Panel
from twosms.errors import DataError, IdentificationWarning, OptionError
from twosms.models.base import MAX_TERMS, PanelModel
from twosms.models.collinear import drop_columns, redundant_columns
from twosms.models.hk_bandwidth import default_bandwidth, spreads
from twosms.models.rows import Rows
from twosms.models.sample import Sample
from twosms.models.settings import Matching
from twosms.models.terms import Terms, informative_terms

FEW_VALUES = 10

_Self = TypeVar("_Self", bound="HKModel")


class HKModel(PanelModel):
    def __init__(
        self,
        y: object,
        x: object,
        *,
        entity: object = None,
        time: object = None,
        time_step: object = None,
        cluster: object = None,
        max_terms: int = MAX_TERMS,
        discrete: str | Sequence[str] | None = None,
    ) -> None:
        """The arguments of `TwoStepMaxScore`, and the names of the regressors to match exactly.

        By default `discrete` takes those with at most ten values.
        """
        super().__init__(
            y,
            x,
            entity=entity,
            time=time,
            time_step=time_step,
            cluster=cluster,
            max_terms=max_terms,
        )
        self._discrete = _discrete_names(discrete, self._panel.names)

    @classmethod
    def from_formula(
        cls: type[_Self],
        formula: str,
        data: object,
        *,
        entity: object = None,
        time: object = None,
        time_step: object = None,
        cluster: object = None,
        max_terms: int = MAX_TERMS,
        discrete: str | Sequence[str] | None = None,
    ) -> _Self:
        """A model from a formula and a frame. The other arguments are those of the constructor."""
        model = cls._from_formula(
            formula, data, max_terms, entity=entity, time=time, time_step=time_step, cluster=cluster
        )
        model._discrete = _discrete_names(discrete, model._panel.names)
        return model

    def _matched_sample(self, kind: _core.TermKind, matching: Matching) -> Sample:
        panel, terms = informative_terms(self._panel, kind, self._max_terms, matching.adjacent_only)
        exact = self._matched_exactly(panel, terms)
        spread = spreads(panel, terms)
        if matching.bandwidth is None:
            bandwidth, loose = default_bandwidth(panel, terms, spread, exact)
        else:
            bandwidth, loose = matching.bandwidth, []
        widths = np.where(exact, 1e-9, bandwidth) * spread
        weights = _core.kernel_weights(matching.shape, terms.gaps, widths)

        matched = weights > 0
        if not terms.lag[matched].any():
            raise DataError(_why_unmatched(panel, terms, widths, int(matched.sum())))
        values = np.column_stack([terms.rows[matched], terms.lag[matched]])
        names = [name for name, flag in zip(panel.names, exact, strict=True) if flag]
        note = [f"Matched exactly on {', '.join(names)}."] if names else []
        panel = replace(panel, notes=(*panel.notes, *note))
        if redundant := redundant_columns(values, last_first=True):
            panel = drop_columns(panel, redundant, values, "matched pairs")
            values = np.delete(values, redundant, axis=1)
        rows = Rows.of(values, terms.entity[matched], weights[matched])
        matching = replace(matching, bandwidth=bandwidth)
        cautions = tuple(map(IdentificationWarning, loose))
        return Sample(panel, rows, matching, len(terms.lag), cautions)

    def _matched_exactly(self, panel: Panel, terms: Terms) -> BoolArray:
        if self._discrete is not None:
            return np.array([name in self._discrete for name in panel.names])
        few_values = np.array([_has_few_values(column) for column in panel.x.T])
        return np.asarray(few_values & (terms.gaps == 0).any(axis=0))  # a trend never repeats


def _discrete_names(discrete: object, names: tuple[str, ...]) -> frozenset[str] | None:
    """A categorical regressor's name stands for all its dummies."""
    if discrete is None:
        return None
    given = [discrete] if isinstance(discrete, str) else discrete
    if not isinstance(given, Iterable):
        raise OptionError(f"discrete must be a list of regressors' names, not {discrete!r}.")
    chosen: set[str] = set()
    for wanted in given:
        found = [n for n in names if n == wanted or n.startswith((f"{wanted}[", f"C({wanted})["))]
        if not found:
            raise OptionError(
                f"discrete names {wanted!r}, which is not a regressor. {suggest(wanted, names)}"
            )
        chosen.update(found)
    return frozenset(chosen)


def _has_few_values(column: FloatArray) -> bool:
    return all(
        len(np.unique(part[~np.isnan(part)])) <= FEW_VALUES for part in (column[:200], column)
    )


def _why_unmatched(panel: Panel, terms: Terms, widths: FloatArray, n_matched: int) -> str:
    shares = (np.abs(terms.gaps) < widths).mean(axis=0)
    return (
        f"{n_matched:,} of {len(terms.lag):,} pairs of periods match on the regressors, and none "
        f"of those is informative about γ. The hardest to match is "
        f"{panel.names[int(shares.argmin())]} ({shares.min():.1%} of pairs). Give a larger "
        "bandwidth, change discrete=, or leave out any regressor that trends."
    )
