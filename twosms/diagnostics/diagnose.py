"""The diagnostics of one fit: measure its data, then judge the measurements."""

import numpy as np

from twosms._util.typing import FloatArray, IntArray
from twosms.data import Panel
from twosms.diagnostics import advice
from twosms.diagnostics.counts import measure_terms, row_stages
from twosms.diagnostics.dynamics import Dynamics, measure_dynamics
from twosms.diagnostics.report import Concentration, Diagnostics, Regressor, Stage
from twosms.diagnostics.transitions import count_transitions
from twosms.diagnostics.variation import measure_variation
from twosms.inference.findings import AssumptionTests
from twosms.terms.matching import Matches
from twosms.terms.rows import Rows


class Diagnosis:
    """Measures a panel, in a few passes. The estimator then runs the checks that concern it."""

    def __init__(self, panel: Panel, coef: FloatArray, rows: Rows | None = None) -> None:
        """
        Args:
            panel: With only the regressors that were kept.
            coef: The estimates, which begin with those of the regressors.
            rows: Where to measure the regressors' variation. By default, in their changes.
        """
        self._panel, names = panel, panel.names
        values, entity = (rows.values, rows.entity) if rows else _changes(panel)
        weights = panel.individual_weights[entity]
        self._variation = measure_variation(values, weights, coef[: len(names)])
        if panel.is_cross_section:
            self._dynamics = dict.fromkeys(names, Dynamics())
        else:
            measures = measure_dynamics(panel, self._variation.scales)
            self._dynamics = dict(zip(names, measures, strict=True))
        self._stages = row_stages(panel)
        self._concentrations: list[Concentration] = []
        self._assumes_exchangeable = False
        self._tests = AssumptionTests()
        self.warnings: list[str] = []

    def check_exchangeability(self) -> None:
        self._assumes_exchangeable = True
        self.warnings += advice.on_exchangeability(self._dynamics)

    def check_matching(self, matches: Matches) -> None:
        """For an estimator that compares periods with nearly equal regressors."""
        self.add_stage("terms before matching", matches.n_terms)
        self.add_stage("matched terms", matches.n_matched)
        self.warnings += advice.on_matching(self._dynamics)

    def check_continuity(self) -> None:
        """For an estimator whose identification rests on a continuous regressor."""
        self.warnings += advice.on_variation(self._panel.names, self._variation)

    def check_terms(
        self,
        name: str,
        entity: IntArray,
        weights: FloatArray,
        n_coefficients: int,
        remedy: str = "Use more data or fewer regressors.",
        subject: str = "the coefficients",
    ) -> None:
        """Counts the terms that an estimate rests on, and warns if they or their owners are few."""
        stage, spread = measure_terms(name, entity, weights)
        self._stages.append(stage)
        self._concentrations.append(spread)
        self.warnings += advice.on_scarcity(stage, spread, n_coefficients, subject, remedy)

    def add_stage(self, name: str, count: int, individuals: int | None = None) -> None:
        self._stages.append(Stage(name, count, individuals))

    def add_tests(self, tests: AssumptionTests) -> None:
        self._tests = tests
        self.warnings += tests.warnings

    def report(self) -> Diagnostics:
        variation = self._variation
        regressors = (
            Regressor(
                name=name,
                distinct_values=variation.distinct[j],
                continuous=variation.continuous[j],
                index_share=variation.index_shares[j],
                trend=found.trend.value,
                common_share=found.common.value,
                persistence=found.persistence.value,
            )
            for j, (name, found) in enumerate(self._dynamics.items())
        )
        return Diagnostics(
            warnings=tuple(self.warnings),
            _stages=tuple(self._stages),
            _concentrations=tuple(self._concentrations),
            _regressors=tuple(regressors),
            _assumes_exchangeable=self._assumes_exchangeable,
            _transitions=None if self._panel.is_cross_section else count_transitions(self._panel),
            _tests=self._tests.rows,
            _on_tests=self._tests.remarks,
        )


def _changes(panel: Panel) -> tuple[FloatArray, IntArray]:
    """The regressors' changes from each row to the individual's next, and whose they are."""
    later = np.delete(np.arange(len(panel.y)), panel.starts[:-1])
    return np.nan_to_num(panel.x[later] - panel.x[later - 1]), panel.entity[later]
