"""The float64 path beside its peers and its floors."""

import compileall
import json
import subprocess
import sys
from functools import partial
from pathlib import Path

import ducc0
import numpy as np
from harness import Row, benchmark, data, faster, race, seconds, uniform_degrees, within

import exactkde as ek


@benchmark
def global_grid():
    from sklearn.neighbors import KernelDensity

    quakes = ek.read(data("quakes_m65_1990_2024.csv"))
    lat, lon = quakes.lat, quakes.lon

    def ours():
        return ek.fit(ek.SpherePoints(lat=lat, lon=lon), s="0.05").grid(step=1)

    (time,), (grid,) = race(ours, rounds=50)
    nodes = np.radians(np.stack(np.meshgrid(grid.lat, grid.lon, indexing="ij"), axis=-1).reshape(-1, 2))
    model = KernelDensity(bandwidth=0.03, metric="haversine", rtol=1e-8, atol=1e-12)
    (theirs,), (scores,) = race(lambda: model.fit(np.radians(np.c_[lat, lon])).score_samples(nodes), rounds=2)
    assert abs(grid.values[0, 0] - 0.000134526604091914) < 1e-12
    assert np.corrcoef(np.exp(scores), grid.values.ravel())[0, 1] > 0.9  # the kernels differ
    yield faster("Fit 1,630 earthquakes at degree 92, and a 1 degree grid", time, "scikit-learn", theirs, 400)


@benchmark
def million_points():
    points, threads = uniform_degrees(10**6), ek.set_threads(None)
    locations = np.radians(np.c_[90 - points["lat"], points["lon"] % 360])
    options = {"map": np.full((1, 10**6), 1e-6), "loc": locations, "spin": 0, "lmax": 795, "epsilon": 3e-13}
    times, (kde, alm) = race(
        lambda: ek.fit(ek.SpherePoints(**points), bandwidth=0.004, degree=795),
        lambda: ducc0.sht.adjoint_synthesis_general(**options, nthreads=threads),
        rounds=9,
    )
    assert np.abs(kde.coefficients[:20] - alm[0, :20]).max() < 1e-11
    yield within("Fit 10^6 points at degree 795, from degrees", times[0], "bare ducc0 transform", times[1], 1.2)


@benchmark
def cells():
    quakes, threads = ek.read(data("quakes_m55_1965_2016.csv")), ek.set_threads(None)
    fits = [ek.fit(quakes, bandwidth=0.005, degree=627) for _ in range(8)]  # each with nothing cached
    options = {
        "alm": fits.pop().coefficients[None],
        "spin": 0,
        "lmax": 627,
        "geometry": "F1",
        "ntheta": 1800,
        "nphi": 3600,
    }
    times, (grid, _) = race(
        lambda: fits.pop().cells(step=0.1), lambda: ducc0.sht.synthesis_2d(**options, nthreads=threads), rounds=7
    )
    assert abs(grid.values.sum() - 1) < 1e-12
    yield within("0.1 degree global cells at degree 627", times[0], "bare `synthesis_2d`", times[1], 2.5)


@benchmark
def timing_study():
    def ours(points):
        kde = ek.fit(ek.SpherePoints(**points), s=1, r=6)
        box = ek.Box.from_angles(theta=("pi/4", "3pi/4"), phi=("-pi/2", "pi/2"))
        return kde, box, kde.probability(box)

    for n in (1000, 10_000):
        job = partial(ours, uniform_degrees(n))
        kde, box, value = job()
        times, (_, other) = race(
            partial(race, job, rounds=20), partial(ek.studies.numerical_probability, kde, box), rounds=3
        )
        assert abs(value - other) < 1e-8
        yield faster(
            f"Fit and one box, the paper's timing study, n = {n:,}", times[0] / 20, "SciPy `dblquad`", times[1], 100
        )


