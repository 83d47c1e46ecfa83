"""The one record of a fit: plain values only, and none of the raw data."""

import re
from dataclasses import dataclass, replace

import numpy as np

from twosms._util.checks import positive_number
from twosms._util.typing import BoolArray, FloatArray
from twosms.diagnostics.report import Diagnostics
from twosms.errors import InferenceWarning, OptionError, _warn
from twosms.estimation.estimate import Fact
from twosms.estimation.normalization import Normalization
from twosms.inference.covariance import Covariance
from twosms.inference.draws import Draws
from twosms.inference.findings import Effects
from twosms.search.solution import Solution
from twosms.tables.parts import level_name, listing
from twosms.tables.text import plain
from twosms.terms.matching import Matches

NOT_NORMAL = (
    "A maximum score estimate converges at the cube root of n, and its limit is not normal."
)
NORMAL_TOO_LATE = "The normal limit of a smoothed score is a poor guide at any usual sample size."
PROBABILITY = "probability"
"""The own scale of average effects."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    """Estimates on the reported scale, and the facts that the tables and the plots show."""

    estimator: str
    """The title, such as "Two-step maximum score"."""
    version: str | None = None
    """The release of twosms that made it, if that recorded itself."""
    outcome: str
    names: tuple[str, ...]
    """The regressors, any auxiliary terms, and any lags, of which "<outcome>.L1" is the last."""
    estimate: FloatArray
    normalization: Normalization
    own_scale: str | None = None
    """What the estimates measure unless they are normalised: "logit", "probit" or PROBABILITY."""
    intervals: Draws | Covariance | None = None
    why_no_covariance: str | None = None
    effects: Effects | None = None

    nobs: int
    n_entities: int
    n_clusters: int | None = None
    weighted: bool = False
    n_pairs: int = 0
    """Rows of the first objective: pairs of periods, or observations in a cross-section."""
    share_right: float | None = None
    """The weighted share of its nonzero rows whose index is positive at the estimate."""
    matches: Matches | None = None
    facts: tuple[Fact, ...] = ()
    """The estimator's own lines of the summary."""
    remarks: tuple[str, ...] = ()
    """Its own sentences, which follow the table."""

    search: str
    """How the estimate was found, such as "branch and bound"."""
    loglik: float | None = None
    solution: Solution | None = None
    """The maximum of the first objective's unsmoothed score, if one was sought."""
    smoothed: bool = False
    """Whether that maximum was only the start of the search."""
    profiles: FloatArray | None = None
    """Shape (coefficients, 2, points): values of one coefficient, and the objective at each."""
    diagnostics: Diagnostics
    notes: tuple[str, ...] = ()
    """What was done to the data. Warnings are in the diagnostics."""

    @property
    def regressors(self) -> tuple[str, ...]:
        return self.normalization.regressors

    @property
    def lags(self) -> tuple[str, ...]:
        lag = re.compile(rf"{re.escape(self.outcome)}\.L\d+(:|$)")
        return tuple(name for name in self.names[len(self.regressors) :] if lag.match(name))

    @property
    def is_panel(self) -> bool:
        return self.nobs > self.n_entities

    @property
    def uncertainty(self) -> Draws | Covariance:
        """The intervals, for a caller that cannot do without."""
        if self.intervals is None:
            raise OptionError(
                "This result has no intervals, standard errors, p-values or draws, because it was "
                'fitted with inference=None. Fit again with inference="auto" to get them.'
            )
        return self.intervals

    @property
    def draws(self) -> FloatArray:
        if isinstance(intervals := self.uncertainty, Draws):
            return intervals.values
        raise OptionError(
            "This result has no draws: its intervals come from the covariance of the estimates. "
            'HKLogit gives draws with inference="ordinary".'
        )

    @property
    def covariance(self) -> Covariance:
        """For a caller that needs a normal limit with a finite covariance."""
        if self.why_no_covariance:
            raise OptionError(
                f"This result ({plain(self.estimator)}) has no covariance or Wald test. "
                f"{self.why_no_covariance} Use conf_int() or DynamicLogit."
            )
        if isinstance(intervals := self.uncertainty, Draws):
            if self.normalization.fixed is not None and not self.fixed(0.95).any():
                raise OptionError(
                    "The coefficient that sets the scale changes sign in the draws, so ratios to "
                    "it are far from normal, and have no covariance or Wald test. Fit without "
                    "normalize."
                )
            with np.errstate(invalid="ignore"):
                matrix = np.atleast_2d(np.cov(intervals.values.T))
            intervals = Covariance(intervals.method, self.estimate, matrix)
        if len(endless := np.flatnonzero(~np.isfinite(intervals.std_errors()))):
            raise OptionError(
                f"The variance of {listing([self.names[j] for j in endless])} is infinite, so this "
                "result has no covariance or Wald test. Leave out what the data do not bound."
            )
        return intervals

    @property
    def finest_pvalue(self) -> float:
        """B draws cannot tell apart p-values below 2 / (B + 1)."""
        return 2 / (len(self.draws) + 1) if isinstance(self.intervals, Draws) else 0.0

    def table(self, level: float) -> FloatArray:
        """One row a coefficient: the estimate, standard error, p-value, lower end and upper."""
        if (known := self.intervals) is None:
            return np.column_stack([self.estimate, np.full((len(self.names), 4), np.nan)])
        return np.column_stack(
            [self.estimate, known.std_errors(), known.pvalues(), known.ends(level)]
        )

    def ends(self, level: float) -> FloatArray:
        """The last two columns of `table`."""
        return (
            self.intervals.ends(level) if self.intervals else np.full((len(self.names), 2), np.nan)
        )

    def shown_ends(self, level: float) -> FloatArray:
        """Like `ends`, with zero for an end that is zero but for its sign."""
        ends = self.ends(level)
        if isinstance(self.intervals, Draws):
            ends[self.intervals.vanishing_ends(self.normalization, level)] = 0.0
        return ends

    def shown_table(self, level: float) -> FloatArray:
        return np.column_stack([self.table(level)[:, :3], self.shown_ends(level)])

    def fixed(self, level: float) -> BoolArray:
        """Marks the coefficient that the normalisation holds at ±1, unless its sign is in doubt."""
        marks = np.array([j == self.normalization.fixed for j in range(len(self.names))])
        if self.intervals is not None:
            marks &= (np.sign(self.intervals.ends(level).T) == np.sign(self.estimate)).all(axis=0)
        return marks

    def scaled(self, normalize: object) -> "Record":
        """The same fit with unit-norm β (True), or with ±1 on the named regressor."""
        old = self.normalization
        if normalize is False and old.on is not False and self.own_scale:
            raise OptionError(
                "This result is already normalised, so normalize cannot be False. For the "
                f"{self.own_scale}'s own scale, use the result of a fit without normalize."
            )
        if normalize is not False and self.own_scale == PROBABILITY:
            raise OptionError("Average effects are changes in probability, and keep that scale.")
        return self.on_scale(
            Normalization.of(self.regressors, normalize, own_scale=old.on is False)
        )

    def on_scale(self, new: Normalization) -> "Record":
        old = self.normalization
        if (new.on, new.shared) == (old.on, old.shared):
            return self
        if (size := float(new.size(self.estimate))) == 0:
            raise OptionError(
                f"The estimate is zero where normalize={new.on!r} would divide by it. "
                "Normalise on a regressor whose coefficient is clearly not zero."
            )
        estimate, intervals = new.apply(self.estimate), self.intervals
        # Format 1 kept only the singular matrix of a normalised logit, which gives no ellipsoid.
        if isinstance(intervals, Covariance) and old.on and intervals.normalization is None:
            matrix = intervals.scaled(new).reported_matrix()
            intervals = replace(intervals, estimate=estimate, matrix=matrix)
        elif intervals is not None:
            intervals = intervals.scaled(new)
        matches = self.matches
        if matches is not None and matches.on_index:
            path = None if matches.path is None else matches.path / size
            matches = replace(matches, bandwidth=matches.bandwidth / size, path=path)
        return replace(
            self,
            normalization=new,
            estimate=estimate,
            intervals=intervals,
            matches=matches,
            profiles=None if self.profiles is None else self.profiles / np.array([[size], [1.0]]),
            notes=(*self.notes, *self._hidden_bounds()),
        )

    def _hidden_bounds(self) -> list[str]:
        """They cannot be stated on another scale."""
        if (bounds := self.normalization.bounds) is None:
            return []
        return [
            f"The search was confined to ({bounds[0]:g}, {bounds[1]:g}) on the scale where the "
            f"coefficient on {self.normalization.on!r} has size one."
        ]


def checked_level(level: object) -> float:
    """For a public call to use once."""
    checked = positive_number("level", level, below=1.0)
    if checked < 0.5:
        _warn(
            InferenceWarning(
                f"level={checked:g} asks for a {level_name(checked)} interval. The level is the "
                f"coverage, not statsmodels' alpha: for a {level_name(1 - checked)} interval, "
                f"pass {1 - checked:g}."
            )
        )
    return checked
