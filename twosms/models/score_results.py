"""How the fit of every maximum score estimator ends."""

from dataclasses import replace

import numpy as np

from twosms.data import Panel
from twosms.diagnostics import advice
from twosms.diagnostics.signed_rows import diagnose_one_step, diagnose_two_steps
from twosms.estimation.direction import Direction
from twosms.estimation.gamma import Gamma
from twosms.inference.draws import Draws
from twosms.models.base import Model
from twosms.results.record import NOT_NORMAL
from twosms.results.results import Results


class ScoreModel(Model):
    _why_no_covariance = NOT_NORMAL

    def _results(
        self, panel: Panel, draws: Draws | None, beta: Direction, gamma: Gamma | None = None
    ) -> Results:
        if gamma is None:
            diagnosis = diagnose_one_step(panel, beta.coef, beta.rows)
        else:
            diagnosis = diagnose_two_steps(panel, beta.coef, beta.rows, gamma)
        diagnosis.warnings[:0] = advice.on_limits(panel, beta, gamma)

        found, unit = beta.solution, self._weight_unit
        record = replace(
            self._record_maximum(panel, beta, draws, diagnosis),
            solution=replace(found, score=unit * found.score, upper_bound=unit * found.upper_bound),
            smoothed=beta.smoothing is not None,
        )
        if gamma is not None:
            assert record.profiles is not None
            record = replace(
                record,
                names=(*beta.names, panel.gamma_name),
                estimate=np.append(beta.coef, gamma.value),
                matches=gamma.matches,
                profiles=np.vstack([record.profiles, self._with_user_weights(gamma.profiles())]),
            )
        return Results(record)
