"""What an estimate rests on, and how well the data fits the assumptions."""

from dataclasses import asdict, dataclass, fields

import pandas as pd

from twosms.diagnostics.transitions import Transitions
from twosms.inference.findings import AssumptionTest
from twosms.tables.document import Summary
from twosms.tables.parts import Part, Remarks, Row, Table, count, decimal, percent, pvalue


@dataclass(frozen=True)
class Stage:
    """One of the counts on the way from the user's rows to the terms."""

    name: str
    count: int
    individuals: int | None = None


@dataclass(frozen=True)
class Concentration:
    """How evenly the weight of some terms is spread over individuals."""

    name: str
    effective_individuals: float
    top5_share: float


@dataclass(frozen=True)
class Regressor:
    """How one regressor varies. NaN marks what a panel has too few periods to show."""

    name: str
    distinct_values: int
    continuous: bool
    index_share: float
    trend: float
    common_share: float
    persistence: float


@dataclass(frozen=True)
class Diagnostics:
    """Measurements of the data behind a fit. Print it for a report that explains them."""

    warnings: tuple[str, ...] = ()
    """What is wrong, and what to do about it."""
    _stages: tuple[Stage, ...] = ()
    _concentrations: tuple[Concentration, ...] = ()
    _regressors: tuple[Regressor, ...] = ()
    _assumes_exchangeable: bool = False
    _transitions: Transitions | None = None
    _tests: tuple[AssumptionTest, ...] = ()
    _on_tests: tuple[str, ...] = ()

    @property
    def transitions(self) -> pd.DataFrame:
        """Unweighted counts of moves from the last outcome (rows 0, 1) to this one (columns 0, 1).

        Only neighbouring periods count. It is empty for a cross-section, and for a result that
        was stored before release 0.3.
        """
        if self._transitions is None:
            return pd.DataFrame()
        table = pd.DataFrame(list(self._transitions.counts), dtype="int64")
        return table.rename_axis(index="from", columns="to")

    @property
    def tests(self) -> pd.DataFrame:
        """The `statistic`, `df` and `p_value` of each test of `DynamicLogit`'s assumptions.

        The rows are "second lag", "serial correlation", "individual trends" and "feedback". A test
        that the data cannot support is left out, and the other estimators have none.
        """
        return _frame(self._tests, AssumptionTest)

    @property
    def sample(self) -> pd.DataFrame:
        """How the sample narrows: the `count` at each stage, and the `individuals` behind it."""
        return _frame(self._stages, Stage).astype("Int64")

    @property
    def concentration(self) -> pd.DataFrame:
        """How far a few individuals dominate the pairs and the matched terms.

        `effective_individuals` is (Σ w)² / Σ w², where w is an individual's total weight.
        `top5_share` is the share of the weight that the five largest hold.
        """
        return _frame(self._concentrations, Concentration)

    @property
    def regressors(self) -> pd.DataFrame:
        """One row a regressor.

        - `distinct_values`: how many sizes its change takes over the pairs, and whether that is
          enough to call it `continuous`.
        - `index_share`: its part of the absolute changes in the fitted index.
        - `trend`: its correlation with time, within individuals.
        - `common_share`: the part of its squared changes that all individuals share in a period.
        - `persistence`: its autocorrelation net of individual effects; 1 for a random walk.

        The last three are zero for a regressor that is exchangeable over time.
        """
        return _frame(self._regressors, Regressor)

    def summary(self) -> Summary:
        """A report to print, to show in a notebook, or to export with `as_latex()`."""
        verdict = Remarks(None, [] if self.warnings else ["No warnings."])
        moves = self._transitions.parts() if self._transitions else []
        tables = [*moves, self._sample_table(), *self._regressor_parts(), *self._test_parts()]
        return Summary("Diagnostics", [*tables, Remarks("Warnings", self.warnings), verdict])

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    def _sample_table(self) -> Table:
        spread = {
            each.name: (decimal(each.effective_individuals, 0), percent(each.top5_share, 0))
            for each in self._concentrations
        }
        rows = [
            [s.name.capitalize(), count(s.count), count(s.individuals), *spread.get(s.name, _NONE)]
            for s in self._stages
        ]
        return Table([["", "Count", "Individuals", "Effective", "Top five"]], [rows])

    def _test_parts(self) -> list[Part]:
        rows = [
            [test.name.capitalize(), decimal(test.statistic), count(test.df), pvalue(test.p_value)]
            for test in self._tests
        ]
        tables = [Table([["Test against", "Statistic", "df", "p-value"]], [rows])] if rows else []
        return [*tables, Remarks(None, self._on_tests)]

    def _regressor_parts(self) -> list[Part]:
        header = ["", "Values", "Continuous", "Index", "Trend", "Common", "Persistence"]
        rows = [_regressor_row(regressor) for regressor in self._regressors]
        if not rows:
            return []
        if not any(cell for row in rows for cell in row[4:]):
            return [Table([header[:4]], [[row[:4] for row in rows]]), Remarks(None, _KEY[:2])]
        if self._assumes_exchangeable:
            assumed = ["Assumed", "", "one or more", "", decimal(0), percent(0, 0), decimal(0)]
            return [Table([header], [rows, [assumed]]), Remarks(None, _KEY)]
        freedom = "This estimator does not assume that the last three are zero."
        return [Table([header], [rows]), Remarks(None, [*_KEY, freedom])]


_NONE = ("", "")
_KEY = [
    "Effective: the number of equally weighted individuals that would be as concentrated. "
    "Top five: the weight of the five largest.",
    "Values: distinct sizes in the objective's rows. Index: share of the fitted index's movement.",
    "Trend: correlation with time, within individuals. Common: share of the changes that everyone "
    "has in the same period. Persistence: autocorrelation, 1 for a random walk.",
]


def _regressor_row(regressor: Regressor) -> Row:
    return [
        regressor.name,
        count(regressor.distinct_values),
        "yes" if regressor.continuous else "no",
        percent(regressor.index_share, 0),
        decimal(regressor.trend),
        percent(regressor.common_share, 0),
        decimal(regressor.persistence),
    ]


def _frame(
    items: tuple[Stage | Concentration | Regressor | AssumptionTest, ...], kind: type
) -> pd.DataFrame:
    table = pd.DataFrame([asdict(item) for item in items], columns=[f.name for f in fields(kind)])
    return table.set_index("name").rename_axis(None)
