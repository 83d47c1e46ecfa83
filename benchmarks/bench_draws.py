"""The default draws on large panels, against the ordinary bootstrap of the first release."""

import warnings
from dataclasses import replace
from functools import cache

import joblib
import pytest
from problems import long_arrays
from release import in_release
from timing import duration, speedup, timed

import twosms
from twosms.simulate import paper_design

# Individuals, periods and regressors, and the least speed-up.
PANELS = {(500, 100, 4): 5, (1_000_000, 5, 3): 3, (5000, 10, 8): 2}


@cache
def model_of(panel):
    n, periods, k = panel
    design = replace(paper_design(1), beta=(1.0,) * k, periods=periods)
    return twosms.TwoStepMaxScore(**long_arrays(design, n))


def seconds_of_draws(panel, inference, n_threads, rounds):
    """What the draws add to a fit, and the draws.

    Evolution finds the estimate, so that the noise of a long proof stays out of the difference.
    Draws are searched alike under that solver and the default.
    """
    options = {"solver": "de", "rng": 0, "n_threads": n_threads, "progress": False}
    model = model_of(panel)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", twosms.TwosmsWarning)
        bare = timed(lambda: model.fit(None, **options), rounds)
        whole = timed(lambda: model.fit(inference, **options), rounds)
    return whole.seconds - bare.seconds, whole.value.draws.to_numpy()


@pytest.mark.parametrize("panel", PANELS, ids=str)
def bench_draws(panel, measure, report):
    ours, draws = measure(lambda: seconds_of_draws(panel, "auto", 1, 3), rounds=1).value
    theirs, released = in_release(seconds_of_draws, panel, "ordinary", 1, 1)
    assert draws[:, :-1].std(axis=0) == pytest.approx(released[:, :-1].std(axis=0), rel=0.25)

    work = "399 draws, {:,} individuals, {} periods, {} regressors".format(*panel)
    ratio = speedup(ours, theirs, PANELS[panel])
    report(work, duration(ours), "the release's ordinary draws", duration(theirs), **ratio)
    if joblib.cpu_count() > 1:
        two, same = seconds_of_draws(panel, "auto", 2, 3)
        assert (same == draws).all()
        ratio = speedup(two, ours, 1.7)
        report(f"{work}, two threads", duration(two), "one thread", duration(ours), **ratio)
