"""python -u tabu.py ROWS.npy SEED runs hitspy's search from one start after another."""

import contextlib
import sys

import numpy as np
from hitspy import run_tabu_search

if __name__ == "__main__":
    columns = np.ascontiguousarray(np.load(sys.argv[1]).T)
    signs = np.ones(columns.shape[1], dtype=np.int32)
    print("ready")
    for start in range(1, 1000):
        with contextlib.suppress(RuntimeError):  # the random start lay outside the box
            run_tabu_search(columns, signs, b0=1.0, d=1e4, iSeed=1000 * int(sys.argv[2]) + start)
