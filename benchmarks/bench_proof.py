"""The certified maximum against the release, and against heuristics that may not reach it."""

import numpy as np
import peers
import pytest
from problems import rows_of_shape, score, step_one_rows
from release import RELEASE, in_release
from solving import solve
from timing import duration, speedup, timed

import twosms
from twosms.simulate import paper_design

CASES = [(1, 20_000, 10), (3, 20_000, 10), (5, 2500, 10), (5, 20_000, 3)]


def best_of_three(rows):
    return min((peers.scipy_evolution(rows) for _ in range(3)), key=lambda run: run.seconds)


@pytest.mark.parametrize(("design", "n", "target"), CASES)
@pytest.mark.parametrize("peer", ["SciPy", "DEoptim"])
def bench_proof(peer, design, n, target, measure, report, pytestconfig):
    search, count = (best_of_three, 20) if peer == "SciPy" else (peers.deoptim, 5)
    count = pytestconfig.getoption("samples") or count
    samples = [step_one_rows(paper_design(design), n, seed) for seed in range(count)]
    runs = [search(rows) for rows in samples]
    proofs = measure(lambda: [prove(rows) for rows in samples], rounds=1).value

    assert all(proof.value.certified for proof in proofs)
    maxima = np.array([proof.value.score for proof in proofs])
    found = np.array([score(rows, run.value) for rows, run in zip(samples, runs, strict=True)])
    assert (found <= maxima).all()

    ours, theirs = (np.mean([run.seconds for run in side]) for side in (proofs, runs))
    report(
        f"certified maximum, design {design}, n = {n:,}",
        duration(ours),
        f"{peer}, uncertified",
        f"{duration(theirs)}, maximum in {np.sum(found == maxima)} of {count}",
        **speedup(ours, theirs, target if peer == "SciPy" else None),
    )


def prove(rows):
    return timed(lambda: twosms.maximize_score(rows, n_threads=1), rounds=3)


@pytest.mark.parametrize(
    ("m", "k", "target"), [(300, 3, 1), (2800, 3, 1), (2800, 5, 1), (2800, 7, 3), (2800, 8, 3)]
)
def bench_against_release(m, k, target, measure, report, pytestconfig):
    count = pytestconfig.getoption("samples") or 3
    samples = [rows_of_shape(m, k, seed) for seed in range(count)]
    ours = measure(lambda: [solve(rows, "exact") for rows in samples], rounds=1).value
    theirs = [in_release(solve, rows, "exact") for rows in samples]
    for (_, coef, bound), (_, their_coef, their_bound) in zip(ours, theirs, strict=True):
        assert (coef.tolist(), bound) == (their_coef.tolist(), their_bound)

    now, before = (np.mean([run[0] for run in side]) for side in (ours, theirs))
    work = f"certified maximum, {m:,} × {k} rows"
    report(work, duration(now), RELEASE, duration(before), **speedup(now, before, target))
