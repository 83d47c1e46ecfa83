"""The checks that concern the estimators that sum over signed rows."""

from twosms._util.typing import FloatArray
from twosms.data import Panel
from twosms.diagnostics import advice
from twosms.diagnostics.diagnose import Diagnosis
from twosms.estimation.gamma import Gamma
from twosms.terms.rows import Rows


def diagnose_one_step(
    panel: Panel, coef: FloatArray, rows: Rows, *, needs_continuous: bool = True
) -> Diagnosis:
    diagnosis, remedy = Diagnosis(panel, coef, rows), "Use more data or fewer regressors."
    if rows.matches is not None:
        diagnosis.check_matching(rows.matches)
        remedy = "Widen the bandwidth, use fewer regressors, or compare with TwoStepMaxScore."
    if needs_continuous and len(rows.names) > 1:  # one coefficient is only a sign
        diagnosis.check_continuity()
    name = "informative rows" if panel.is_cross_section else "informative pairs"
    diagnosis.check_terms(name, rows.entity, rows.weights, len(rows.names), remedy)
    if panel.is_cross_section:
        diagnosis.warnings += advice.on_predictions(rows, panel, coef)
    return diagnosis


def diagnose_two_steps(panel: Panel, coef: FloatArray, pairs: Rows, gamma: Gamma) -> Diagnosis:
    diagnosis = Diagnosis(panel, coef, pairs)
    diagnosis.check_exchangeability()
    diagnosis.check_continuity()
    remedy = "Use more periods or fewer regressors, or compare with HKLogit."
    diagnosis.check_terms("informative pairs", pairs.entity, pairs.weights, len(coef), remedy)
    diagnosis.add_stage("step-2 terms", gamma.matches.n_terms)
    diagnosis.check_terms(
        "matched terms",
        gamma.rows.entity,
        gamma.rows.weights,
        n_coefficients=1,
        remedy='Widen the bandwidth, and see how much it matters with plot("bandwidth").',
        subject="the lagged outcome's coefficient",
    )
    return diagnosis
