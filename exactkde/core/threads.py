"""How many threads there are, and sharing work between them."""

from __future__ import annotations

import contextlib
import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TypeVar

import numpy as np

from . import arguments
from .progress import stage
from .types import Floats

T = TypeVar("T")
_chosen: int | None = None


@cache
def _cpu_quota() -> float:
    """A container's CPU allowance, which the affinity mask does not show."""
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with contextlib.suppress(OSError, ValueError):
            words = " ".join(Path("/sys/fs/cgroup", name).read_text() for name in files).split()
            quota, period = map(int, words)
            if quota > 0:
                return quota / period
    return math.inf


def thread_count() -> int:
    """The count set by `set_threads`, else EXACTKDE_THREADS, else the process's CPU allowance."""
    if _chosen is not None:
        return _chosen
    setting = os.environ.get("EXACTKDE_THREADS")
    if setting:
        return arguments.integer(setting, "EXACTKDE_THREADS", 1)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(cores, _cpu_quota()))


@contextmanager
def thread_pool() -> Iterator[ThreadPoolExecutor]:
    """Our threads. The BLAS's own would only spin beside them, so the main thread holds those back meanwhile."""
    from threadpoolctl import threadpool_limits

    is_main = threading.current_thread() is threading.main_thread()
    pool = ThreadPoolExecutor(thread_count())
    with threadpool_limits(1, "blas") if is_main else contextlib.nullcontext():
        try:
            yield pool
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)  # a task may take minutes, and Ctrl-C must not wait for it
            raise
        pool.shutdown()


def work_through(label: str, tasks: list[T], work: Callable[[T], Iterable[T]], size: Callable[[T], float]) -> None:
    """Do each task on the threads, and each task that it leaves. The latest go first, which keeps few waiting.

    The sizes of the tasks that one leaves add up to no more than its own, and the rest of that counts as done.
    """
    with stage(label, sum(map(size, tasks))) as advance:

        def settle(task: T, left: list[T]) -> None:
            tasks.extend(left)
            advance(size(task) - sum(map(size, left)))

        while len(tasks) == 1:  # a small job starts no thread
            task = tasks.pop()
            settle(task, list(work(task)))
        running: dict[Future[list[T]], T] = {}
        with thread_pool() if tasks else contextlib.nullcontext() as pool:
            while pool and (tasks or running):
                while tasks and len(running) < thread_count():
                    task = tasks.pop()
                    running[pool.submit(lambda task: list(work(task)), task)] = task
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    settle(running.pop(future), future.result())


def each_block(label: str, count: int, size: int, work: Callable[[slice], Floats]) -> Floats:
    """The results of `work` on slices that cover range(count), joined."""
    results = np.empty(count)

    def fill(rows: slice) -> list[slice]:
        results[rows] = work(rows)
        return []

    if count <= size:
        return work(slice(0, count))
    work_through(label, [slice(start, start + size) for start in range(0, count, size)], fill, lambda _: 1)
    return results


def set_threads(count: int | None) -> int:
    """Set the threads that transforms use, and return the count now in force.

    None restores the default: EXACTKDE_THREADS, else the process's CPU allowance. Matrix products follow
    NumPy's BLAS and its own setting, such as OPENBLAS_NUM_THREADS.

    >>> set_threads(1)
    1
    >>> set_threads(None) >= 1
    True
    """
    global _chosen
    _chosen = None if count is None else arguments.integer(count, "threads", 1)
    return thread_count()
