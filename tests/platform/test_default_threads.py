"""By default a call takes one thread in a pool, and elsewhere all that its process may use."""

import multiprocessing
import os
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import joblib
import numpy as np
import pytest

import twosms
from twosms import _core
from twosms._util import threads


@pytest.fixture(autouse=True)
def _no_limits(monkeypatch):
    for name in threads._LIMITS:
        monkeypatch.delenv(name, raising=False)


def default_on(cores):
    """A task that returns the default on a machine of that many cores, in any process."""

    def task():
        from unittest import mock

        from twosms._util import threads

        with mock.patch.multiple(threads, _cores=lambda: cores, _quota=lambda: None):
            return threads.thread_count(None)

    return task


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, 64),
        ({"OMP_NUM_THREADS": "3"}, 3),
        ({"OMP_NUM_THREADS": " 4,2"}, 4),
        ({"OMP_NUM_THREADS": "200"}, 64),
        ({"SLURM_CPUS_PER_TASK": "6", "SLURM_CPUS_ON_NODE": "24"}, 6),
        ({"SLURM_CPUS_ON_NODE": "24", "OMP_NUM_THREADS": "32"}, 24),
        ({"LOKY_MAX_CPU_COUNT": "5"}, 5),
        *[({"OMP_NUM_THREADS": junk}, 64) for junk in ("", "0", "-2", "all", "1.5")],
    ],
)
def test_the_tightest_limit_in_the_environment_holds(settings, expected, monkeypatch):
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    assert default_on(64)() == expected


def test_the_core_gets_the_default_unless_a_count_is_given(monkeypatch):
    counts, score = [], _core.score
    monkeypatch.setattr(_core, "score", lambda *given: counts.append(given[-1]) or score(*given))
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    twosms.score(np.eye(2), np.ones(2))
    twosms.score(np.eye(2), np.ones(2), n_threads=7)
    assert counts == [1, 7]


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/", {"cpu.max": "250000 100000\n"}, 3),
        ("0::/", {"cpu.max": "50000 100000\n"}, 1),
        ("0::/", {"cpu.max": "max 100000\n"}, 64),
        ("0::/a/b", {"a/cpu.max": "400000 100000", "a/b/cpu.max": "800000 100000"}, 4),
        ("0::/a", {"b/cpu.max": "100000 100000"}, 64),
        *[
            (
                "5:memory:/docker/1\n4:cpu,cpuacct:/docker/1",
                {"cpu/cpu.cfs_quota_us": time, "cpu/cpu.cfs_period_us": "100000\n"},
                cores,
            )
            for time, cores in [("200000\n", 2), ("-1\n", 64)]
        ],
        ("unreadable", {}, 64),
    ],
)
def test_the_quota_of_a_container_holds(groups, files, expected, tmp_path, monkeypatch):
    paths = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": groups, **paths}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="ascii")
    quota = threads._quota
    monkeypatch.setattr(threads, "_quota", lambda: quota(tmp_path))
    monkeypatch.setattr(threads, "_cores", lambda: 64)
    assert threads.thread_count(None) == expected


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs affinity")
def test_affinity_holds():
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(before)])
    try:
        assert threads.thread_count(None) == 1
    finally:
        os.sched_setaffinity(0, before)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("backend", ["threading", "multiprocessing", "loky"])
def test_a_joblib_worker_takes_one_thread_whatever_it_inherits(backend, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "8")
    task = joblib.wrap_non_picklable_objects(default_on(64))
    assert joblib.Parallel(2, backend=backend)([joblib.delayed(task)()]) == [1]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize(
    "executor", [partial(ThreadPoolExecutor, thread_name_prefix="mine"), ProcessPoolExecutor]
)
def test_the_worker_of_an_executor_takes_one_thread(executor, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "8")
    with executor(1) as pool:
        assert pool.submit(joblib.wrap_non_picklable_objects(default_on(64))).result() == 1


def test_a_dask_worker_takes_one_thread():
    distributed = pytest.importorskip("distributed")
    import dask

    assert dask.delayed(default_on(64))().compute(scheduler="threads") == 1
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(processes=False, n_workers=1, **loopback) as client:
        assert client.submit(default_on(64)).result() == 1


def test_a_lone_thread_takes_all_whatever_its_name():
    counts = []
    lone = threading.Thread(target=lambda: counts.append(default_on(64)()), name="Dask-lookalike")
    lone.start()
    lone.join()
    assert counts == [64]


def test_a_lone_process_takes_all_as_the_kernel_of_a_notebook_must():
    count = default_on(64)
    task = joblib.wrap_non_picklable_objects(lambda: sys.exit(count()))
    lone = multiprocessing.get_context("spawn").Process(target=task)
    lone.start()
    lone.join()
    assert lone.exitcode == 64
