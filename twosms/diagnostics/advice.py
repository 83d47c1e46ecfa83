"""When a measurement deserves a warning, and what the user can do about it."""

from collections.abc import Iterator, Mapping

import numpy as np

from twosms._util.products import index_of
from twosms._util.typing import FloatArray
from twosms.data import Panel
from twosms.diagnostics.dynamics import Dynamics
from twosms.diagnostics.report import Concentration, Stage
from twosms.diagnostics.variation import Variation
from twosms.estimation.direction import Direction
from twosms.estimation.gamma import Gamma
from twosms.tables.parts import listing
from twosms.terms.rows import Rows

_TREND = 0.25
_COMMON_SHARE = 0.2
_PERSISTENCE = 0.6
_UNMATCHABLE_SHARE = 0.7
_UNMATCHABLE_TREND = 0.99
_LEAST_REACH = 0.02
_LEAST_TERMS, _LEAST_TERMS_PER_COEFFICIENT = 30, 10
_LEAST_EFFECTIVE, _TERMS_PER_EFFECTIVE = 25, 4


def on_limits(panel: Panel, beta: Direction, gamma: Gamma | None) -> Iterator[str]:
    """Coefficients that the data does not bound, and those that only the user's bounds hold."""
    names = beta.names
    ways = [(names[j], way) for j, way in beta.unbounded.items()]
    held = [names[j] for j in beta.held]
    if gamma is not None:
        ways += [(panel.gamma_name, gamma.unbounded)] if gamma.unbounded else []
        held += [panel.gamma_name] if gamma.held else []
    for name, way in ways:
        side, further = ("above", "larger") if way > 0 else ("below", "smaller")
        yield (
            f"The coefficient of {name} is unbounded {side}: relative to the others, every "
            f"{further} value fits as well. Read its estimate as a bound. Only more data, or "
            "bounds=, can pin it down."
        )
    if held:
        yield (
            f"The bounds bind on {', '.join(held)}: values outside them fit at least as well, "
            "so neither the estimates nor the intervals can be trusted. Widen the bounds, "
            "which are in units of the normalised coefficient."
        )


def on_exchangeability(dynamics: Mapping[str, Dynamics]) -> Iterator[str]:
    """Each regressor is named once, for the first assumption that it breaks."""
    trending, persistent = [], []
    for name, found in dynamics.items():
        if found.trend.exceeds(_TREND) or found.common.exceeds(_COMMON_SHARE):
            trending.append(_describe_trend(name, found))
        elif found.persistence.exceeds(_PERSISTENCE):
            persistent.append(f"{name!r} (autocorrelation {found.persistence.value:.2f})")
    if trending:
        yield (
            f"There is a trend or a period effect in {listing(trending)}. The two-step "
            "estimators' assumptions exclude this, and every coefficient may be biased. "
            "Fit DynamicLogit, which allows trends and period dummies."
        )
    if persistent:
        yield (
            f"There is strong serial dependence in {listing(persistent)}. The two-step "
            "estimators' assumptions exclude a persistent regressor, and every coefficient may be "
            "biased. Compare with DynamicLogit, HKLogit or HKMaxScore, which allow persistence."
        )


def on_matching(dynamics: Mapping[str, Dynamics]) -> Iterator[str]:
    unmatchable = [
        _describe_trend(name, found)
        for name, found in dynamics.items()
        if found.common.exceeds(_UNMATCHABLE_SHARE) or found.trend.exceeds(_UNMATCHABLE_TREND)
    ]
    if unmatchable:
        yield (
            f"There is a trend or a period effect in {listing(unmatchable)}, with little else to "
            "move it. This estimator compares periods with nearly equal regressors, which such a "
            "regressor rules out, so every coefficient may be biased. Fit DynamicLogit, which "
            "allows it."
        )


def _describe_trend(name: str, found: Dynamics) -> str:
    if found.trend.exceeds(_TREND):
        return f"{name!r} (correlation with time {found.trend.value:.2f})"
    return f"{name!r} ({found.common.value:.0%} of its changes are common to all individuals)"


def on_variation(names: tuple[str, ...], variation: Variation) -> Iterator[str]:
    continuous = [repr(name) for name, yes in zip(names, variation.continuous, strict=True) if yes]
    if not continuous:
        yield (
            f"No regressor is continuous (distinct sizes: at most {max(variation.distinct)}), so "
            "the coefficients are not pinned down: a whole region fits equally well, however "
            "large the sample, and the intervals may miss part of it. Add a continuous regressor, "
            'or rely on the signs only; plot("objective") shows the flat stretches.'
        )
    elif variation.reach < _LEAST_REACH:
        yield (
            f"The continuous part of the index ({listing(continuous)}) outweighs the discrete "
            f"part in only {variation.reach:.1%} of the cases where the latter matters, so the "
            "sizes of the discrete regressors' coefficients are not pinned down. Add a continuous "
            "regressor with a stronger effect, or rely on the signs only."
        )


def on_predictions(rows: Rows, panel: Panel, slopes: FloatArray) -> Iterator[str]:
    """A cross-section shows β only where an outcome's chance passes one half.

    Each predicted outcome must be right more often than the search alone would bring about.
    """
    signs = np.sign(index_of(rows.values, slopes))
    predicted = (signs > 0) == (panel.y[rows.entity] == 1)
    for outcome in (0, 1):
        weights = rows.weights / rows.weights.max() * (predicted == outcome)
        if (weights * signs).sum() <= (1 + np.sqrt(len(slopes))) * np.sqrt((weights**2).sum()):
            yield (
                f"The fit does hardly better than always predicting {1 - outcome}. Maximum score "
                "needs regressors at which each outcome is the more likely one. Without them the "
                "coefficients are not identified, and the intervals may miss. For a rare outcome, "
                "use a model of its probability, such as a logit."
            )
            return


def on_scarcity(
    stage: Stage, spread: Concentration, n_coefficients: int, subject: str, remedy: str
) -> Iterator[str]:
    """Too few terms to pin the subject down, or too few individuals behind them."""
    effective = spread.effective_individuals
    if stage.count < max(_LEAST_TERMS, _LEAST_TERMS_PER_COEFFICIENT * n_coefficients):
        yield (
            f"Too few {stage.name} ({stage.count}) to pin down {subject}: the estimate is rough, "
            f"and its interval may cover less often than it claims. {remedy}"
        )
    elif effective < min(_LEAST_EFFECTIVE, stage.count / _TERMS_PER_EFFECTIVE):
        yield (
            f"A few individuals dominate the {stage.name}: the five largest hold "
            f"{spread.top5_share:.0%} of the weight, and the sample is worth about "
            f"{effective:.0f} equally weighted individuals. That does not pin down {subject} for "
            "the population, and the intervals may be too short. Check that the result survives "
            "capping the longest histories or the largest weights."
        )
