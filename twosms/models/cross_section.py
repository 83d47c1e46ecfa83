"""Manski's (1975) maximum score estimator for a cross-section."""

from typing import TypeVar

import numpy as np

from twosms.data import caller_context, cross_section_from_arrays, cross_section_from_formula
from twosms.models.collinear import drop_columns, redundant_columns
from twosms.models.magnitudes import check_magnitudes
from twosms.models.one_step import StaticModel
from twosms.models.rows import Rows
from twosms.models.sample import Sample

_Self = TypeVar("_Self", bound="MaxScore")


class MaxScore(StaticModel):
    """Estimates y = 1[x'β − ε > 0], where ε has median zero given x. An intercept comes last."""

    _title = "Maximum score"

    def __init__(
        self, y: object, x: object, *, weights: object = None, cluster: object = None
    ) -> None:
        """A model from arrays, with optional sampling weights and clusters for each row."""
        self._panel = cross_section_from_arrays(y, x, weights=weights, cluster=cluster)

    @classmethod
    def from_formula(
        cls: type[_Self],
        formula: str,
        data: object,
        *,
        weights: object = None,
        cluster: object = None,
    ) -> _Self:
        """A model from a formula and a frame. `weights` and `cluster` may name columns."""
        model = cls.__new__(cls)
        model._panel = cross_section_from_formula(
            formula, data, weights=weights, cluster=cluster, context=caller_context()
        )
        return model

    def _sample(self) -> Sample:
        panel = self._panel
        check_magnitudes(panel, panel.x)
        if redundant := redundant_columns(panel.x, last_first=panel.names[-1] == "Intercept"):
            panel = drop_columns(panel, redundant, panel.x, "rows")
        signed = (2.0 * panel.y - 1)[:, None] * panel.x
        rows = Rows.of(signed, np.arange(len(signed), dtype=np.int64), panel.weights)
        return Sample(panel, rows, cross_section=True)
