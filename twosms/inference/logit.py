"""The uncertainty of a logit on signed rows."""

import numpy as np

from twosms import _core
from twosms._util.products import index_of, on_axes, second_moments
from twosms._util.typing import FloatArray
from twosms.data import Panel
from twosms.estimation.logit import FIRST_STEP, Logit
from twosms.inference.covariance import Covariance
from twosms.inference.draws import Draws
from twosms.inference.plan import Plan
from twosms.inference.steps import SmoothStep
from twosms.inference.units import Units

LINK = _core.Link.logit


def logit_intervals(plan: Plan, panel: Panel, logit: Logit) -> Covariance | Draws | None:
    """By default a sandwich, clustered by individual or by the model's clusters."""
    if plan.method is None:
        return None
    rows, point = logit.rows, logit.point
    index = index_of(rows.z, point)
    units = Units(panel, (rows.entity, index))
    unit, warnings = units.of(rows.entity), tuple(units.warnings)
    if not plan.auto:
        no_walls = np.empty((0, len(point)))
        step = SmoothStep(LINK, rows.z, rows.weights, unit, no_walls, point, FIRST_STEP)
        draws = rows.unwhiten(plan.draw(plan.method, units, [step]))
        return Draws(plan.method._title, draws, plan.seed, warnings)

    residuals = rows.weights * np.exp(-np.logaddexp(0, index))
    scores: FloatArray = np.column_stack([np.bincount(unit, residuals * z) for z in rows.z.T])
    hessian = _core.derivatives(LINK, rows.z, rows.weights, point[None], 1.0)[2][0]
    matrix = second_moments(rows.unwhiten(on_axes(scores, np.linalg.inv(hessian))))
    return Covariance("clustered standard errors", logit.coef, matrix, warnings=warnings)
