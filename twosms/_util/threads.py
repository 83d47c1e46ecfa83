"""How many threads a call may use."""

import contextlib
import functools
import inspect
import math
import os
from collections.abc import Iterator
from pathlib import Path

from twosms._util.checks import whole_number

_LIMITS = ("OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "LOKY_MAX_CPU_COUNT")
_WORKER_LOOPS = {
    ("concurrent.futures.process", "_process_worker"),
    ("concurrent.futures.thread", "_worker"),
    ("distributed.threadpoolexecutor", "_worker"),
    ("joblib.externals.loky.process_executor", "_process_worker"),
    ("loky.process_executor", "_process_worker"),
    ("multiprocessing.pool", "worker"),
}
"""The module and function in which each kind of pool runs its tasks. joblib and Dask use these."""


def thread_count(n_threads: object) -> int:
    """The threads to use. The default is one in a pool's task, and else all the process may use."""
    if n_threads is not None:
        return min(whole_number("n_threads", n_threads), 1024)
    if _in_pool():
        return 1
    return min(filter(None, [_cores(), _quota(), *map(_setting, _LIMITS)]))


def _in_pool() -> bool:
    """Whether a pool's worker is among the callers, whatever its thread or process is named."""
    frame = inspect.currentframe()
    while frame is not None:
        if (frame.f_globals.get("__name__"), frame.f_code.co_name) in _WORKER_LOOPS:
            return True
        frame = frame.f_back
    return False


def _setting(name: str) -> int | None:
    """The count in an environment variable. OpenMP's may be a list, outermost level first."""
    first = os.environ.get(name, "").partition(",")[0].strip()
    return int(first) if first.isdecimal() else None


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@functools.cache
def _quota(root: Path = Path("/")) -> int | None:
    """The cores' worth of time that Linux grants this container or service, if it is limited."""
    limits = []
    for group in _control_groups(root):
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with contextlib.suppress(OSError, ValueError):
                time, period = map(int, b" ".join((group / f).read_bytes() for f in files).split())
                if time > 0:
                    limits.append(math.ceil(time / period))
    return min(limits, default=None)


def _control_groups(root: Path) -> Iterator[Path]:
    """The folders of this process's groups and of their parents, in cgroups 1 or 2."""
    with contextlib.suppress(OSError, ValueError):
        for line in os.fsdecode((root / "proc/self/cgroup").read_bytes()).splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own = Path(name.lstrip("/"))
                for group in (own, *own.parents):
                    yield root / "sys/fs/cgroup" / ("cpu" if controllers else "") / group
