"""The default search on public cross-sections and panels, against peers given as long."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import peers
import pytest
from cross_sections import CROSS_SECTIONS
from numpy.typing import NDArray
from problems import union_rows
from timing import duration, timed

import twosms

Array = NDArray[np.float64]
LEAST_SECONDS = 0.5
PANELS = {
    "young men": ("lwage married poorhlth manuf rur south", 486),
    "trades": ("lwage married construc trad pub occ5", 432),
}


def solve(rows: Array) -> tuple[float, Array, float]:
    """The seconds, the coefficients and the bound. A quick search is timed at the best of many."""
    search = partial(twosms.maximize_score, rows, n_threads=1, progress=False)
    seconds, found = timed(search)
    seconds = min(seconds, timed(search, rounds=int(0.1 / seconds)).seconds)
    return seconds, found.coef, found.upper_bound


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
    compare(name, CROSS_SECTIONS[name].rows(), CROSS_SECTIONS[name].best_known, measure, report)


@pytest.mark.parametrize("name", PANELS)
def bench_panel(name, measure, report):
    regressors, maximum = PANELS[name]
    rows = union_rows(regressors.split())
    compare(name, rows, (len(rows) - maximum) // 2, measure, report)


def compare(name, rows, best_known, measure, report):
    seconds, coef, upper_bound = measure(lambda: solve(rows), rounds=1).value
    least = (len(rows) - upper_bound) / 2
    assert least <= best_known

    work = f"{name}, {len(rows):,} × {rows.shape[1]}"
    goal = {"target": f"{best_known} wrong", "met": wrong(rows, coef) <= best_known}
    report(work, standing(rows, seconds, coef, upper_bound), **goal)
    for peer, spent, count in peer_runs(rows, coef, max(seconds, LEAST_SECONDS)):
        assert least <= count
        report(work, "", peer, f"{count} wrong, {duration(spent)}")
