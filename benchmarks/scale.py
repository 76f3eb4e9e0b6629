"""Large inputs: growth with n, streams, big files and the highest degrees that users bring."""

import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from harness import Row, benchmark, race, seconds, uniform_degrees, within

import exactkde as ek

NORTH = {"lat": (0, 90), "lon": (-180, 180)}


@benchmark
def growth():
    sets = [uniform_degrees(n) for n in (10**7, 10**6)]
    times, fits = race(
        *(lambda p=p: ek.fit(ek.SpherePoints(**p), bandwidth=0.0125, degree=256) for p in sets), rounds=3
    )
    assert all(abs(kde.probability(ek.Box(**NORTH)) - 0.5) < 0.003 for kde in fits)
    yield within("Fit 10^7 points at degree 256", times[0], "10^6 points", times[1], 11)


@benchmark
def stream():
    chunks = (ek.SpherePoints(**uniform_degrees(10**6, seed)) for seed in range(100))
    (time,), (kde,) = race(lambda: ek.fit(chunks, bandwidth=0.0125, degree=256), rounds=1)
    assert kde.n == 10**8 and abs(kde.probability(ek.Box(**NORTH)) - 0.5) < 3e-4
    yield Row("Make and fit a stream of 10^8 points in chunks of 10^6, degree 256", seconds(time), "", "", "", None)


@benchmark
def highest_sphere():
    points = ek.SpherePoints(**uniform_degrees(10**6))
    (time,), (kde,) = race(lambda: ek.fit(points, s="0.05"), rounds=1)
    (box_time,), (share,) = race(lambda: kde.probability(ek.Box(**NORTH)), rounds=1)
    assert kde.degree == 9362 and abs(share - kde.frequency(ek.Box(**NORTH))) < 1e-4
    yield Row(
        "Fit 10^6 points at s = 0.05 on the sphere: degree 9,362",
        seconds(time),
        f"its first box, {seconds(box_time)}",
        "",
        "",
        None,
    )


@benchmark
def highest_circle():
    points, half = ek.CirclePoints(degrees=uniform_degrees(10**6)["lon"]), ek.Arc(degrees=(0, 180))
    (time,), (kde,) = race(lambda: ek.fit(points, s="0.05"), rounds=1)
    assert abs(kde.probability(half) - kde.frequency(half)) < 1e-5
    yield Row(f"The same on the circle: degree {kde.degree:,}", seconds(time), "", "", "", None)


def _run(*command):
    """A process's output, and its own peak memory in bytes."""
    with subprocess.Popen([sys.executable, *command], stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return output, usage.ru_maxrss * 1024


def _write_catalogue(path, columns):
    """In blocks, so that this process stays small: a child starts with its parent's peak memory."""
    import pyarrow as pa
    from pyarrow import csv

    north = 0
    with path.open("wb") as file:
        for seed in range(100):
            rng, points = np.random.default_rng(seed), uniform_degrees(10**5, seed)
            table = {
                "time": (seed * 10**10 + np.sort(rng.integers(10**10, size=10**5))).astype("datetime64[ms]"),
                "latitude": points["lat"].round(4),
                "longitude": points["lon"].round(4),
                "depth": rng.exponential(30, 10**5).round(1),
                "mag": (2 + rng.exponential(0.43, 10**5)).round(1),
            }
            north += np.sum(table["latitude"] >= 0)
            csv.write_csv(
                pa.table({name: table[name] for name in columns}), file, csv.WriteOptions(include_header=not seed)
            )
    return north


@benchmark
def big_csv():
    for columns in (("time", "latitude", "longitude", "depth", "mag"), ("latitude", "longitude")):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "catalogue.csv")
            north = _write_catalogue(path, columns)
            options = ["--bandwidth", "0.0125", "--degree", "256", "--lat", "0", "90", "--format", "json"]
            (time,), ((output, peak),) = race(partial(_run, "-m", "exactkde", "prob", path, *options), rounds=3)
        (region,) = json.loads(output)["regions"]
        assert region["count"] == north and abs(region["probability"] - north / 1e7) < 1e-4
        job = f"`exactkde prob`, 10^7 rows of {len(columns)} columns, degree 256"
        yield Row(job, seconds(time), "", f"{peak / 1e9:.2f} GB", "under 2 GB", peak < 2e9)
