"""How many threads the transforms use."""

from __future__ import annotations

import contextlib
import math
import os
from functools import cache
from pathlib import Path

from . import arguments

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
    if setting := os.environ.get("EXACTKDE_THREADS"):
        return arguments.integer(setting, "EXACTKDE_THREADS", 1)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(cores, _cpu_quota()))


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
