"""A package compiled against any released `twosms.h` still runs.

The structures here are what such a package has compiled in. Add to them, but never change them.
"""

import ctypes
from ctypes import CFUNCTYPE, POINTER, byref, c_char_p, c_double, c_int, c_uint64
from ctypes import c_size_t as size
from ctypes import c_void_p as pointer

import numpy as np
import pytest

import twosms

OK, BAD_INPUT = 0, 1
DEFAULT_BUDGET, NO_BUDGET, NO_TIME_LIMIT = 0, 2**64 - 1, 0.0
ROWS = np.random.default_rng(0).standard_normal((40, 3)) + 0.4
WEIGHTS = np.arange(1.0, 41)


class Solution(ctypes.Structure):
    _fields_ = (("score", c_double), ("upper_bound", c_double), ("certified", c_int))


def entry(*arguments):
    return CFUNCTYPE(c_int, *arguments)


class Version1(ctypes.Structure):
    _fields_ = (
        ("version", c_int),
        ("last_error", CFUNCTYPE(c_char_p)),
        ("score", entry(pointer, size, size, pointer, pointer, size, size, pointer)),
        ("prepare", entry(pointer, size, size, pointer)),
        ("maximize", entry(pointer, pointer, c_uint64, size, pointer, pointer)),
        ("release", CFUNCTYPE(None, pointer)),
    )


class Version2(Version1):
    _fields_ = (
        ("prepare_constrained", entry(pointer, size, size, pointer, size, pointer)),
        (
            "maximize_from",
            entry(pointer, pointer, pointer, c_uint64, c_double, size, pointer, pointer),
        ),
    )


@pytest.fixture(scope="module")
def api():
    capsule_import = ctypes.PYFUNCTYPE(POINTER(Version2), c_char_p, c_int)
    return capsule_import(("PyCapsule_Import", ctypes.pythonapi))(b"twosms._core.c_api", 0)[0]


def assert_finds(wanted, search):
    """Calls search(coef, solution), which may not write past the end of the solution."""
    coef, (found, beyond) = np.empty(3), (Solution * 2)((), (7, 7, 7))
    assert search(coef.ctypes, byref(found)) == OK
    assert coef.tolist() == wanted.coef.tolist()
    assert (found.score, found.upper_bound, found.certified) == (wanted.score, wanted.score, 1)
    assert (beyond.score, beyond.upper_bound, beyond.certified) == (7, 7, 7)


def test_version_1_scores(api):
    coefs, scores = np.eye(3), np.empty(3)
    assert api.score(ROWS.ctypes, 40, 3, WEIGHTS.ctypes, coefs.ctypes, 3, 1, scores.ctypes) == OK
    assert scores.tolist() == (WEIGHTS @ np.sign(ROWS)).tolist()


@pytest.mark.parametrize("budget", [DEFAULT_BUDGET, NO_BUDGET])
def test_version_1_maximizes(api, budget):
    problem = pointer()
    assert api.prepare(ROWS.ctypes, 40, 3, byref(problem)) == OK
    wanted = twosms.maximize_score(ROWS, WEIGHTS)
    assert_finds(wanted, lambda *out: api.maximize(problem, WEIGHTS.ctypes, budget, 1, *out))
    api.release(problem)


def test_version_1_explains_a_refusal(api):
    assert api.prepare((ROWS * np.nan).ctypes, 40, 3, byref(pointer())) == BAD_INPUT
    assert b"NaN" in api.last_error()


def test_version_2_takes_constraints_and_a_start(api):
    assert api.version >= 2
    problem, signs, start = pointer(), np.array([[0, -1.0, 0]]), np.array([1, -1.0, 1])
    assert api.prepare_constrained(ROWS.ctypes, 40, 3, signs.ctypes, 1, byref(problem)) == OK
    wanted = twosms.maximize_score(ROWS, constraints=signs, start=start)
    arguments = problem, None, start.ctypes, DEFAULT_BUDGET, NO_TIME_LIMIT, 1
    assert_finds(wanted, lambda *out: api.maximize_from(*arguments, *out))
    api.release(problem)
