"""Other ways to maximise a score. Each returns its search time and its coefficients."""

import os
import shutil
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from problems import score
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, differential_evolution, milp
from timing import Timed, timed

HERE = Path(__file__).parent


def scipy_evolution(rows, weights=None, seed=0):
    """SciPy's differential evolution, scoring the whole population in one matrix product."""
    weights = np.ones(len(rows)) if weights is None else weights
    columns = np.ascontiguousarray(rows.T)

    def loss(population):
        index = population.T @ columns
        return -(np.greater(index, 0, out=index) @ weights)

    settings = {"popsize": 10, "maxiter": 500, "tol": 1e-8, "polish": False, "seed": seed}
    bounds = [(-3, 3)] * rows.shape[1]
    return timed(
        lambda: (
            differential_evolution(loss, bounds, vectorized=True, updating="deferred", **settings).x
        )
    )


def run_r(script, package, *arguments):
    """The numbers that an R script prints. It exits with status 3 if it lacks its package."""
    if shutil.which("Rscript") is None:
        pytest.skip("R is not installed")
    command = ["Rscript", HERE / script, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, env=_one_thread())
    if done.returncode == 3:
        pytest.skip(f"the R package {package} is not installed")
    assert done.returncode == 0, done.stderr
    return [float(word) for word in done.stdout.split()]


def deoptim(rows, seed=0):
    """R's DEoptim with the paper's settings. Starting R is not counted."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.bin"
        rows.tofile(path)
        seconds, *coef = run_r("deoptim.R", "DEoptim", path, *rows.shape, seed)
    return Timed(seconds, np.array(coef))


def tabu_search(rows, seconds, seed=0):
    """hitspy, told the sign of the first coefficient, and stopped after the given time.

    A whole search takes many minutes on thousands of rows, and it has no time limit. It prints
    the rows that meet at each vertex that it visits, so its answer is the best of those vertices.
    """
    if find_spec("hitspy") is None:
        pytest.skip("hitspy is not installed")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.npy"
        np.save(path, rows)
        command = [sys.executable, "-u", HERE / "tabu.py", path, str(seed)]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, bufsize=0, env=_one_thread()
        ) as child:
            child.stdout.readline()  # its imports are done
            spent, log = timed(lambda: _output_within(child, seconds))

    visits = [line.rpartition(":")[2].split() for line in log.split("\n")[:-1]]
    points = [_beside_vertex(rows[list(map(int, visit))]) for visit in visits if visit]
    return Timed(spent, max(points, key=lambda coef: score(rows, coef)))


def integer_program(rows, seconds, box=10.0, margin=1e-4):
    """The mixed-integer program of Florios and Skouras, with the first coefficient held at 1.

    Columns are scaled and repeated rows merged, which only helps it. The value is the
    coefficients, or None if it found none, and whether it proved them optimal.
    """
    scales = np.sqrt((rows**2).mean(axis=0))
    unique, counts = np.unique(rows / scales, axis=0, return_counts=True)
    first, rest = unique[:, 0], unique[:, 1:]
    m, free = rest.shape
    # Row i may count as right (z = 1) only if first + rest @ b ≥ margin.
    slack = margin - first + box * np.abs(rest).sum(axis=1)
    matrix = sparse.hstack([rest, sparse.diags(-slack)])
    spent, answer = timed(
        lambda: milp(
            np.r_[np.zeros(free), -counts],
            constraints=LinearConstraint(matrix, lb=margin - first - slack),
            integrality=np.r_[np.zeros(free), np.ones(m)],
            bounds=Bounds(
                np.r_[np.full(free, -box), np.zeros(m)], np.r_[np.full(free, box), np.ones(m)]
            ),
            options={"time_limit": seconds},
        )
    )
    coef = None if answer.x is None else np.r_[1, answer.x[:free]] / scales
    return Timed(spent, (coef, answer.status == 0))


def restarted(search, rows, seconds):
    """The best of as many searches as it takes to use up the given time."""
    runs = []
    while sum(run.seconds for run in runs) < seconds:
        runs.append(search(rows, seed=len(runs)))
    best = max((run.value for run in runs), key=lambda coef: score(rows, coef))
    return Timed(sum(run.seconds for run in runs), best)


def _one_thread():
    return os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def _output_within(child, seconds):
    try:
        return child.communicate(timeout=seconds)[0].decode()
    except subprocess.TimeoutExpired:
        child.kill()
        return child.communicate()[0].decode()


def _beside_vertex(meeting):
    """A point that signs rightly all the rows that meet at a vertex."""
    return np.r_[1, np.linalg.lstsq(meeting[:, 1:], 1e-9 - meeting[:, 0], rcond=None)[0]]
