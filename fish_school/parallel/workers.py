"""Sharing tasks among processes."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from typing import Any, TypeVar

from fish_school.parallel.mpi import abort_all_on_error, communicator

Key = TypeVar("Key")
Result = TypeVar("Result")


def cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(
    work: Callable[..., Result], tasks: Mapping[Key, tuple[Any, ...]], workers: int | None = None
) -> Iterator[tuple[Key, Result]]:
    """Call `work` with each task's arguments, and yield (key, result) in order of completion."""
    workers = min(workers or cores(), len(tasks))
    if workers <= 1:
        yield from ((key, work(*arguments)) for key, arguments in tasks.items())
        return
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(
        workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)
    ) as pool:
        try:
            yield from in_pool(pool, work, tasks)
        except BaseException:
            # Ctrl-C should not have to wait for the tasks that are under way.
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            raise


def in_pool(
    pool: Executor, work: Callable[..., Result], tasks: Mapping[Key, tuple[Any, ...]]
) -> Iterator[tuple[Key, Result]]:
    """Run the tasks in an existing pool, and yield (key, result) in order of completion."""
    futures = {pool.submit(work, *arguments): key for key, arguments in tasks.items()}
    for future in as_completed(futures):
        yield futures[future], future.result()


@contextmanager
def pool_of_ranks() -> Iterator[tuple[bool, Executor | None]]:
    """Yield whether this is the root process, and under mpiexec the pool of the other ranks."""
    ranks = communicator()
    if ranks is None:
        yield True, None
        return
    from mpi4py.futures import MPICommExecutor

    with MPICommExecutor(ranks) as pool, abort_all_on_error(ranks):
        yield pool is not None, pool
