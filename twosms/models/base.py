"""What all models share: how they take their data, and how a fit ends."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from twosms._util.checks import whole_number
from twosms._util.docstrings import shares_arguments
from twosms._util.weights import relative_weights
from twosms.data import Panel, caller_context, panel_from_arrays, panel_from_formula
from twosms.diagnostics import advice
from twosms.diagnostics.diagnose import diagnose
from twosms.errors import IdentificationWarning, InferenceWarning, _warn
from twosms.estimation.direction import Direction
from twosms.estimation.estimate import Estimate
from twosms.estimation.gamma import Gamma
from twosms.inference.covariance import Covariance
from twosms.inference.draws import Draws
from twosms.results.record import Record
from twosms.results.results import Results
from twosms.tables.text import printable

MAX_TERMS = 10_000_000

_Self = TypeVar("_Self", bound="PanelModel")


class Model:
    """Holds a validated copy of the data. A fit never changes it."""

    _title: str
    _panel: Panel
    _weight_unit = 1.0
    """The user's weights over the panel's."""

    def __repr__(self) -> str:
        panel = self._panel
        formula = f"{panel.outcome} ~ {' + '.join(panel.names + panel.lag_names) or 1}"
        return printable(f"<{type(self).__name__}: {formula}, {len(panel.y):,} rows>")

    def _results(
        self,
        panel: Panel,
        intervals: Draws | Covariance | None,
        beta: Estimate,
        gamma: Gamma | None = None,
    ) -> Results:
        """Records a fit and gives its warnings. The panel has the regressors that were kept."""
        rows, solution, unit = beta.rows, beta.solution, self._weight_unit
        names, estimate, profiles = beta.names, beta.coef, beta.profiles()
        matches = rows.matches if rows else None
        if gamma is not None:
            names, estimate = (*names, panel.gamma_name), np.append(estimate, gamma.value)
            profiles, matches = np.concatenate([profiles, gamma.profiles()]), gamma.matches
        if solution is not None:
            solution = replace(
                solution, score=unit * solution.score, upper_bound=unit * solution.upper_bound
            )

        slopes = estimate[: len(panel.names)]
        diagnostics = diagnose(
            panel, slopes, rows, gamma, beta.blocks, needs_continuous=solution is not None
        )
        limits = advice.on_limits(names, beta, gamma) if isinstance(beta, Direction) else ()
        warnings = [
            *beta.warnings,
            *map(IdentificationWarning, limits),
            *map(InferenceWarning, intervals.warnings if intervals else ()),
            *map(IdentificationWarning, diagnostics.warnings),
        ]
        for warning in warnings:
            _warn(warning)
        record = Record(
            estimator=self._title,
            outcome=panel.outcome,
            names=names,
            estimate=estimate,
            normalization=beta.normalization,
            intervals=intervals,
            nobs=len(panel.y),
            n_entities=panel.n_entities,
            n_clusters=panel.n_clusters,
            weighted=panel.weights is not None,
            n_pairs=rows.n_pairs if rows else 0,
            n_blocks=len(beta.blocks or ()),
            block_length=int(beta.blocks.lengths.max()) if beta.blocks else 0,
            share_right=rows.share_right(beta.coef) if rows else None,
            matches=matches,
            search=beta.search,
            solution=solution,
            smoothed=beta.smoothing is not None,
            profiles=None if profiles is None else profiles * np.array([[1.0], [unit]]),
            diagnostics=replace(diagnostics, warnings=tuple(map(str, warnings))),
            notes=panel.notes,
        )
        return Results(record)


class PanelModel(Model):
    _static = False
    """Whether any two periods will do, and not only neighbours."""
    _lag_terms = False
    """Whether a formula may have terms lag(y):w, or no regressor."""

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
            y, x, static=self._static, lag_terms=self._lag_terms,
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
            formula, data, context=context, static=cls._static, lag_terms=cls._lag_terms, **options
        )
        model._hold(panel, max_terms)
        return model

    def _hold(self, panel: Panel, max_terms: int) -> None:
        self._panel, self._max_terms = panel, whole_number("max_terms", max_terms)
        if panel.weights is not None:
            relative = relative_weights(panel.weights)
            self._panel = replace(panel, weights=relative)
            self._weight_unit = float(panel.weights.max() / relative.max())
