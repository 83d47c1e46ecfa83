"""The default search on public cross-sections, against the release and peers given as long."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import peers
import pytest
from cross_sections import CROSS_SECTIONS
from numpy.typing import NDArray
from release import RELEASE, in_release
from solving import solve
from timing import duration

Array = NDArray[np.float64]
LEAST_SECONDS = 0.5


def wrong(rows: Array, coef: Array | None) -> int:
    return len(rows) if coef is None else int(np.sum(rows @ coef <= 0))


def standing(rows: Array, seconds: float, coef: Array, upper_bound: float) -> str:
    least = int(np.ceil((len(rows) - upper_bound) / 2))
    verdict = "certified" if least == wrong(rows, coef) else f"bound {least}"
    return f"{wrong(rows, coef)} wrong, {verdict}, {duration(seconds)}"


def peer_runs(rows: Array, hint: Array, seconds: float) -> Iterator[tuple[str, float, int]]:
    """Each peer's name, time and wrong rows.

    Evolution gets whitened rows. The integer program is told the weightiest regressor and its sign.
    """
    white = np.ascontiguousarray(np.linalg.qr(rows)[0] * np.sqrt(len(rows)))
    for name, search in {"SciPy": peers.scipy_evolution, "DEoptim": peers.deoptim}.items():
        try:
            spent, coef = peers.restarted(search, white, seconds)
        except pytest.skip.Exception:
            continue
        yield name, spent, wrong(white, coef)
    order = np.argsort(-np.abs(hint) * np.sqrt((rows**2).mean(axis=0)))
    told = (rows * np.sign(hint))[:, order]
    spent, (coef, _) = peers.integer_program(told, seconds)
    yield "scipy.optimize.milp", spent, wrong(told, coef)


@pytest.mark.parametrize("name", CROSS_SECTIONS)
def bench_cross_section(name, measure, report):
    rows, best_known = CROSS_SECTIONS[name].rows(), CROSS_SECTIONS[name].best_known
    seconds, coef, upper_bound = measure(lambda: solve(rows), rounds=1).value
    least = (len(rows) - upper_bound) / 2
    assert least <= best_known

    work = f"{name}, {len(rows):,} × {rows.shape[1]}"
    row = partial(report, work, standing(rows, seconds, coef, upper_bound))
    goal = {"target": f"{best_known} wrong", "met": wrong(rows, coef) <= best_known}
    row(RELEASE, standing(rows, *in_release(solve, rows)), **goal)
    for peer, spent, count in peer_runs(rows, coef, max(seconds, LEAST_SECONDS)):
        assert least <= count
        report(work, "", peer, f"{count} wrong, {duration(spent)}")
