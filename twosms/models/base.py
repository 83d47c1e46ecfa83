"""What all models share: how they take their data, and how a fit ends."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from twosms._util.checks import whole_number
from twosms._util.docstrings import shares_arguments
from twosms._util.typing import FloatArray
from twosms._util.weights import relative_weights
from twosms._version import __version__
from twosms.data import Panel, caller_context, panel_from_arrays, panel_from_formula
from twosms.data.histories import check_histories
from twosms.diagnostics.diagnose import Diagnosis
from twosms.errors import IdentificationWarning, InferenceWarning, _warn
from twosms.estimation.estimate import Estimate, Maximum
from twosms.inference.covariance import Covariance
from twosms.inference.draws import Draws
from twosms.results.record import Record
from twosms.tables.text import printable

MAX_TERMS = 10_000_000

_Self = TypeVar("_Self", bound="PanelModel")


class Model:
    """Holds a validated copy of the data. A fit never changes it."""

    _title: str
    _own_scale: str | None = None
    """The law of the errors that gives the coefficients a scale, such as "logit"."""
    _why_no_covariance: str | None = None
    """A sentence, for an estimator whose limit is of no use for Wald tests."""
    _panel: Panel
    _weight_unit = 1.0
    """The user's weights over the panel's."""

    def __repr__(self) -> str:
        panel = self._panel
        formula = f"{panel.outcome} ~ {' + '.join(panel.names + panel.state_names[:-1]) or 1}"
        return printable(f"<{type(self).__name__}: {formula}, {len(panel.y):,} rows>")

    def _record(
        self,
        panel: Panel,
        estimate: Estimate,
        intervals: Draws | Covariance | None,
        diagnosis: Diagnosis,
    ) -> Record:
        """Records what every fit has, and gives its warnings. The estimator adds its own fields.

        The panel has the regressors that were kept.
        """
        warnings = [
            *estimate.warnings,
            *map(InferenceWarning, intervals.warnings if intervals else ()),
            *map(IdentificationWarning, diagnosis.warnings),
        ]
        for warning in warnings:
            _warn(warning)
        return Record(
            estimator=self._title,
            version=__version__,
            outcome=panel.outcome,
            names=estimate.names,
            estimate=estimate.coef,
            normalization=estimate.normalization,
            own_scale=self._own_scale,
            intervals=intervals,
            why_no_covariance=self._why_no_covariance,
            nobs=len(panel.y),
            n_entities=panel.n_entities,
            n_clusters=panel.n_clusters,
            weighted=panel.weights is not None,
            search=estimate.search,
            facts=estimate.facts,
            remarks=estimate.remarks,
            diagnostics=replace(diagnosis.report(), warnings=tuple(map(str, warnings))),
            notes=panel.notes,
        )

    def _record_maximum(
        self,
        panel: Panel,
        maximum: Maximum,
        intervals: Draws | Covariance | None,
        diagnosis: Diagnosis,
    ) -> Record:
        """Like `_record`, with the facts of an objective that sums over signed rows."""
        return replace(
            self._record(panel, maximum, intervals, diagnosis),
            n_pairs=maximum.rows.n_pairs,
            share_right=maximum.rows.share_right(maximum.coef),
            matches=maximum.rows.matches,
            profiles=self._with_user_weights(maximum.profiles()),
        )

    def _with_user_weights(self, profiles: FloatArray) -> FloatArray:
        return np.asarray(profiles * np.array([[1.0], [self._weight_unit]]))


class PanelModel(Model):
    _static = False
    """Whether any two periods will do, and not only neighbours."""
    _fixed_effects = True
    """Whether the model absorbs all that is constant within an individual."""
    _lag_terms = False
    """Whether a formula may have lag(y, 2) and terms lag(y):w."""
    _may_be_empty = False
    """Whether the model may have no regressor, as in y ~ 1."""

    def __init__(
        self,
        y: object,
        x: object,
        *,
        entity: object = None,
        time: object = None,
        time_step: object = None,
        weights: object = None,
        cluster: object = None,
        max_terms: int = MAX_TERMS,
    ) -> None:
        """A model from long arrays, with one entry (or row of x) for each individual and period.

        Args:
            y: The binary outcome. Its lag is not a regressor: dynamic models add it themselves.
            x: The regressors. An array's are named x1, x2, ...
            entity: Each row's individual.
            time: Each row's period, as whole numbers or dates.
            time_step: The distance between neighbouring periods, if it should not be inferred.
            weights: Each row's sampling weight, which must not vary within an individual.
            cluster: Each row's group of individuals, for intervals that resample whole groups.
            max_terms: The most pairs of periods to build. They grow with a history's square.
                `DynamicLogit` builds none.
        """
        panel = panel_from_arrays(
            y, x, static=self._static, may_be_empty=self._may_be_empty,
            entity=entity, time=time, time_step=time_step, weights=weights, cluster=cluster,
        )  # fmt: skip
        self._hold(panel, max_terms)

    @classmethod
    @shares_arguments(__init__)
    def from_formula(
        cls: type[_Self],
        formula: str,
        data: object,
        *,
        entity: object = None,
        time: object = None,
        time_step: object = None,
        weights: object = None,
        cluster: object = None,
        max_terms: int = MAX_TERMS,
    ) -> _Self:
        """A model from a formula and a frame, whose columns the other arguments may name.

        `entity` and `time` may be left out if they are the two levels of the frame's index.

        Args:
            formula: Such as "y ~ x1 + np.log(x2)". Dynamic models add the lag of y themselves.
            data: A pandas, polars, Arrow or DuckDB table: one row for each individual and period.
        """
        return cls._from_formula(
            formula, data, max_terms,
            entity=entity, time=time, time_step=time_step, weights=weights, cluster=cluster,
        )  # fmt: skip

    @classmethod
    def _from_formula(
        cls: type[_Self], formula: str, data: object, max_terms: int, **options: Any
    ) -> _Self:
        """Call this straight from a public method, whose caller's variables the formula may use."""
        model = cls.__new__(cls)
        context = caller_context(depth=1)
        panel = panel_from_formula(
            formula, data, context=context,
            static=cls._static, fixed_effects=cls._fixed_effects,
            lag_terms=cls._lag_terms, may_be_empty=cls._may_be_empty, **options,
        )  # fmt: skip
        model._hold(panel, max_terms)
        return model

    def _hold(self, panel: Panel, max_terms: int) -> None:
        panel = check_histories(panel, static=self._static)
        self._panel, self._max_terms = panel, whole_number("max_terms", max_terms)
        if panel.weights is not None:
            relative = relative_weights(panel.weights)
            self._panel = replace(panel, weights=relative)
            self._weight_unit = float(panel.weights.max() / relative.max())
