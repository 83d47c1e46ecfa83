"""The diagnostics of one fit: measure its data, then judge the measurements."""

import numpy as np

from twosms._util.typing import FloatArray, IntArray
from twosms.data import Panel
from twosms.diagnostics import advice
from twosms.diagnostics.counts import measure_terms, row_stages
from twosms.diagnostics.dynamics import Dynamics, measure_dynamics
from twosms.diagnostics.report import Diagnostics, Regressor, Stage
from twosms.diagnostics.variation import measure_variation
from twosms.estimation.gamma import Gamma
from twosms.terms.blocks import Blocks
from twosms.terms.rows import Rows


def diagnose(
    panel: Panel,
    slopes: FloatArray,
    rows: Rows | None,
    gamma: Gamma | None = None,
    blocks: Blocks | None = None,
    *,
    needs_continuous: bool = True,
) -> Diagnostics:
    """Costs a few passes over the panel, so that every fit can afford it.

    Args:
        panel: With only the regressors that were kept.
        slopes: The estimate of β.
        rows: Those of the first objective, if it has any.
        gamma: Step 2. An estimator that has one needs exchangeable regressors.
        blocks: The dynamic logit's.
        needs_continuous: Whether identification rests on a continuous regressor.
    """
    names, is_panel = panel.names, not panel.is_cross_section
    matches = rows.matches if rows else None
    values, entity = (rows.values, rows.entity) if rows else _changes(panel)
    variation = measure_variation(values, panel.individual_weights[entity], slopes)
    measures = measure_dynamics(panel, variation.scales) if is_panel else [Dynamics()] * len(names)
    dynamics = dict(zip(names, measures, strict=True))

    stages, concentrations, warnings = row_stages(panel), [], list[str]()
    remedy = "Use more data or fewer regressors."
    if gamma is not None:
        warnings += advice.on_exchangeability(dynamics)
        remedy = "Use more periods or fewer regressors, or compare with HKLogit."
    if matches is not None:
        stages += (
            Stage("terms before matching", matches.n_terms),
            Stage("matched terms", matches.n_matched),
        )
        warnings += advice.on_matching(dynamics)
        remedy = "Widen the bandwidth, use fewer regressors, or compare with TwoStepMaxScore."
    if needs_continuous and (len(names) > 1 or gamma or matches):  # else it is only a sign
        warnings += advice.on_variation(names, variation)
    if (terms := rows or blocks) is not None:
        kind = "blocks" if blocks else "pairs" if is_panel else "rows"
        stage, spread = measure_terms(f"informative {kind}", terms)
        stages.append(stage)
        concentrations.append(spread)
        warnings += advice.on_scarcity(stage, spread, len(terms.names), "the coefficients", remedy)
        if rows is not None and not is_panel:
            warnings += advice.on_predictions(rows, panel, slopes)
    if gamma is not None:
        stage, spread = measure_terms("matched terms", gamma.rows)
        stages += Stage("step-2 terms", gamma.matches.n_terms), stage
        concentrations.append(spread)
        remedy = 'Widen the bandwidth, and see how much it matters with plot("bandwidth").'
        warnings += advice.on_scarcity(stage, spread, 1, "the lagged outcome's coefficient", remedy)

    columns = zip(
        names, variation.distinct, variation.continuous, variation.index_shares, strict=True
    )
    regressors = (
        Regressor(*column, found.trend.value, found.common.value, found.persistence.value)
        for column, found in zip(columns, measures, strict=True)
    )
    return Diagnostics(
        tuple(warnings), tuple(stages), tuple(concentrations), tuple(regressors), gamma is not None
    )


def _changes(panel: Panel) -> tuple[FloatArray, IntArray]:
    """The regressors' changes from each row to the individual's next, and whose they are."""
    later = np.delete(np.arange(len(panel.y)), panel.starts[:-1])
    return np.nan_to_num(panel.x[later] - panel.x[later - 1]), panel.entity[later]
