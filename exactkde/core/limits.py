"""Stated limits, checked before any large allocation."""

from __future__ import annotations

import contextlib
import sys
from pathlib import Path

from .errors import LimitError, shown

MAX_DEGREE = {1: 50_000_000, 2: 20_000}  # by dimension: circle, sphere
MAX_SPECIAL_DEGREE = 200_000
MAX_INTEGRAL_DEGREE = 20_000
MAX_DIGITS = 100_000
MAX_GRID_VALUES = 1_000_000_000
MAX_NUMBER_LENGTH = 200_000
MAX_DECIMAL_EXPONENT = 1_000_000
MAX_RESULT_EXPONENT = 100_000_000  # binary; printing a result builds an integer of this many bits

_NOT_WORTH_CHECKING = 32 * 2**20


def check_limit(what: str, value: float, limit: float, remedy: str) -> None:
    """Raise LimitError if `value` is above `limit`."""
    if value > limit:
        size = f"{value:.3g}" if isinstance(value, float) else shown(value, 24)
        raise LimitError(f"{what} is {size}, past the limit of {limit:,}: {remedy}")


def check_memory(what: str, size: float, remedy: str) -> None:
    """Raise LimitError if `size` more bytes cannot be had."""
    if size <= _NOT_WORTH_CHECKING:
        return
    free = available_memory()
    if size > free:
        raise LimitError(f"{what} needs about {size / 1e9:.3g} GB of memory and {free / 1e9:.3g} GB are free: {remedy}")


def available_memory() -> int:
    """Bytes still to be had: the least of free memory, the container's share and the process's cap."""
    import psutil

    used = psutil.Process().memory_info()
    room = [int(psutil.virtual_memory().available)]
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            room.append(int(Path(path).read_text()) - used.rss)
    if sys.platform != "win32":
        import resource

        cap = resource.getrlimit(resource.RLIMIT_AS)[0]
        if cap != resource.RLIM_INFINITY:
            room.append(cap - used.vms)
    return max(min(room), 0)
