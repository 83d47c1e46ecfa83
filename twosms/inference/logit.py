"""The uncertainty of the two logits: by default a jackknife over individuals, or clusters."""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import NamedTuple, ParamSpec, TypeVar

import numpy as np

from twosms import _core
from twosms._util.products import index_of, on_axes
from twosms._util.typing import FloatArray, IntArray
from twosms.data import Panel
from twosms.errors import OptionError
from twosms.estimation.dynamic_logit import Root
from twosms.estimation.equations import Equations
from twosms.estimation.logit import FIRST_STEP, Logit
from twosms.inference.bootstrap import Weighting
from twosms.inference.covariance import Covariance
from twosms.inference.draws import Draws
from twosms.inference.jackknife import batches, jackknife, moves_without
from twosms.inference.plan import Plan
from twosms.inference.steps import Step
from twosms.inference.units import Units
from twosms.terms.rows import Rows

_Arguments = ParamSpec("_Arguments")
_Found = TypeVar("_Found")


def spares_the_fit(
    fallback: Callable[[Exception], _Found],
) -> Callable[[Callable[_Arguments, _Found]], Callable[_Arguments, _Found]]:
    """A numerical failure of the decorated function gives the fallback, and not an error."""

    def decorate(compute: Callable[_Arguments, _Found]) -> Callable[_Arguments, _Found]:
        @wraps(compute)
        def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Found:
            try:
                with np.errstate(all="raise", under="ignore"):
                    return compute(*args, **kwargs)
            except (ArithmeticError, MemoryError, ValueError, np.linalg.LinAlgError) as error:
                return fallback(error)

        return guarded

    return decorate


def require_normal_limit(inference: object) -> None:
    """Refuses a bootstrap, for an estimator that has no use for one."""
    if inference is not None and not (isinstance(inference, str) and inference == "auto"):
        raise OptionError(
            f"inference must be 'auto' or None, not {inference!r}. This estimator has a normal "
            "limit, so its intervals come from clustered standard errors."
        )


class RootIntervals(NamedTuple):
    covariance: Covariance
    moves: FloatArray
    """What each individual, or each cluster, adds to the coefficients: their change without it."""


def root_intervals(panel: Panel, equations: Equations, root: Root) -> RootIntervals:
    blocks, total = equations.blocks, root.stop.slopes
    units = Units(panel, (blocks.entity, blocks.outcomes.astype(np.float64)))
    unit, found = units.of(blocks.entity), []

    def by_unit() -> Iterator[tuple[FloatArray, FloatArray]]:
        for chosen, groups in batches(unit, units, len(root.coef)):
            moments, slopes, _ = equations.by_group(blocks.take(chosen), groups, root.stop.point)
            found.append(on_axes(moves_without(total, moments, slopes), equations.axes))
            yield moments, slopes

    covariance = jackknife(root, units, equations.axes, total, by_unit())
    moves = np.zeros((units.count, len(root.coef)))
    moves[owners(panel, blocks.entity)] = np.concatenate(found)[unit]
    return RootIntervals(covariance, moves)


def owners(panel: Panel, entity: IntArray) -> IntArray:
    """The clusters of these individuals, or else the individuals themselves."""
    return entity if panel.cluster is None else panel.cluster[entity]


def logit_intervals(plan: Plan, panel: Panel, logit: Logit) -> Covariance | Draws | None:
    if plan.method is None:
        return None
    rows, point = logit.rows, logit.point
    index = index_of(rows.z, point)
    units = Units(panel, (rows.entity, index))
    if not plan.auto:
        step = Step(
            "logit", rows.z, rows.weights, units.of(rows.entity), start=point, first_step=FIRST_STEP
        )
        draws = rows.unwhiten(plan.draw(plan.method, Weighting(units.count), units, [step]))
        return Draws(plan.method._title, draws, plan.seed, tuple(units.warnings))

    hessian = _core.derivatives(_core.Link.logit, rows.z, rows.weights, point[None], 1.0)[2][0]
    return jackknife(logit, units, rows.axes.T, -hessian, _by_unit(rows, index, units))


def _by_unit(
    rows: Rows, index: FloatArray, units: Units
) -> Iterator[tuple[FloatArray, FloatArray]]:
    """Each unit's gradient and information."""
    misses = np.exp(-np.logaddexp(0, index))
    for terms, bounds in batches(units.of(rows.entity), units, len(rows.names)):
        z, miss, starts = rows.z[terms], misses[terms, None], bounds[:-1]
        pull = rows.weights[terms, None] * miss * z
        curvature = [np.add.reduceat(pull * (1 - miss) * column[:, None], starts) for column in z.T]
        yield np.add.reduceat(pull, starts), np.stack(curvature, axis=1)
