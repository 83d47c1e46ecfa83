"""How many threads a call may use."""

import contextlib
import functools
import math
import os
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

from twosms._util.checks import whole_number

_LIMITS = ("OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "LOKY_MAX_CPU_COUNT")


def thread_count(n_threads: object) -> int:
    """The threads to use: by default, this caller's share of the machine."""
    if n_threads is not None:
        return min(whole_number("n_threads", n_threads), 1024)
    # A pool already has a worker on each core, unless it has told its processes otherwise.
    if _in_worker_thread() or (_in_worker_process() and not _setting("OMP_NUM_THREADS")):
        return 1
    return min(filter(None, [_cores(), _quota(), *map(_setting, _LIMITS)]))


def _in_worker_thread() -> bool:
    """Pools mark their threads by class or by name. Joblib uses multiprocessing's pool."""
    thread = threading.current_thread()
    label = f"{type(thread).__module__} {thread.name}"
    return any(pool in label for pool in ("multiprocessing.dummy", "ThreadPoolExecutor", "Dask-"))


def _in_worker_process() -> bool:
    multiprocessing = sys.modules.get("multiprocessing")
    return multiprocessing is not None and multiprocessing.current_process().name != "MainProcess"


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
