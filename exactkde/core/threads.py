"""How many threads there are, and sharing work between them."""

from __future__ import annotations

import contextlib
import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from . import arguments
from .progress import stage
from .types import Floats

T = TypeVar("T")
R = TypeVar("R")
_chosen: int | None = None
_local = threading.local()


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


class _Crew(Generic[T]):
    """Threads that take tasks from one list, the latest first, which keeps few waiting."""

    def __init__(self, tasks: list[T], work: Callable[[T], list[T]]) -> None:
        self._tasks = tasks
        self._work = work
        self._changed = threading.Condition()
        self._running = 0
        self._spare_threads = 0 if getattr(_local, "is_helper", False) else thread_count() - 1  # never nested
        self._failure: BaseException | None = None

    def _next(self) -> list[T]:
        """One task, or none once all are done or one has failed."""
        with self._changed:
            while self._running and not self._tasks and self._failure is None:
                self._changed.wait()
            if not self._tasks or self._failure is not None:
                return []
            self._running += 1
            task = self._tasks.pop()
            if self._tasks and self._spare_threads:  # a small job starts no thread
                self._spare_threads -= 1
                threading.Thread(target=self._help, daemon=True).start()
            return [task]

    def _serve(self) -> None:
        try:
            while taken := self._next():
                left = self._work(taken.pop())
                with self._changed:
                    self._tasks.extend(left)
                    self._running -= 1
                    self._changed.notify_all()
        except BaseException as error:  # Ctrl-C too: the others stop after their tasks, and nobody waits for them
            with self._changed:
                self._failure = self._failure or error
                self._changed.notify_all()

    def _help(self) -> None:
        _local.is_helper = True
        self._serve()

    def run(self) -> None:
        """With the caller as one of the threads."""
        was_helper = getattr(_local, "is_helper", False)
        _local.is_helper = was_helper or len(self._tasks) > self._spare_threads  # then there is work for all
        try:
            self._serve()
        finally:
            _local.is_helper = was_helper
        if self._failure is not None:
            raise self._failure


def work_through(label: str, tasks: list[T], work: Callable[[T], Iterable[T]], size: Callable[[T], float]) -> None:
    """Do each task on the threads, and each task that it leaves. Tasks should be short, as Ctrl-C waits for one.

    The sizes of the tasks that one leaves add up to no more than its own, and the rest of that counts as done.
    """
    with stage(label, sum(map(size, tasks))) as advance:

        def counted(task: T) -> list[T]:
            left = list(work(task))
            advance(size(task) - sum(map(size, left)))
            return left

        _Crew(tasks, counted).run()


def thread_map(label: str, function: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """The function's results, in order."""
    results: dict[int, R] = {}

    def one(index: int) -> list[int]:
        results[index] = function(items[index])
        return []

    work_through(label, list(reversed(range(len(items)))), one, lambda _: 1)
    return [results[index] for index in range(len(items))]


def each_block(label: str, count: int, size: int, work: Callable[[slice], Floats]) -> Floats:
    """The results of `work` on slices that cover range(count), joined."""
    results = np.empty(count)

    def fill(rows: slice) -> list[slice]:
        results[rows] = work(rows)
        return []

    if 0 < count <= size:
        return work(slice(0, count))
    work_through(label, [slice(start, start + size) for start in range(0, count, size)], fill, lambda _: 1)
    return results


def set_threads(count: int | None) -> int:
    """Set the threads that transforms and sums use, and return the count now in force.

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
