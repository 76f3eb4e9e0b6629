"""Uncut fits on real catalogues: kernel="auto", its skill, and what a map and a table of countries cost."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import Row, benchmark, data, faster, race, seconds, timed, within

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


@benchmark
def auto_time():
    quakes = ek.read(data(QUAKES))
    kde, _, row = timed('Fit 23,412 earthquakes with `kernel="auto"`', lambda: ek.fit(quakes, kernel="auto"), 20)
    assert kde.kernel == "powerlaw"
    yield row
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "exactkde", "map", data(QUAKES), "-o", Path(folder, "map.png")]
        yield timed("`exactkde map`, start to end", lambda: subprocess.run(command, check=True), 30)[2]


@benchmark
def uncut_cells():
    kde, rng = ek.fit(ek.read(data(QUAKES)), **POWER_LAW), np.random.default_rng(0)
    cells, time, row = timed("Power law, per-point bandwidths: 6.48 million cells", lambda: kde.cells(0.1), 20)
    yield row._replace(target="under 20 s and 3 GB")
    picked = np.unravel_index([*rng.integers(cells.values.size, size=300), cells.values.argmax()], cells.values.shape)
    places = list(zip(cells.lat[picked[0]], cells.lon[picked[1]], strict=True))
    assert np.abs(cells.values[picked] / _direct_cells(kde, places, 0.1, 10) - 1).max() < 1e-6
    assert abs(cells.values.sum() - 1) < 1e-8
    (direct,), _ = race(lambda: _direct_cells(kde, places, 0.1, 2), rounds=3)
    yield faster(
        "The same", time, "the direct sum at 4 nodes a cell, from 301 cells", direct / 301 * cells.values.size, 100
    )


@benchmark
def uncut_countries():
    kde, countries = ek.fit(ek.read(data(QUAKES)), **POWER_LAW), ek.read_regions(data("ne_110m_countries.geojson"))
    (time,), (found,) = race(lambda: kde.probability(countries), rounds=3)
    assert min(found.values()) > 0
    assert abs(found["Japan"] + kde.probability(~countries["Japan"]) - 1) < 1e-9
    yield Row("Power law, per-point bandwidths: 177 countries", seconds(time), "", "", "under 5 s", time < 5)


@benchmark
def uncut_growth():
    """Catalogues drawn from the real one's fit."""
    source, countries = ek.fit(ek.read(data(QUAKES)), **POWER_LAW), ek.read_regions(data("ne_110m_countries.geojson"))
    times = {}
    for n in (10**5, 10**6):
        points = source.sample(n, rng=0)
        kde = ek.fit(points, **POWER_LAW)
        jobs = (
            lambda p=points: ek.fit(p, kernel="auto"),
            lambda k=kde: k.cells(0.1),
            lambda k=kde: k.probability(countries),
        )
        times[n], (_, cells, _) = race(*jobs, rounds=1)
        assert abs(cells.values.sum() - 1) < 1e-7
    for job, small, large in zip(
        ('`kernel="auto"`', "6.48 million cells", "177 countries"), *times.values(), strict=True
    ):
        yield within(f"10^6 events: {job}", large, "10^5 events", small, 15)
