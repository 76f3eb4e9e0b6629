"""Run exact integer tasks here or on an executor."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from ..core.errors import InputError, shown
from ..core.progress import track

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
    in_flight = 2 * worker_count(executor)  # bounded, so that memory does not grow with the number of tasks
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    pending: deque[Any] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(task))
            if len(pending) > in_flight:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def run(tasks: Iterable[Callable[[], T]], count: int, label: str, executor: Any) -> Iterator[T]:
    """The tasks' results, in order. Do not call this while holding `working_precision`: threads would wait."""
    return track((task() for task in tasks) if executor is None else _submitted(tasks, executor), label, count)
