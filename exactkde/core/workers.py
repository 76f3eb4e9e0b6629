"""Run tasks here or on an executor."""

from __future__ import annotations

import contextlib
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from .errors import InputError, shown, warn
from .progress import track
from .threads import thread_count, thread_pool

T = TypeVar("T")


def worker_count(executor: Any) -> int:
    """How many tasks a `concurrent.futures` executor or a Dask client runs at once."""
    if executor is None:
        return 1
    if not hasattr(executor, "submit"):
        raise InputError(f"executor is {shown(executor)}: give a concurrent.futures executor or a Dask client")
    if hasattr(executor, "nthreads"):
        return max(len(executor.nthreads()), 1)
    return int(getattr(executor, "_max_workers", None) or os.cpu_count() or 1)


def _submitted(tasks: Iterable[Callable[[], T]], executor: Any) -> Iterator[T]:
    in_flight = worker_count(executor) + 1  # bounded, so that memory does not grow with the number of tasks
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    pending: deque[tuple[Callable[[], T], Any]] = deque()
    broken = False

    def start(task: Callable[[], T]) -> Any:
        with contextlib.suppress(BrokenExecutor):
            return executor.submit(task)

    def result(task: Callable[[], T], future: Any) -> T:
        """Dask repeats the task of a worker that died. A pool of processes does not, so then it is done here."""
        nonlocal broken
        with contextlib.suppress(BrokenExecutor):
            if future is not None:
                return cast(T, future.result())
        if not broken:
            warn("a worker died and took its pool with it, so the rest of the work is done in this process")
        broken = True
        return task()

    try:
        for task in tasks:
            pending.append((task, start(task)))
            if len(pending) > in_flight:
                yield result(*pending.popleft())
        while pending:
            yield result(*pending.popleft())
    finally:
        for _, future in pending:
            if future is not None:
                future.cancel()


def run(tasks: Iterable[Callable[[], T]], count: int, label: str, executor: Any) -> Iterator[T]:
    """The tasks' results, in order. Do not call this while holding `working_precision`: threads would wait."""
    return track((task() for task in tasks) if executor is None else _submitted(tasks, executor), label, count)


@contextmanager
def or_threads(executor: Any, worthwhile: bool) -> Iterator[Any]:
    """`executor`, or without one our own threads, for a job that spends long enough in NumPy."""
    if executor is None and worthwhile and thread_count() > 1:
        with thread_pool() as pool:
            yield pool
    else:
        yield executor