@benchmark
def many_boxes():
    kde, rng = ek.fit(ek.read(data("quakes_m65_1990_2024.csv")), s="0.05"), np.random.default_rng(0)
    boxes = [ek.Box(lat=sorted(rng.uniform(-90, 90, 2)), lon=rng.uniform(-180, 180, 2)) for _ in range(10_000)]
    (time,), (together,) = race(lambda: kde.probability(boxes))
    assert np.abs(together[::100] - [kde.probability(box) for box in boxes[::100]]).max() < 1e-13
    yield Row("10,000 boxes at degree 92", seconds(time), "", "", "under 0.5 s", time < 0.5)


@benchmark
def countries():
    kde, path = ek.fit(ek.read(data("quakes_m65_1990_2024.csv")), s="0.05"), data("ne_110m_countries.geojson")
    (time,), (found,) = race(lambda: kde.probability(ek.read_regions(path)), rounds=3)
    reference = json.loads((Path(__file__).parents[1] / "tests/data/countries.json").read_text())
    assert len(found) == 177 and all(abs(found[name] - value) < 1e-11 for name, value in reference.items())
    yield Row("Read 177 countries and integrate each, degree 92", seconds(time), "", "", "under 1 s", time < 1)


@benchmark
def circle():
    from arviz_stats.base import array_stats
    from scipy.special import i0e

    angles, kappa = np.random.default_rng(0).vonmises(1, 2, 10**5), 400.0
    at = (np.arange(1000) + 0.5) * 2 * np.pi / 1000 - np.pi

    def direct():
        return np.array([np.exp(kappa * (np.cos(x - angles) - 1)).mean() for x in at]) / (2 * np.pi * i0e(kappa))

    def ours():
        return ek.fit(ek.CirclePoints(radians=angles), kernel="vmf", bandwidth=kappa**-0.5).pdf(radians=at)

    def arviz(bins):
        grid, density, _ = array_stats.kde_circular(angles, bw=kappa, grid_len=bins)
        return np.interp(at, grid, density, period=2 * np.pi)

    (theirs,), (truth,) = race(direct, rounds=2)
    (time,), (values,) = race(ours, rounds=30)
    assert np.abs(values - truth).max() < 1e-12
    yield faster(
        "Circle: fit 10^5 angles and evaluate 1,000, vMF, error below 1e-12", time, "direct NumPy sum", theirs, 100
    )
    for bins in (1000, 64_000):  # it bins the data, and no number of bins reaches our accuracy
        (theirs,), (values,) = race(lambda bins=bins: arviz(bins), rounds=10)
        row = faster(
            "The same", time, f"ArviZ with {bins:,} bins (error {np.abs(values - truth).max():.0e})", theirs, 1
        )
        yield row if bins > 1000 else row._replace(target="", met=None)


@benchmark
def legendre_table():
    from scipy.special import sph_legendre_p_all

    x = np.linspace(-1, 1, 100)
    times, (ours, theirs) = race(
        lambda: ek.special.assoc_legendre_table(600, x, normalized=True),
        lambda: sph_legendre_p_all(600, 600, np.arccos(x)),
        rounds=3,
    )
    assert np.abs(ours[::7] - theirs[0, ::7, :601]).max() < 1e-9
    yield faster("Float table of P_l^m, degree 600 at 100 points", times[0], "SciPy `sph_legendre_p_all`", times[1], 2)


@benchmark
def importing():
    def run(code):
        return lambda: subprocess.run([sys.executable, "-c", code], check=True)

    compileall.compile_dir(Path(ek.__file__).parent, quiet=1)  # as pip does on installing
    times, _ = race(run("import exactkde"), run("from exactkde import fit"), run("import numpy"), rounds=15)
    yield within("`import exactkde`", times[0], "`import numpy`", times[2], 2)
    row = within("`from exactkde import fit`, which loads the float path", times[1], "the same", times[2], 2)
    yield row._replace(target="", met=None)
