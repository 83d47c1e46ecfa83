"""A process ends in good order while other threads are still in the core."""

import subprocess
import sys
from pathlib import Path

import pytest

# The last object to go keeps the interpreter half shut down for a while, as a large session does.
PRELUDE = """
import signal, threading, time
import numpy as np, twosms

class Slow:
    def __del__(self, lock=threading.Lock()):
        lock.acquire()
        lock.acquire(timeout=0.3)

signal.slow = Slow()
rows = np.random.default_rng(0).normal(size=(999, 14))

def endless(n_threads):
    twosms.maximize_score(rows, solver="exact", n_threads=n_threads)

def short_calls(n_threads):
    while True:
        twosms.maximize_score(rows[:300, :3], n_threads=n_threads)
"""


def outcome(code, folder):
    command = [sys.executable, "-c", PRELUDE + code]
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder, timeout=120)
    return done.returncode, done.stdout.strip(), done.stderr


@pytest.mark.parametrize("work", ["endless", "short_calls"])
def test_exit_while_daemon_threads_are_in_the_core(work, tmp_path):
    code = f"""
for n_threads in (1, 2):
    threading.Thread(target={work}, args=[n_threads], daemon=True).start()
time.sleep(0.2)
"""
    assert outcome(code, tmp_path) == (0, "", "")


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_exit_at_each_moment_when_a_call_is_without_the_gil(tmp_path):
    command = [sys.executable, Path(__file__).with_name("daemon_exits.py"), "5"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=300)
    assert (done.returncode, done.stdout.count(": 0 of 5"), done.stderr) == (0, 5, "")


def test_exit_waits_for_a_daemon_thread_that_is_reporting_its_progress(tmp_path):
    code = """
reporting = threading.Event()
def advance(*_):
    reporting.set()
    time.sleep(0.1)
    print("reported")
twosms._util.progress.Bar.advance = advance
threading.Thread(target=endless, args=[2], daemon=True).start()
reporting.wait()
"""
    status, printed, errors = outcome(code, tmp_path)
    assert (status, set(printed.split()), errors) == (0, {"reported"}, "")


def test_ctrl_c_under_the_threading_back_end_of_joblib(tmp_path):
    code = """
import joblib
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    joblib.Parallel(2, backend="threading")(joblib.delayed(endless)(2) for _ in range(2))
except KeyboardInterrupt:
    print("stopped")
"""
    assert outcome(code, tmp_path) == (0, "stopped", "")


INTERRUPT = """
def interrupt():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        endless(2)
    except KeyboardInterrupt:
        print("stopped", flush=True)
"""


def test_ctrl_c_reaches_the_main_thread(tmp_path):
    assert outcome(INTERRUPT + "interrupt()", tmp_path) == (0, "stopped", "")


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_ctrl_c_reaches_a_process_that_another_thread_forked(tmp_path):
    code = """
import os
def fork():
    if os.fork() == 0:
        signal.alarm(60)
        interrupt()
        os._exit(0)
    os.wait()
(thread := threading.Thread(target=fork)).start()
thread.join()
"""
    assert outcome(INTERRUPT + code, tmp_path)[:2] == (0, "stopped")
