"""Time and memory as the panel and the number of draws grow."""

import sys

import numpy as np
import pytest
from problems import long_arrays
from timing import duration

from twosms.simulate import paper_design

if sys.platform != "linux":
    pytest.skip("memory is read from /proc", allow_module_level=True)

from footprint import fit, in_new_process, refuse_long_histories


def megabytes(count):
    return f"{count / 1e6:,.1f} MB"


@pytest.fixture
def saved_panel(tmp_path):
    def save(n):
        np.savez(tmp_path / f"{n}.npz", **long_arrays(paper_design(3), n))
        return tmp_path / f"{n}.npz"

    yield save
    for path in tmp_path.iterdir():
        path.unlink()


@pytest.mark.parametrize("pairs", ["paper", "equal_lags"])
def bench_individuals(pairs, saved_panel, measure, report):
    paths = saved_panel(100_000), saved_panel(1_000_000)
    small, large = measure(
        lambda: [in_new_process(fit, path, None, pairs) for path in paths], rounds=1
    ).value
    assert large.input_bytes == 10 * small.input_bytes

    growth = large.seconds / small.seconds
    times = duration(large.seconds), "100,000 individuals", duration(small.seconds)
    work = f"estimate, design 3, 1,000,000 individuals, pairs: {pairs}"
    report(work, *times, f"{growth:.1f}× as long", "≤ 12×", growth <= 12)
    growth = large.extra_bytes / small.extra_bytes
    sizes = megabytes(large.extra_bytes), "100,000 individuals", megabytes(small.extra_bytes)
    report("its peak extra memory", *sizes, f"{growth:.1f}× as much", "≤ 12×", growth <= 12)
    for n, run in {100_000: small, 1_000_000: large}.items():
        share = run.extra_bytes / run.input_bytes
        sizes = megabytes(run.extra_bytes), "the input", megabytes(run.input_bytes)
        report(f"peak extra memory, {n:,} individuals", *sizes, f"{share:.2f}×", "≤ 3×", share <= 3)


def bench_draws(saved_panel, measure, report):
    path, counts = saved_panel(20_000), (999, 7999)
    few, many = measure(lambda: [in_new_process(fit, path, c) for c in counts], rounds=1).value
    assert few.extra_bytes > 0

    growth = many.extra_bytes - few.extra_bytes
    allowed = 8 * 4 * (counts[1] - counts[0]) + 2e6  # the draws, and the allocator's slack
    work = f"peak extra memory, {counts[1]:,} draws, design 3, n = 20,000"
    sizes = megabytes(many.extra_bytes), f"{counts[0]} draws", megabytes(few.extra_bytes)
    report(work, *sizes, f"{megabytes(growth)} more", f"≤ {megabytes(allowed)}", growth <= allowed)


def bench_refusal(measure, report):
    refusal = measure(lambda: in_new_process(refuse_long_histories, 400_000, 2**29), rounds=1).value
    assert "max_terms" in (refusal.value or "")
    work = "two individuals with 400,000 periods, 512 MiB to spare"
    report(work, duration(refusal.seconds), "", "", "refused", "≤ 5 s", refusal.seconds <= 5)
