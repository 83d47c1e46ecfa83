"""The object that every fit returns. Stored pickles name this module, so it cannot move."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
import pandas as pd

from twosms._util.typing import FloatArray
from twosms.results import plots, storage, uncertainty
from twosms.results.diagnostics import Diagnostics
from twosms.results.document import Summary
from twosms.results.plugin import MaketablesPlugin
from twosms.results.record import Record
from twosms.results.rescaling import renormalized
from twosms.results.summary import summarize
from twosms.search.solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from twosms.results.plots import ManyAxes


class Results(MaketablesPlugin):
    """Estimates and their uncertainty, without the data.

    A result never changes: every series, frame and array that it hands out is a copy.
    """

    def __init__(self, record: Record) -> None:
        self._record = record

    @property
    def params(self) -> pd.Series[float]:
        """The regressors' coefficients, then γ as "<outcome>.L1" if the model is dynamic."""
        return self._series(self._record.estimate, "estimate")

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Columns `lower` and `upper`: percentiles of the draws, or normal ends for the logit.

        An end is infinite when enough draws are unbounded.
        """
        ends = uncertainty.intervals(self._record, level)
        return pd.DataFrame(ends, index=self._names, columns=["lower", "upper"])

    @property
    def std_errors(self) -> pd.Series[float]:
        """Standard deviations of the draws. Build no interval from them: use `conf_int`."""
        return self._series(uncertainty.std_errors(self._record), "std_error")

    @property
    def pvalues(self) -> pd.Series[float]:
        """The smallest α whose 1 − α interval excludes zero; 0 if all draws have one sign."""
        return self._series(uncertainty.pvalues(self._record), "p_value")

    @property
    def draws(self) -> pd.DataFrame:
        """One bootstrap draw a row, on the scale of `params`. An unbounded draw is ±inf."""
        return pd.DataFrame(uncertainty.draws(self._record), columns=self._names, copy=True)

    @property
    def bandwidth(self) -> float | None:
        """On the scale of the reported index; for the HK estimators, in standard deviations."""
        return self._record.bandwidth

    @property
    def nobs(self) -> int:
        """The number of rows."""
        return self._record.nobs

    @property
    def n_entities(self) -> int:
        """The number of individuals."""
        return self._record.n_entities

    @property
    def n_pairs(self) -> int:
        """The pairs of periods in the first objective; in a cross-section, the observations."""
        return self._record.n_pairs

    @property
    def solution(self) -> Solution | None:
        """The unsmoothed maximum of the first objective, and its proof. The logit has none."""
        solution = self._record.solution
        return None if solution is None else replace(solution, coef=solution.coef.copy())

    @property
    def diagnostics(self) -> Diagnostics:
        """What the estimate rests on, and how well the data fits the assumptions."""
        return self._record.diagnostics

    def renormalize(self, normalize: bool | str = True) -> Results:
        """The same fit as ratios to the size of one regressor's coefficient, or with unit-norm β.

        Signs are kept. Each draw is divided by its own size, so the intervals allow for the
        uncertainty of the divisor. A covariance is carried over by the delta method.
        """
        return Results(renormalized(self._record, normalize))

    def tidy(self, level: float = 0.95) -> pd.DataFrame:
        """One row a coefficient: `estimate`, `std_error`, `p_value`, `lower` and `upper`.

        After `fit(inference=None)` the last four are NaN.
        """
        level = uncertainty.checked_level(level)
        if uncertainty.has_intervals(self._record):
            parts = self.params, self.std_errors, self.pvalues, self.conf_int(level)
            table = pd.concat(parts, axis=1)
        else:
            missing = dict.fromkeys(["std_error", "p_value", "lower", "upper"], np.nan)
            table = self.params.to_frame().assign(**missing)
        return table.rename_axis("coefficient")

    def summary(self, level: float = 0.95) -> Summary:
        """A report to print, to show in a notebook, or to export with `as_latex()`."""
        return summarize(self._record, level)

    @overload
    def plot(
        self,
        kind: Literal["estimates", "bandwidth"] = ...,
        *,
        ax: Axes | None = ...,
        level: float = ...,
    ) -> Axes: ...
    @overload
    def plot(
        self, kind: str, coefficient: str, *, ax: Axes | None = ..., level: float = ...
    ) -> Axes: ...
    @overload
    def plot(
        self, kind: Literal["objective", "draws"], *, ax: ManyAxes | None = ..., level: float = ...
    ) -> list[Axes]: ...
    def plot(
        self,
        kind: str = "estimates",
        coefficient: str | None = None,
        *,
        ax: Axes | ManyAxes | None = None,
        level: float = 0.95,
    ) -> Axes | list[Axes]:
        """Draw on the given matplotlib axes, or on new ones, and return them.

        Args:
            kind: "estimates" with their intervals; the "objective" along each coefficient; a
                histogram of the "draws"; or γ against the "bandwidth".
            coefficient: The only one to show. Without it, "objective" and "draws" use one axes
                for each coefficient and return a list.
            ax: Where to draw.
            level: Of the intervals.
        """
        return plots.plot(self._record, kind, coefficient, ax, level)

    def __repr__(self) -> str:
        record = self._record
        pairs = zip(record.names, record.estimate, strict=True)
        return f"<Results of {record.estimator}: {', '.join(f'{n}={b:.4g}' for n, b in pairs)}>"

    def __str__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    def __getstate__(self) -> dict[str, Any]:
        return storage.store(self._record)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._record = storage.restore(state)

    @property
    def _names(self) -> list[str]:
        return list(self._record.names)

    def _series(self, values: FloatArray, name: str) -> pd.Series[float]:
        return pd.Series(values, index=self._names, name=name, dtype=float, copy=True)
