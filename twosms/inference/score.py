"""The intervals of every maximum score estimator."""

from dataclasses import replace

from twosms._util.products import index_of
from twosms.data import Panel
from twosms.estimation.direction import Direction
from twosms.estimation.gamma import Gamma
from twosms.inference.disturb import reflected_draws, reshaped_draws
from twosms.inference.draws import Draws
from twosms.inference.ordinary import OrdinaryBootstrap
from twosms.inference.plan import Plan
from twosms.inference.redo import redone_draws
from twosms.inference.reshaped import ReshapedBootstrap
from twosms.inference.units import Units


def score_intervals(
    plan: Plan, panel: Panel, beta: Direction, gamma: Gamma | None = None
) -> Draws | None:
    if plan.method is None:
        return None
    terms = [(beta.rows.entity, beta.index)]
    if isinstance(plan.method, OrdinaryBootstrap):
        if gamma is not None:  # at a draw's own β, any term of step 2 may match
            terms.append((gamma.terms.entity, index_of(gamma.terms.rows, beta.coef)))
        draw = redone_draws
    else:
        if gamma is not None:
            terms.append((gamma.rows.entity, gamma.u))
        draw = reshaped_draws if isinstance(plan.method, ReshapedBootstrap) else reflected_draws
    units = Units(panel, *terms)
    draws = draw(plan, plan.method, units, beta, gamma)
    return replace(draws, seed=plan.seed, warnings=(*units.warnings, *draws.warnings))
