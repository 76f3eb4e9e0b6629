"""Uncut fits on real catalogues: kernel="auto", its skill, and what a map and a table of countries cost."""

import math
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numba
import numpy as np
from harness import Row, benchmark, data, faster, race, seconds, timed, uniform_degrees, within

import exactkde as ek

QUAKES = "quakes_m55_1965_2016.csv"
POWER_LAW = {"kernel": "powerlaw", "neighbors": 1, "bandwidth_km": 10}


def _vectors(lat, lon):
    lat, lon = np.broadcast_arrays(np.radians(lat), np.radians(lon))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1).reshape(-1, 3)


def _direct_cells(kde, places, step, order):
    """Each cell by a product Gauss rule on the plain sum."""
    from scipy.spatial.distance import cdist

    nodes, weights = np.polynomial.legendre.leggauss(order)
    h, centres, results = kde.bandwidths, _vectors(kde.points.lat, kde.points.lon), []
    heights, floors = kde.points.weights * np.sinh(h) * np.exp(h / 2) / (2 * np.pi), 4 * np.sinh(h / 2) ** 2
    for lat, lon in places:
        lats = lat + step / 2 * nodes
        squares = cdist(_vectors(lats[:, None], lon + step / 2 * nodes), centres, "sqeuclidean") + floors
        values = (1 / (squares * np.sqrt(squares)) @ heights).reshape(order, order)
        results.append(weights * np.cos(np.radians(lats)) @ values @ weights * np.radians(step / 2) ** 2)
    return np.array(results)


@benchmark
def auto_skill():
    for name, column, year, least in (
        (QUAKES, "Date", 2005, 21.4),
        ("gcmt_1976_2019.csv", "time", 2005, 21.2),
        ("italy_2005_2021.csv", "time", 2019, 2100),
    ):
        end = " and time<2014-01-01" if name.startswith("gcmt") else ""
        kde = ek.fit(ek.read(data(name), where=f"{column}<{year}-01-01"), kernel="auto")
        gain = kde.gain(ek.read(data(name), where=f"{column}>={year}-01-01{end}"))
        chosen = f"{kde.kernel}, neighbors={kde.neighbors}, {kde.bandwidth_km:.3g} km"
        yield Row(
            f'Gain of `kernel="auto"`, {name} from {year}', f"{gain:.4g}", "", chosen, f">= {least}", gain >= least
        )


@benchmark
def auto_on_samples():
    for number in range(1, 7):
        truth = ek.studies.scenario(number)
        auto, vmf = (ek.studies.mise(truth, 1000, samples=40, rng=number, kernel=k).mean for k in ("auto", "vmf"))
        job = f'Mean ISE of `kernel="auto"`, scenario {number}, 40 samples'
        yield Row(job, f"{auto:.3g}", f"automatic vMF, {vmf:.3g}", f"{auto / vmf:.2f}x", "<= 1.25x", auto <= 1.25 * vmf)


