"""The certified maximum against a mixed-integer program, on Horowitz's commuters."""

import peers
from problems import horowitz_rows, score
from timing import duration, speedup

import twosms


def bench_horowitz(measure, report, pytestconfig):
    rows = horowitz_rows()
    ours = measure(lambda: twosms.maximize_score(rows, n_threads=1), rounds=5)
    assert ours.value.certified
    assert score(rows, ours.value.coef) == 688

    seconds, (coef, proved) = peers.integer_program(rows, pytestconfig.getoption("milp_seconds"))
    found = "nothing" if coef is None else f"{score(rows, coef):.0f}"
    report(
        "certified maximum, Horowitz's 842 trips",
        f"{duration(ours.seconds)}, score 688",
        "scipy.optimize.milp",
        f"{duration(seconds)}, score {found}, {'proved' if proved else 'unproved at the cap'}",
        **speedup(ours.seconds, seconds, 1000),
    )
