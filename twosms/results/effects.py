"""A fit's average effects as a record of their own, which every table and plot can show."""

import math
from collections.abc import Iterator
from dataclasses import replace

from twosms.errors import OptionError
from twosms.estimation.estimate import Fact
from twosms.estimation.normalization import Normalization
from twosms.inference.findings import Effects
from twosms.results.record import PROBABILITY, Record
from twosms.tables.parts import decimal
from twosms.tables.text import plain

OFFERED_BY = "DynamicLogit and RandomEffectsProbit"


def effects_record(fit: Record) -> Record:
    effects = fit.effects
    if effects is None or not effects.names:
        raise OptionError(
            f"This result ({plain(fit.estimator)}) has no average effects. {_why_none(fit)}"
        )
    regressors = tuple(name for name in fit.regressors if name in effects.names)
    facts = fit.facts
    if effects.n_individuals is not None:
        facts = (Fact("n_averaged", "Individuals averaged", effects.n_individuals), *facts)
    return replace(
        fit,
        estimator=f"{fit.estimator}, average effects",
        names=effects.names,
        estimate=effects.estimate,
        normalization=Normalization(regressors, False),
        own_scale=PROBABILITY,
        intervals=effects.intervals,
        effects=None,
        facts=facts,
        remarks=(*beside_raw_gap(fit, effects), *effects.remarks),
    )


def beside_raw_gap(fit: Record, effects: Effects) -> Iterator[str]:
    """Says how much of the outcome's persistence the lag's effect explains."""
    transitions, lag = fit.diagnostics._transitions, f"{fit.outcome}.L1"
    if lag not in effects.names or transitions is None or math.isnan(transitions.raw_gap):
        return
    effect, gap = float(effects.estimate[effects.names.index(lag)]), transitions.raw_gap
    share = f", or {effect / gap:.0%} of it" if gap and 0 < effect / gap <= 1 else ""
    yield (
        f"{transitions.describe_gap()}. The average effect of {lag} is {decimal(effect, 3)}{share}."
    )


def _why_none(fit: Record) -> str:
    if fit.effects is not None:
        return " ".join(fit.effects.remarks)
    if fit.own_scale == PROBABILITY:
        return "It already holds the effects: see its params."
    if fit.own_scale is None:
        return f"It assumes no law for the errors, so it gives no probabilities. {OFFERED_BY} do."
    if fit.version is None:
        return f"An earlier release stored it, without the data. Fit again: {OFFERED_BY} give them."
    return f"It uses only matched individuals whose outcome changes. {OFFERED_BY} give them."
