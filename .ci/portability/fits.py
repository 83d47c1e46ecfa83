"""Seeded fits, saved on one platform and compared on another: fits.py save|compare FILE."""

import json
import platform
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import twosms

TOLERANCE = 1e-7
"""Older SciPy computes a quantile of the t distribution to about eight digits."""
PANEL_MODELS = [
    twosms.TwoStepMaxScore,
    twosms.SmoothedTwoStepMaxScore,
    twosms.DynamicLogit,
    twosms.HKLogit,
    twosms.HKMaxScore,
    twosms.StaticPanelMaxScore,
]


def results() -> Iterator[tuple[str, twosms.Results]]:
    union = twosms.datasets.load_union().rename(columns={"nr": "id", "year": "time"})
    panels = {
        "union": ("union ~ lwage + hours + married", union),
        "design 1": ("y ~ x1 + x2", twosms.simulate.paper_design(1).sample(2000, 0)),
        "design 4": ("y ~ x1 + x2 + x3 + x4", twosms.simulate.paper_design(4).sample(1000, 0)),
    }
    for name, (formula, data) in panels.items():
        for model in PANEL_MODELS:
            built = model.from_formula(formula, data, entity="id", time="time")
            yield f"{model.__name__}, {name}", built.fit(rng=0)
        yield f"MaxScore, {name}", twosms.MaxScore.from_formula(formula, data[:500]).fit(rng=0)
    probit = twosms.RandomEffectsProbit.from_formula(
        "union ~ married", union, entity="id", time="time"
    )
    yield "RandomEffectsProbit, union", probit.fit()


def numbers() -> dict[str, list[list[float]]]:
    """For each fit, its estimates and the ends of their intervals."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", twosms.TwosmsWarning)
        return {name: np.c_[fit.params, fit.conf_int()].tolist() for name, fit in results()}


def gaps(found: list[list[float]], saved: list[list[float]]) -> tuple[float, float]:
    """The largest differences in the estimates and the intervals, over each coefficient's size."""
    ours, theirs = np.array(found), np.array(saved)
    sizes = np.abs(np.nan_to_num(theirs, posinf=0, neginf=0)).max(axis=1, keepdims=True)
    same = (ours == theirs) | (np.isnan(ours) & np.isnan(theirs))
    with np.errstate(all="ignore"):
        relative = np.where(same, 0, np.abs(ours - theirs) / sizes)
    return float(relative[:, 0].max()), float(relative[:, 1:].max())


def compare(saved: dict[str, list[list[float]]]) -> bool:
    fits = {name: gaps(found, saved[name]) for name, found in numbers().items()}
    print(
        f"{platform.system()}, Python {platform.python_version()}, NumPy {np.__version__}: "
        f"{list(fits.values()).count((0, 0))} of {len(fits)} seeded fits have the same bits"
    )
    for name, (estimates, intervals) in fits.items():
        if (estimates, intervals) != (0, 0):
            print(f"  {name}: estimates differ by {estimates:.0e}, intervals by {intervals:.0e}")
    return all(gap <= TOLERANCE for pair in fits.values() for gap in pair)


if __name__ == "__main__":
    action, file = sys.argv[1], Path(sys.argv[2])
    if action == "save":
        file.write_text(json.dumps(numbers()), encoding="utf-8")
    elif not compare(json.loads(file.read_text(encoding="utf-8"))):
        sys.exit(f"Some fits differ by more than {TOLERANCE:g}.")
