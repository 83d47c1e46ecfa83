"""Tasks on joblib's workers."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")


def run_on_workers(tasks: Iterable[Callable[[], T]], n_jobs: int) -> Iterator[T]:
    """The tasks' answers in order, each as early as the back end allows."""
    import joblib

    try:
        parallel = joblib.Parallel(n_jobs, batch_size=1, return_as="generator")
    except ValueError:  # multiprocessing hands back nothing until all is done, and sends no closure
        parallel = joblib.Parallel(n_jobs, batch_size=1)
        tasks = map(joblib.wrap_non_picklable_objects, tasks)
    # A task carries its inputs inside it. As arguments, joblib might park them on one Dask
    # worker, and they would be lost with that worker.
    yield from parallel(joblib.delayed(task)() for task in tasks)
