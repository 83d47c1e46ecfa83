"""Whole fits, from arrays to intervals, against the step-1 searches alone in other tools."""

from functools import cache, partial
from itertools import combinations

import joblib
import numpy as np
import pandas as pd
import peers
import pytest
from cross_sections import reference_file
from problems import long_arrays, numerical_bootstrap_weights, score, step_one_rows
from timing import duration, speedup, timed

import twosms
from twosms.simulate import paper_design

N = 2500


def whole_fit(model, design, **options):
    arrays = long_arrays(paper_design(design), N)
    options = {"n_threads": 1, "rng": 0, "progress": False, **options}
    return lambda: model(**arrays).fit(**options).conf_int()


@cache
def scipy_searches(design):
    """The rows, 200 weight vectors, and SciPy's search for each."""
    rows = step_one_rows(paper_design(design), N)
    weights = numerical_bootstrap_weights(N, len(rows), draws=199)
    return rows, weights, [peers.scipy_evolution(rows, w, seed) for seed, w in enumerate(weights)]


def scipy_seconds(design):
    return sum(run.seconds for run in scipy_searches(design)[2])


@pytest.mark.parametrize(("design", "target"), [(1, 100), (5, 40)])
def bench_numerical_bootstrap(design, target, measure, report):
    ours = measure(whole_fit(twosms.TwoStepMaxScore, design, inference="numerical"), rounds=10)
    assert np.isfinite(ours.value.to_numpy()).all()
    theirs = scipy_seconds(design)
    work = f"fit with 199 numerical draws, design {design}, n = {N:,}"
    ratio = speedup(ours.seconds, theirs, target)
    report(work, duration(ours.seconds), "200 SciPy searches", duration(theirs), **ratio)


@pytest.mark.parametrize("design", [1, 5])
@pytest.mark.parametrize("model", ["TwoStepMaxScore", "SmoothedTwoStepMaxScore"])
def bench_default_fit(model, design, measure, report):
    ours = measure(whole_fit(getattr(twosms, model), design), rounds=10)
    assert np.isfinite(ours.value.to_numpy()).all()
    theirs = 2 * scipy_seconds(design)
    work = f"default {model}, 399 draws, design {design}, n = {N:,}"
    ratio = speedup(ours.seconds, theirs, 200)
    report(work, duration(ours.seconds), "2 × 200 SciPy searches", duration(theirs), **ratio)


def bench_default_fit_on_the_psid(measure, report):
    data = pd.read_csv(reference_file("psid.csv"))
    x = np.column_stack([np.log(data["husband_income"]), data.filter(like="kids")])
    arrays = {
        "y": data["works"],
        "x": x,
        "entity": data["id"],
        "time": data.groupby("id").cumcount(),
    }
    options = {"n_threads": 1, "rng": 0, "progress": False}
    ours = measure(lambda: twosms.TwoStepMaxScore(**arrays).fit(**options), rounds=10)

    y, x, parts = data["works"].to_numpy().reshape(-1, 9), x.reshape(-1, 9, 4), []
    for s, t in combinations(range(1, 8), 2):
        alike = (y[:, s - 1] == y[:, t - 1]) & (y[:, s + 1] == y[:, t + 1]) & (t > s + 1)
        change = y[:, t] - y[:, s]
        parts.append((change[:, None] * (x[:, t] - x[:, s]))[alike & (change != 0)])
    rows = np.vstack(parts)
    assert len(rows) == ours.value.n_pairs
    weights = np.random.default_rng(0).poisson(size=(100, len(rows))).astype(float)
    theirs = 4 * sum(peers.scipy_evolution(rows, w, seed).seconds for seed, w in enumerate(weights))
    work = "default TwoStepMaxScore, 399 draws, the PSID"
    ratio = speedup(ours.seconds, theirs)
    report(work, duration(ours.seconds), "4 × 100 SciPy searches", duration(theirs), **ratio)


def bench_scores_of_the_draws(measure, report):
    rows, weights, runs = scipy_searches(5)
    as_in_a_draw = twosms.DifferentialEvolution(restarts=1)
    solutions = measure(lambda: twosms.maximize_score_batch(rows, weights, as_in_a_draw, 1)).value
    ours = np.mean([score(rows, s.coef, w) for s, w in zip(solutions, weights, strict=True)])
    theirs = np.mean([score(rows, run.value, w) for run, w in zip(runs, weights, strict=True)])
    assert ours == pytest.approx(np.mean([solution.score for solution in solutions]))
    work = f"mean score of 200 reweighted evolutions, design 5, n = {N:,}"
    figures = f"{ours:.2f}", "SciPy on the same weights", f"{theirs:.2f}", f"{ours - theirs:+.2f}"
    report(work, *figures, "no lower", ours >= theirs)


@pytest.mark.parametrize("design", [1, 5])
def bench_against_deoptim(design, measure, report):
    rows = step_one_rows(paper_design(design), N)
    theirs = 200 * min(peers.deoptim(rows, seed).seconds for seed in range(3))
    ours = measure(whole_fit(twosms.TwoStepMaxScore, design, inference="numerical"), rounds=10)
    assert np.isfinite(ours.value.to_numpy()).all()
    work = f"fit with 199 numerical draws, design {design}, n = {N:,}"
    ratio = speedup(ours.seconds, theirs)
    report(work, duration(ours.seconds), "200 × one DEoptim search", duration(theirs), **ratio)


@pytest.mark.skipif(joblib.cpu_count() < 2, reason="needs two cores")
def bench_two_threads(measure, report):
    fit = partial(whole_fit, twosms.TwoStepMaxScore, 5, inference="numerical")
    one, two = timed(fit(n_threads=1), rounds=20), measure(fit(n_threads=2), rounds=20)
    assert two.value.equals(one.value)
    work = f"fit with 199 numerical draws, design 5, n = {N:,}, two threads"
    ratio = speedup(two.seconds, one.seconds, 1.7)
    report(work, duration(two.seconds), "one thread", duration(one.seconds), **ratio)
