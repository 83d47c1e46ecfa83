"""The dynamic logit's estimate: the best root of its equations, and what casts doubt on it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from twosms._util.outliers import clipped
from twosms._util.typing import FloatArray
from twosms.data import Panel
from twosms.errors import DataError, IdentificationWarning
from twosms.estimation.culprits import name_culprits
from twosms.estimation.equations import Equations
from twosms.estimation.estimate import Estimate, Fact
from twosms.estimation.normalization import Normalization
from twosms.estimation.roots import Iterate, search
from twosms.estimation.separation import extreme_values, separating_direction
from twosms.tables.parts import listing, number
from twosms.terms.blocks import Blocks

CLEARLY_BETTER = 2.0
"""A gain in the working log likelihood."""
LEAST_RESPONSE, NO_RESPONSE = 0.4, 1e-4
"""Two standard errors from the root, the share of the change that straight equations would show."""
_REMEDY = "More periods, fewer terms, or a regressor that differs between individuals would help."


@dataclass(frozen=True, eq=False, kw_only=True)
class Root(Estimate):
    stop: Iterate
    """Where the search stopped, with the slopes there."""


def best_root(panel: Panel, blocks: Blocks, equations: Equations) -> Root:
    """Of several roots, the one at which the working model fits the histories best."""
    extremes = tuple(extreme_values(blocks.names, blocks.rows, blocks.starts, "informative blocks"))
    escape = separating_direction(equations.distinct)
    if escape is not None:
        raise _separation(panel, blocks, _involved(blocks, equations.axes @ escape))
    stops = sorted(search(equations), key=lambda stop: -stop.fit)
    best = next((stop for stop in stops if stop.is_root), None)
    if best is None:
        raise _no_root(panel, blocks, equations, stops[0])
    rivals = [
        stop
        for stop in stops
        if (stop.is_root or stop.fit > best.fit + CLEARLY_BETTER) and not best.is_near(stop.point)
    ]
    doubts = [
        *(_disagreement(blocks, equations, best, rival) for rival in rivals[:1]),
        *_weakness(blocks, equations, best),
    ]
    longest = f"at most {blocks.lengths.max()} periods after the first" + " two" * panel.second_lag
    return Root(
        names=blocks.names,
        coef=equations.axes @ best.point,
        normalization=Normalization(blocks.names[: blocks.n_regressors], False),
        search="Fisher scoring, from several starts",
        facts=(Fact("n_blocks", "Informative blocks", len(blocks), longest),),
        warnings=(*extremes, *map(IdentificationWarning, doubts)),
        stop=best,
    )


def _involved(blocks: Blocks, move: FloatArray, share: float = 1e-6) -> list[int]:
    """The coefficients that account for a move, the one that most changes the index first."""
    parts = np.abs(move) * np.sqrt([np.mean(clipped(column) ** 2) for column in blocks.rows.T])
    return [j for j in np.argsort(-parts).tolist() if parts[j] >= share * parts.max()]


def _named(blocks: Blocks, columns: list[int]) -> str:
    return listing([blocks.names[j] for j in sorted(columns)])


def _separation(panel: Panel, blocks: Blocks, columns: list[int]) -> DataError:
    culprits = name_culprits(panel, [blocks.names[j] for j in sorted(columns)])
    return DataError(
        f"Separation: {culprits} can predict outcomes in the {len(blocks):,} "
        "informative blocks without an error, so the estimate is infinite. Leave out a term, merge "
        "rare categories, or use more data."
    )


def _no_root(panel: Panel, blocks: Blocks, equations: Equations, stop: Iterate) -> DataError:
    columns = _involved(blocks, equations.axes @ stop.weakest, 0.3)
    if not stop.flat:
        return DataError(
            "No convergence: the estimating equations have no root that could be found from "
            f"several starts. The data say least about {_named(blocks, columns)}. {_REMEDY}"
        )
    always = Iterate.at(equations, 0 * stop.point).flat
    return _unidentified(blocks, columns) if always else _separation(panel, blocks, columns)


def _unidentified(blocks: Blocks, columns: list[int]) -> DataError:
    return DataError(
        f"The {len(blocks):,} informative blocks do not identify {_named(blocks, columns)}: the "
        f"estimating equations are flat there. {_REMEDY}"
    )


def _disagreement(blocks: Blocks, equations: Equations, best: Iterate, rival: Iterate) -> str:
    ours, theirs = equations.axes @ best.point, equations.axes @ rival.point
    values = listing(
        [
            f"{blocks.names[j]} is {number(theirs[j])} in place of {number(ours[j])}"
            for j in _involved(blocks, theirs - ours, 0.3)[:3]
        ]
    )
    if not rival.is_root:
        return (
            f"The searches from different starts disagree. Where {values}, the model fits better "
            f"but the estimating equations have no root, so the estimate may be false. {_REMEDY}"
        )
    return (
        f"The estimating equations have several roots: at another, {values}. The estimate is the "
        f"root with the best approximate log likelihood, by {best.fit - rival.fit:.1f}, and its "
        f"intervals ignore the others. {_REMEDY}"
    )


def _weakness(blocks: Blocks, equations: Equations, root: Iterate) -> Iterator[str]:
    """Looks along the direction about which the data say least."""
    error = 1 / root.distance(root.weakest)
    reach = min(2 * error, 2.0) * root.weakest
    responses = [
        -move @ np.linalg.solve(root.slopes, equations.moments(root.point + move)) / (move @ move)
        for move in (reach, -reach)
    ]
    columns = _involved(blocks, equations.axes @ reach, 0.3)
    if np.abs(responses).min() < NO_RESPONSE:
        raise _unidentified(blocks, columns)
    if (
        error > max(1.0, abs(float(root.point @ root.weakest)) / 5)
        or not np.min(responses) > LEAST_RESPONSE
    ):
        yield (
            f"Weak identification of {_named(blocks, columns)}: values far from the estimate solve "
            "the equations nearly as well, so the intervals may cover less often than they claim. "
            + _REMEDY
        )
