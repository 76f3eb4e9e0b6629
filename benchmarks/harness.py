"""What the benchmarks share: timing, the data, and a row of the table."""

import os
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

BENCHMARKS = {}


class Row(NamedTuple):
    job: str
    ours: str
    beside: str
    result: str
    target: str
    met: bool | None


class NoDataError(Exception):
    pass


def benchmark(function):
    BENCHMARKS[function.__name__] = function
    return function


def data(name):
    path = Path(os.environ.get("EXACTKDE_DATA", ""), name)
    if not path.is_file():
        raise NoDataError(f"{name} is not in the folder named by EXACTKDE_DATA")
    return path


def race(*jobs, rounds=5):
    """The best time of each job, and its last result. Jobs take turns, so that a slow spell hits them all."""
    times, results = [np.inf] * len(jobs), [None] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            results[index] = None  # freed outside the timing
            start = time.perf_counter()
            results[index] = job()
            times[index] = min(times[index], time.perf_counter() - start)
    return times, results


def seconds(value):
    return f"{value:.3g} s" if value >= 0.1 else f"{1000 * value:.3g} ms"


def timed(job, work, limit):
    """The result of one run, its time, and a row that holds it to a limit in seconds."""
    (time,), (result,) = race(work, rounds=1)
    return result, time, Row(job, seconds(time), "", "", f"under {limit} s", time < limit)


def faster(job, ours, rival, theirs, target):
    ratio = theirs / ours
    return Row(
        job,
        seconds(ours),
        f"{rival}, {seconds(theirs)}",
        f"{ratio:.{0 if ratio > 10 else 1}f}x as fast",
        f"{target}x",
        ratio >= target,
    )


def within(job, ours, floor, theirs, target):
    ratio = ours / theirs
    return Row(
        job, seconds(ours), f"{floor}, {seconds(theirs)}", f"{ratio:.2f}x its time", f"<= {target}x", ratio <= target
    )


def uniform_degrees(n, seed=0):
    rng = np.random.default_rng(seed)
    return {"lat": np.degrees(np.arcsin(rng.uniform(-1, 1, n))), "lon": rng.uniform(-180, 180, n)}
