"""The score kernel, against NumPy and against the CPU's peak."""

from functools import partial

import numpy as np
from problems import rows_of_shape
from timing import duration, speedup, timed

import twosms

M, K, CANDIDATES = 2816, 5, 2048


def numpy_score(rows, coefs, weights, block, in_place):
    """Blocks stay in cache, and a comparison is far quicker than np.sign."""
    columns, buffer = np.ascontiguousarray(rows.T), np.empty((block, len(rows)), rows.dtype)
    right = np.empty(len(coefs), rows.dtype)
    for start in range(0, len(coefs), block):
        index = np.matmul(coefs[start : start + block], columns, out=buffer)
        positive = np.greater(index, 0, out=index if in_place else None)
        right[start : start + block] = positive @ weights
    return 2 * right - weights.sum()


def best_numpy_score(*arrays):
    forms = [(2**power, in_place) for power in range(2, 10) for in_place in (False, True)]
    runs = [timed(partial(numpy_score, *arrays, *form), rounds=10) for form in forms]
    return min(runs, key=lambda run: run.seconds)


def peak_flops(dtype, size=1024):
    """A large matrix product comes within a few percent of what one core can do."""
    matrix = np.ones((size, size), dtype)
    return 2 * size**3 / timed(partial(np.matmul, matrix, matrix.copy()), rounds=10).seconds


def bench_score(measure, report):
    rng = np.random.default_rng(0)
    arrays = rows_of_shape(M, K), rng.standard_normal((CANDIDATES, K)), rng.uniform(0, 2, M)
    ours = measure(lambda: twosms.score(*arrays, n_threads=1), rounds=160)
    exact = best_numpy_score(*arrays)
    single = best_numpy_score(*(array.astype(np.float32) for array in arrays))
    np.testing.assert_allclose(ours.value, exact.value, atol=1e-8)

    row = partial(report, f"score, {M:,} × {K} rows, {CANDIDATES:,} candidates")
    for name, theirs, target in [("NumPy", exact, 8), ("NumPy, rounded to float32", single, None)]:
        ratio = speedup(ours.seconds, theirs.seconds, target)
        row(duration(ours.seconds), f"{name}, best blocks", duration(theirs.seconds), **ratio)

    flops = 2 * M * K * CANDIDATES / ours.seconds  # K products, K − 1 sums, and the weight's sum
    for dtype in ("float64", "float32"):
        peak = peak_flops(dtype)
        figures = f"{flops / 1e9:.1f} Gflop/s", f"{dtype} peak (BLAS)", f"{peak / 1e9:.1f} Gflop/s"
        row(*figures, f"{flops / peak:.0%} of it")
