"""The progress bar suits whatever stderr is, on any thread."""

import io
import sys
import threading
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

import twosms
from twosms._util import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


class FullDisk(io.StringIO):
    def write(self, text):
        raise OSError("No space left on device")


def closed():
    stream = io.StringIO()
    stream.close()
    return stream


@pytest.fixture
def work_for(monkeypatch):
    """Runs a bar through one step a second, on a clock of the test's own."""

    def work(seconds, stream, n_threads=3):
        clock = SimpleNamespace(monotonic=lambda: 0)
        monkeypatch.setattr(progress, "time", clock)
        monkeypatch.setattr(sys, "stderr", stream)
        with closing(progress.Bar(True, n_threads, desc="Work", total=600, mininterval=0)) as bar:
            clock.monotonic = lambda: bar.done
            for _ in range(seconds):
                bar.advance()
        return bar

    return work


def test_a_log_gets_a_plain_line_each_time_the_elapsed_time_doubles(work_for):
    work_for(600, log := io.StringIO())
    lines = log.getvalue().split("\n")[:-1]
    assert [line.split()[2] for line in lines] == [f"{2**n}/600" for n in range(1, 10)]
    assert all(line.isascii() and line.isprintable() for line in lines)
    assert lines[0].startswith("Work:")
    assert lines[0].endswith("3 threads]")


@pytest.mark.parametrize("kind", [Terminal, Notebook])
def test_a_terminal_or_a_notebook_gets_one_line_that_is_redrawn(work_for, kind):
    work_for(20, screen := kind(), n_threads=1)
    assert "\n" not in screen.getvalue()
    assert "20/600" in screen.getvalue()
    assert screen.getvalue().count("1 thread]") == 19


@pytest.mark.parametrize("stream", [None, closed(), FullDisk()])
def test_the_work_goes_on_without_a_usable_stderr(work_for, stream):
    assert work_for(20, stream).done == 20


def test_a_search_shows_its_progress_off_the_main_thread(monkeypatch):
    seen = threading.Event()

    class Stop(Exception):
        pass

    class Log(io.StringIO):
        def flush(self):
            raise Stop

    def search():
        rows = np.random.default_rng(0).normal(size=(600, 14))
        with pytest.raises(Stop):
            twosms.maximize_score(rows, solver="exact", time_limit=60, n_threads=2)
        seen.set()

    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", log := Log())
    (thread := threading.Thread(target=search)).start()
    thread.join()
    assert seen.is_set()
    assert "best score" in log.getvalue()
