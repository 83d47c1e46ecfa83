"""The diagnostics of one fit: measure its data, then judge the measurements."""

from collections.abc import Iterator

import numpy as np

from twosms._util.typing import FloatArray
from twosms.results import advice
from twosms.results.diagnostics import Diagnostics, Regressor, Stage
from twosms.results.dynamics import Dynamics, measure_dynamics
from twosms.results.evidence import Evidence
from twosms.results.narrowing import Pool, measure_pool, row_stages
from twosms.results.support import Support, measure_support


def diagnose(evidence: Evidence) -> Diagnostics:
    """Costs a few passes over the panel, so that every fit can afford it."""
    panel = evidence.panel
    rows, first = _informative(evidence)
    second = _second_step(evidence)
    support = measure_support(rows, evidence.slopes)
    if evidence.cross_section:
        dynamics = [Dynamics()] * len(panel.names)
    else:
        dynamics = measure_dynamics(panel, support.scales)
    warnings = (
        *evidence.warnings,
        *_on_regressors(evidence, support, dynamics),
        *_on_sample(evidence, first, second),
    )
    return Diagnostics(
        warnings,
        (*row_stages(panel, evidence.cross_section), *_term_stages(evidence, first, second)),
        tuple(pool.concentration for pool in (first, second) if pool is not None),
        tuple(_regressors(panel.names, support, dynamics)),
        evidence.needs_exchangeable,
    )


def _informative(evidence: Evidence) -> tuple[FloatArray, Pool]:
    """The rows that can move the first objective: neither zero nor without weight."""
    rows, entity, weights = evidence.rows, evidence.entity, evidence.weights
    used = np.zeros(len(rows), dtype=bool)
    for column in rows.T:
        used |= column != 0
    if weights is not None:
        used &= weights != 0
    if not used.all():
        rows, entity, weights = rows[used], entity[used], None if weights is None else weights[used]
    name = "informative rows" if evidence.cross_section else "informative pairs"
    return rows, measure_pool(name, entity, weights)


def _second_step(evidence: Evidence) -> Pool | None:
    if evidence.matches_regressors or evidence.matched_entity is None:
        return None
    return measure_pool("matched terms", evidence.matched_entity, evidence.matched_weights)


def _term_stages(evidence: Evidence, first: Pool, second: Pool | None) -> Iterator[Stage]:
    if evidence.matches_regressors:
        yield Stage("terms before matching", evidence.n_terms or 0)
        yield Stage("matched terms", evidence.n_matched or 0)
    yield first.stage
    if evidence.n_terms is not None and not evidence.matches_regressors:
        yield Stage("step-2 terms", evidence.n_terms)
    if second is not None:
        yield second.stage


def _regressors(
    names: tuple[str, ...], support: Support, dynamics: list[Dynamics]
) -> Iterator[Regressor]:
    for j, (name, found) in enumerate(zip(names, dynamics, strict=True)):
        yield Regressor(
            name,
            support.distinct[j],
            support.continuous[j],
            support.index_shares[j],
            found.trend.value,
            found.common.value,
            found.persistence.value,
        )


def _on_regressors(evidence: Evidence, support: Support, dynamics: list[Dynamics]) -> Iterator[str]:
    names = evidence.panel.names
    by_name = dict(zip(names, dynamics, strict=True))
    if evidence.needs_exchangeable:
        yield from advice.on_exchangeability(by_name)
    elif evidence.matches_regressors:
        yield from advice.on_matching(by_name)
    only_a_sign = len(names) == 1 and evidence.n_terms is None
    if evidence.needs_continuous and not only_a_sign:
        yield from advice.on_support(names, support)


def _on_sample(evidence: Evidence, first: Pool, second: Pool | None) -> Iterator[str]:
    if evidence.matches_regressors:
        remedy = "Widen the bandwidth, use fewer regressors, or compare with TwoStepMaxScore."
    elif evidence.needs_exchangeable:
        remedy = "Use more periods or fewer regressors, or compare with HKLogit."
    else:
        remedy = "Use more data or fewer regressors."
    yield from advice.on_pool(first, evidence.rows.shape[1], "the coefficients", remedy)
    if second is not None:
        remedy = 'Widen the bandwidth, and see how much it matters with plot("bandwidth").'
        yield from advice.on_pool(second, 1, "the lagged outcome's coefficient", remedy)
