"""Runs a function against an earlier commit of twosms, so that it can be a peer in a benchmark.

The commit is built once, into build/releases/. To use a copy that is already built, name the
folder that holds its `twosms` package in TWOSMS_RELEASE.
"""

import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import pytest

RELEASE = "92733ee"
HERE = Path(__file__).parent
T = TypeVar("T")

CHILD = """
import pickle, runpy, sys, twosms
folder, exchange = sys.argv[1:]
assert twosms.__file__.startswith(folder), f"{twosms.__file__} hides the release"
with open(exchange, "rb") as file:
    path, name, args = pickle.load(file)
value = runpy.run_path(path)[name](*args)
with open(exchange, "wb") as file:
    pickle.dump(value, file)
"""


def in_release(function: Callable[..., T], *args: object, commit: str = RELEASE) -> T:
    """`function(*args)` in a new process, where `import twosms` gives that commit.

    The function stands at the top level of a file that the commit can import, and times its own
    work. Its arguments and its value are pickled, so keep them to plain data.
    """
    folder = built(commit)
    # Without `site`, the import hook of an editable install cannot hide the release.
    paths = os.pathsep.join([str(folder), str(HERE), *filter(None, sys.path)])
    settings = {"PYTHONPATH": paths, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as scratch:
        exchange = Path(scratch) / "exchange.pickle"
        exchange.write_bytes(pickle.dumps((function.__code__.co_filename, function.__name__, args)))
        command = [sys.executable, "-S", "-c", CHILD, str(folder), str(exchange)]
        subprocess.run(command, cwd=scratch, env=os.environ | settings, check=True)
        value: T = pickle.loads(exchange.read_bytes())
    return value


def built(commit: str) -> Path:
    """The folder that holds the commit's package, compiled."""
    if commit == RELEASE and (given := os.environ.get("TWOSMS_RELEASE")):
        return Path(given).resolve()
    folder = HERE.parent.resolve() / "build" / "releases" / commit
    if (folder / "twosms").is_dir():
        return folder
    archive = subprocess.run(["git", "archive", commit], cwd=HERE.parent, capture_output=True)
    if archive.returncode != 0:
        pytest.skip(f"commit {commit} is not in this copy's history")
    with tempfile.TemporaryDirectory() as source:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(source, filter="data")
        install = ["pip", "install", "--quiet", "--no-deps", "--target", str(folder), source]
        subprocess.run([sys.executable, "-m", *install], check=True)
    return folder
