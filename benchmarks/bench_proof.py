"""The certified maximum against heuristics that may not reach it."""

import numpy as np
import peers
import pytest
from problems import score, step_one_rows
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
