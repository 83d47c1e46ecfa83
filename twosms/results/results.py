"""The object that every fit returns. Stored pickles name this module, so it cannot move."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, overload

import pandas as pd

from twosms._util.typing import FloatArray
from twosms.diagnostics.report import Diagnostics
from twosms.results import plots, storage, wald
from twosms.results.effects import OFFERED_BY, effects_record
from twosms.results.maketables import MaketablesPlugin
from twosms.results.record import Record, checked_level
from twosms.results.summary import summarize
from twosms.results.wald import WaldTest
from twosms.search.solution import Solution
from twosms.tables.document import Summary
from twosms.tables.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from twosms.results.plots import ManyAxes

_NO_PREDICTIONS = (
    "A prediction needs each individual's own effect, which these estimators remove or integrate "
    "out, and a result holds none of the data. For mean changes in probability, use "
    f"average_effects(), which {OFFERED_BY} have. For the index, multiply x by params."
)
_NOT_OFFERED = {
    "predict": _NO_PREDICTIONS,
    "fittedvalues": _NO_PREDICTIONS,
    "get_margeff": (
        f"Use average_effects(), which {OFFERED_BY} have. An effect at given values would need the "
        "individual's own effect, and the score estimators assume no law that gives probabilities."
    ),
    "bse": "Use std_errors, and conf_int() for intervals: not every estimator has a normal limit.",
    "llf": "Use loglik, which RandomEffectsProbit has.",
}


class Results(MaketablesPlugin):
    """Estimates and their uncertainty, without the data. A model's `fit` makes one.

    A result never changes: every series, frame and array that it hands out is a copy.

    Examples:
        >>> import twosms
        >>> d = twosms.simulate.paper_design(1).sample(2500, rng=0)
        >>> model = twosms.TwoStepMaxScore(d.y, d[["x1", "x2"]], entity=d.id, time=d.time)
        >>> result = model.fit(rng=0).renormalize("x1")
        >>> result.conf_int().loc["y.L1"].lt(0).to_dict()
        {'lower': True, 'upper': True}
        >>> latex = result.summary().as_latex()
    """

    def __init__(self, record: Record) -> None:
        self._record = record

    @property
    def params(self) -> pd.Series[float]:
        """The regressors' coefficients, then γ as "<outcome>.L1" if the model is dynamic."""
        return self._series(self._record.estimate, "estimate")

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Columns `lower` and `upper`: percentiles of the draws, or else from the covariance.

        `level` is the coverage, such as 0.95. An end is infinite where the data sets no limit.
        """
        ends = self._record.uncertainty.ends(checked_level(level))
        return pd.DataFrame(ends, index=self._names, columns=["lower", "upper"])

    @property
    def std_errors(self) -> pd.Series[float]:
        """From the draws, or else the covariance. Build no interval from them: use `conf_int`."""
        return self._series(self._record.uncertainty.std_errors(), "std_error")

    @property
    def pvalues(self) -> pd.Series[float]:
        """The smallest α whose 1 − α interval excludes zero; 0 if all draws have one sign."""
        return self._series(self._record.uncertainty.pvalues(), "p_value")

    @property
    def cov(self) -> pd.DataFrame:
        """The covariance of `params`. The logits and the probit have one, and no score does."""
        matrix = self._record.covariance.reported_matrix()
        return pd.DataFrame(matrix, self._names, self._names, copy=True)

    def wald_test(self, restrictions: str | Sequence[str]) -> WaldTest:
        """Test linear restrictions on `params` jointly. It needs `cov`.

        Once normalised, the test is Fieller's, like the intervals, and not the delta method's.

        Args:
            restrictions: Such as "a = b, 2 * c + d = 1", with the names of `params`, or a list
                of such strings. A side that is left out is zero.

        Examples:
            >>> import twosms
            >>> data = twosms.datasets.load_union()
            >>> formula = "union ~ married + lag(union):married"
            >>> model = twosms.DynamicLogit.from_formula(formula, data, entity="nr", time="year")
            >>> test = model.fit().wald_test("married = 0, union.L1:married = 0")
            >>> test.df, test.pvalue < 0.05
            (2, False)
        """
        covariance = self._record.covariance
        matrix, values = wald.read(restrictions, self._names, covariance)
        return wald.wald_test(covariance, matrix, values, self._record.n_clusters)

    def average_effects(self) -> Results:
        """A result whose `params` are average changes in the probability of a one.

        `DynamicLogit` and `RandomEffectsProbit` have them. A dummy's effect is its change from 0
        to 1, and a level's is its change from the base level. The summary says over whom the mean
        is taken, and which effects are left out.

        Examples:
            >>> import twosms
            >>> data = twosms.datasets.load_union()
            >>> formula = "union ~ married"
            >>> model = twosms.DynamicLogit.from_formula(formula, data, entity="nr", time="year")
            >>> effects = model.fit().average_effects()
            >>> round(float(effects.params["union.L1"]), 1)
            0.2
        """
        return Results(effects_record(self._record))

    @property
    def loglik(self) -> float | None:
        """The log-likelihood of `RandomEffectsProbit`. The other estimators have none."""
        return self._record.loglik

    @property
    def draws(self) -> pd.DataFrame:
        """One bootstrap draw a row, on the scale of `params`. An unbounded draw is ±inf."""
        return pd.DataFrame(self._record.draws, columns=self._names, copy=True)

    @property
    def bandwidth(self) -> float | None:
        """On the scale of the reported index; for the HK estimators, in standard deviations."""
        matches = self._record.matches
        return None if matches is None else matches.bandwidth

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
        """The unsmoothed maximum of the first objective, and its bound. A logit has none."""
        solution = self._record.solution
        return None if solution is None else replace(solution, coef=solution.coef.copy())

    @property
    def diagnostics(self) -> Diagnostics:
        """What the estimate rests on, and how well the data fits the assumptions."""
        return self._record.diagnostics

    def renormalize(self, normalize: bool | str = True) -> Results:
        """The same fit as ratios to the size of one regressor's coefficient, or with unit-norm β.

        Signs are kept. The intervals allow for the uncertainty of the divisor.
        """
        return Results(self._record.scaled(normalize))

    def tidy(self, level: float = 0.95) -> pd.DataFrame:
        """One row a coefficient: `estimate`, `std_error`, `p_value`, `lower` and `upper`.

        After `fit(inference=None)` the last four are NaN.
        """
        return self._tidy(checked_level(level))

    def summary(self, level: float = 0.95) -> Summary:
        """A report to print, to show in a notebook, or to export with `as_latex()`."""
        return summarize(self._record, checked_level(level))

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
        return plots.plot(self._record, kind, coefficient, ax, checked_level(level))

    def __repr__(self) -> str:
        record = self._record
        pairs = zip(record.names, record.estimate, strict=True)
        estimates = ", ".join(f"{name}={value:.4g}" for name, value in pairs)
        return printable(f"<Results of {record.estimator}: {estimates}>")

    def __str__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    if not TYPE_CHECKING:  # so that a type checker still finds a misspelt name

        def __getattr__(self, name: str) -> object:
            if name in _NOT_OFFERED:
                raise AttributeError(f"Results have no {name}. {_NOT_OFFERED[name]}")
            return object.__getattribute__(self, name)

    def __getstate__(self) -> dict[str, Any]:
        return storage.store(self._record)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._record = storage.restore(state)

    @property
    def _names(self) -> list[str]:
        return list(self._record.names)

    def _tidy(self, level: float) -> pd.DataFrame:
        columns = ["estimate", "std_error", "p_value", "lower", "upper"]
        return pd.DataFrame(
            self._record.table(level), pd.Index(self._names, name="coefficient"), columns
        )

    def _series(self, values: FloatArray, name: str) -> pd.Series[float]:
        return pd.Series(values, index=self._names, name=name, dtype=float, copy=True)