@numba.njit(nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
def _double_loop(sources, targets):
    x, y, z, floors, heights = sources[0], sources[1], sources[2], sources[3], sources[4]
    results = np.empty(len(targets))
    for i in range(len(targets)):
        total = 0.0
        for j in range(len(x)):
            square = (targets[i, 0] - x[j]) ** 2 + (targets[i, 1] - y[j]) ** 2 + (targets[i, 2] - z[j]) ** 2 + floors[j]
            total += heights[j] / (square * math.sqrt(square))
        results[i] = total
    return results


def _direct_loop(kde):
    """A job: the power law at its own points, by the plain double loop on every core."""
    h = kde.bandwidths
    centres = _vectors(kde.points.lat, kde.points.lon)
    heights = kde.points.weights * np.sinh(h) * np.exp(h / 2) / (2 * np.pi)
    sources = np.ascontiguousarray(np.vstack([centres.T, 4 * np.sinh(h / 2) ** 2, heights]))
    parts = np.array_split(centres, ek.set_threads(None))
    pool = ThreadPoolExecutor(len(parts))
    return lambda: np.concatenate(list(pool.map(partial(_double_loop, sources), parts)))


def _unit():
    """D: that loop's time for the 23,412 earthquakes."""
    return race(_direct_loop(ek.fit(ek.read(data(QUAKES)), **POWER_LAW)))[0][0]


def _in_units(job, time, unit, most):
    met = None if most is None else time <= most * unit
    return Row(job, seconds(time), f"D, {seconds(unit)}", f"{time / unit:.1f} D", f"<= {most} D" if most else "", met)


@benchmark
def uncut_jobs():
    quakes = ek.read(data(QUAKES))
    countries = ek.read_regions(data("ne_110m_countries.geojson"))
    kde = ek.fit(quakes, **POWER_LAW)

    def fresh():
        return ek.fit(quakes, **POWER_LAW)  # which has no tree yet

    jobs = {
        "`pdf` at the 23,412 events": (lambda: kde.pdf(quakes), 1),
        '`fit(kernel="auto")`': (lambda: ek.fit(quakes, kernel="auto"), 6),
        "`grid(0.25)`": (lambda: kde.grid(0.25), 3),
        "`cells(0.1)`": (lambda: kde.cells(0.1), 7),
        "`hdr(0.9).region`": (lambda: fresh().hdr(0.9).region, 8),
        "`modes()`": (lambda: fresh().modes(), 8),
        "`healpix(64)`": (lambda: fresh().healpix(64), 6),
        "177 countries": (lambda: kde.probability(countries), None),
    }
    (unit, *times), (direct, *results) = race(_direct_loop(kde), *(job for job, _ in jobs.values()), rounds=3)
    values, auto, grid, cells, region, modes, pixels, found = results
    assert np.abs(values / direct - 1).max() < 1e-9
    assert auto.kernel == "powerlaw"
    assert abs(grid.values[500, 1280] / kde.pdf(lat=grid.lat[500], lon=grid.lon[1280]) - 1) < 1e-9
    picked = [*np.random.default_rng(0).integers(cells.values.size, size=300), cells.values.argmax()]
    rows, columns = np.unravel_index(picked, cells.values.shape)
    plain = _direct_cells(kde, zip(cells.lat[rows], cells.lon[columns], strict=True), 0.1, 10)
    assert np.abs(cells.values[rows, columns] / plain - 1).max() < 1e-6
    assert abs(region.contains(kde.sample(10**5, rng=0)).mean() - 0.9) < 0.005
    assert kde.pdf(modes)[0] >= values.max()
    assert abs(pixels.values.sum() - 1) < 1e-4
    assert abs(found["Japan"] + kde.probability(~countries["Japan"]) - 1) < 1e-9
    for (job, (_, most)), time in zip(jobs.items(), times, strict=True):
        yield _in_units(job, time, unit, most)


@benchmark
def uncut_sizes():
    from sklearn.neighbors import KernelDensity

    quakes = ek.read(data(QUAKES))
    for count in (100, 300, 1000, 3000, 10_000):
        points = quakes[:count]
        kde = ek.fit(points, **POWER_LAW)
        (ours, theirs), (values, direct) = race(partial(kde.pdf, points), _direct_loop(kde), rounds=20)
        assert np.abs(values / direct - 1).max() < 1e-9
        yield within(f"`pdf` at {count:,} events", ours, "the direct loop", theirs, 1.3)
    rows = np.radians(np.column_stack([quakes.lat, quakes.lon]))
    rival = KernelDensity(bandwidth=0.01, metric="haversine", rtol=1e-8)
    (ours, theirs), (values, logs) = race(
        lambda: ek.fit(quakes, kernel="vmf", bandwidth=0.01, degree="uncut").pdf(quakes),
        lambda: rival.fit(rows).score_samples(rows),
        rounds=2,
    )
    assert np.abs(values / np.exp(logs) - 1).max() < 1e-3  # its Gaussian is flat
    yield faster("vMF of 0.01 rad: fit, and `pdf` at the 23,412 events", ours, "scikit-learn", theirs, 1)
    one = ek.fit(ek.SpherePoints(lat=[10], lon=[20]), kernel="vmf", bandwidth=0.001)
    yield timed("`healpix(16)` of one point, h = 0.001", lambda: one.healpix(16), 1)[2]


@benchmark
def uncut_maps():
    unit = _unit()
    installed = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # as an installed package comes with its bytecode
    with tempfile.TemporaryDirectory() as folder:
        for name, most in ((QUAKES, 26), ("quakes_m65_1990_2024.csv", 14)):
            command = [sys.executable, "-m", "exactkde", "map", data(name), "-o", Path(folder, "map.png")]
            (time,), _ = race(partial(subprocess.run, command, check=True, env=installed), rounds=4)
            yield _in_units(f"`exactkde map {name}`, start to end", time, unit, most)
        uncached = partial(subprocess.run, command, check=True, env=installed | {"NUMBA_CACHE_DIR": folder})
        (first,), _ = race(uncached, rounds=1)
        yield Row("Compiling, at the first map", seconds(first - time), "", "", "under 15 s", first - time < 15)


@benchmark
def uncut_errors():
    """The worst relative errors of the tree, beside direct sums and boxes."""
    rng = np.random.default_rng(1)
    for kernel in ("powerlaw", "vmf"):
        worst = np.zeros(2)
        for count in (1, 1, 1, 1, 5, 50, 500):
            points = ek.SpherePoints(**uniform_degrees(count, rng))
            kde = ek.fit(points, kernel=kernel, bandwidth=10 ** rng.uniform(-3, -0.5, count))
            grid = kde.grid(0.04 * count**0.25, box=ek.Box(lat=(-90, 90), lon=(0, 360)))
            picked = rng.integers(grid.values.size, size=20_000)
            rows, columns = np.unravel_index(picked, grid.values.shape)
            direct = kde.pdf(lat=grid.lat[rows], lon=grid.lon[columns])
            cells = kde.cells(5)
            boxes = [ek.Box(lat=(y - 2.5, y + 2.5), lon=(x - 2.5, x + 2.5)) for y in cells.lat for x in cells.lon]
            pairs = (grid.values.ravel()[picked], direct), (cells.values.ravel(), kde.probability(boxes))
            worst = np.maximum(worst, [np.max(np.abs(ours - true) / (true + 1e-280)) for ours, true in pairs])
        for job, error, stated in zip(("densities", "cells"), worst, (1e-9, 1e-6), strict=True):
            yield Row(f"Worst error of {job}, {kernel}", f"{error:.1e}", "", "", f"<= {stated:g}", error <= stated)


@benchmark
def uncut_growth():
    """Catalogues drawn from the real one's fit."""
    source = ek.fit(ek.read(data(QUAKES)), **POWER_LAW)
    countries = ek.read_regions(data("ne_110m_countries.geojson"))
    unit = _unit()
    times = {}
    for n in (10**3, 10**5, 10**6):  # the first loads the loops
        points = source.sample(n, rng=0)
        kde = ek.fit(points, **POWER_LAW)
        jobs = partial(ek.fit, points, kernel="auto"), partial(kde.cells, 0.1), partial(kde.probability, countries)
        times[n], (_, cells, _) = race(*jobs, rounds=1)
        assert abs(cells.values.sum() - 1) < 1e-7
    limits = {'`kernel="auto"`': 40, "6.48 million cells": 80, "177 countries": 80}
    for (job, most), small, large in zip(limits.items(), times[10**5], times[10**6], strict=True):
        yield _in_units(f"10^6 events: {job}", large, unit, most)
        yield within("The same", large, "10^5 events", small, 12)
