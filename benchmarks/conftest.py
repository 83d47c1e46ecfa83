"""Fixtures that time twosms, and the table of comparisons that ends a run.

    pytest benchmarks                                    # everything
    pytest benchmarks --ignore benchmarks/bench_milp.py  # without the five-minute integer program
    pytest benchmarks/bench_kernel.py                    # one file

A benchmark fails only if an answer is wrong. A missed target is marked in the table.
"""

import pytest
from threadpoolctl import threadpool_limits
from timing import Stopwatch

ROWS = pytest.StashKey[list]()
HEADER = ("work", "twosms", "against", "theirs", "result", "target", "met")


def pytest_addoption(parser):
    parser.addoption("--samples", type=int, help="samples for each comparison of searches")
    parser.addoption("--milp-seconds", type=float, default=300, help="the integer program's cap")


def pytest_configure(config):
    config.stash[ROWS] = []


def pytest_terminal_summary(terminalreporter, config):
    if not config.stash[ROWS]:
        return
    rows = [HEADER, ["---"] * len(HEADER), *config.stash[ROWS]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    terminalreporter.section("comparisons, on one thread unless stated")
    for row in rows:
        cells = (cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        terminalreporter.write_line(f"| {' | '.join(cells)} |")


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    with threadpool_limits(1):
        yield


@pytest.fixture
def measure(benchmark):
    """Time twosms under pytest-benchmark, by the same clock that times the baselines."""

    def run(work, rounds=3):
        stopwatch = Stopwatch(work)
        benchmark.pedantic(stopwatch, rounds=rounds)
        return stopwatch.best

    return run


@pytest.fixture
def report(request, benchmark):
    """Add a row to the closing table, and to pytest-benchmark's JSON."""

    def add(work, ours, against="", theirs="", result="", target="", met=None):
        verdict = "" if met is None else "yes" if met else "NO"
        row = (work, ours, against, theirs, result, target, verdict)
        request.config.stash[ROWS].append(row)
        benchmark.extra_info.setdefault("rows", []).append(dict(zip(HEADER, row, strict=True)))

    return add
