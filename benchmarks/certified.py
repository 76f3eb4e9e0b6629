"""The certified path and the expansion."""

import json
import math
import multiprocessing
import os
import random
import resource
import subprocess
import sys
import tempfile
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from harness import Row, benchmark, data, faster, race, seconds, uniform_degrees, within

import exactkde as ek

ROOT = Path(__file__).parents[1]
JAPAN = {"lat": ("31.0296", "45.5515"), "lon": ("129.4085", "145.5431")}
JAPAN_VALUE = "0.049807791047689888955121575213108869164677048047172"


CHILE = {"lat": ("-55.6118", "-17.58"), "lon": ("-75.6444", "-66.9599")}
BASELINE = "5f8c72f"
TWO_BOXES = f"""
import json, sys, time
import exactkde as ek
kde, found = ek.fit(ek.read(sys.argv[1]), s="0.05"), []
for box in ({JAPAN}, {CHILE}):
    start = time.perf_counter()
    value = kde.probability(ek.Box(**box), digits=int(sys.argv[2]))
    found.append((time.perf_counter() - start, str(value)))
print(json.dumps(found))
"""


def two_boxes(name, digits, folder=ROOT):
    """The times and the values of the first two certified boxes in a new process, of the package in `folder`."""
    command = [sys.executable, "-c", TWO_BOXES, str(data(name).resolve()), str(digits)]
    # An installed package comes with its bytecode.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
    return zip(*json.loads(done.stdout), strict=True)


@benchmark
def certified_box():
    from flint import fmpz_mat

    generator, rounds = random.Random(0), []
    left, right = (
        fmpz_mat(rows, columns, [generator.getrandbits(200) - 2**199 for _ in range(rows * columns)])
        for rows, columns in ((93, 1630), (1630, 186))
    )
    for _ in range(5):
        times, values = two_boxes("quakes_m65_1990_2024.csv", 50)
        assert values == (JAPAN_VALUE, "0.043288640369262223271092589533327075483596187009615")
        rounds.append([*times, race(lambda: left * right, rounds=2)[0][0]])
    first, further, floor = np.min(rounds, axis=0)
    job = "First certified box of a new process, 1,630 earthquakes, degree 92, 50 digits"
    yield within(job, first, "one `fmpz_mat` product", floor, 2.5)
    yield within("Each further certified box", further, "the same", floor, 0.15)


@benchmark
def certified_627():
    name = data("quakes_m55_1965_2016.csv").name
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", BASELINE, "exactkde"], cwd=ROOT, capture_output=True, check=True)
        subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
        ours, values = two_boxes(name, 30)
        theirs, same = two_boxes(name, 30, folder)
    first, further = np.minimum(ours, next(two_boxes(name, 30)))
    assert values == same
    yield faster("First certified box, 23,412 earthquakes, degree 627, 30 digits", first, BASELINE, theirs[0], 10)
    yield faster("Each further box", further, BASELINE, theirs[1], 10)


@benchmark
def certified_maps():
    points = ek.read(data("quakes_m55_1965_2016.csv"))
    countries = ek.read_regions(data("ne_110m_countries.geojson"))
    japan = ek.Box(**JAPAN)

    def uncut():
        return ek.fit(points, kernel="powerlaw", neighbors=1, bandwidth_km=10)

    def series():
        return ek.fit(points, s="0.05")

    def once(job):
        (time,), (result,) = race(job, rounds=1)
        return time, result

    def row(job, time, most):
        return Row(
            job, seconds(time), f"U, {seconds(unit)}", f"{time / unit:.2f} U", f"<= {most} U", time <= most * unit
        )

    ek.fit(points[:9], kernel="powerlaw", bandwidth=0.1).cells(30, digits=5)  # loads the loops
    unit, fine = once(lambda: uncut().probability(japan, digits=30))
    time, box = once(lambda: uncut().probability(japan, digits=10))
    assert fine in box
    yield row("A power law, 10 digits: a box", time, 0.1)
    time, proved = once(lambda: uncut().probability(countries, digits=10))
    assert all(abs(float(proved[name]) / value - 1) < 1e-8 for name, value in uncut().probability(countries).items())
    yield row("The same: 177 countries", time, 2)
    time, cells = once(lambda: uncut().cells(1, digits=10))
    assert abs(math.fsum(cells.values.astype(float).ravel()) - 1) < 1e-12
    yield row("The same: 64,800 cells", time, 4)
    time, cells = once(lambda: series().cells(1, digits=30))
    assert np.abs(cells.values.astype(float) - series().cells(1).values).max() < 1e-13
    yield row("Degree 627, 30 digits: 64,800 cells", time, 0.4)
    time, proved = once(lambda: series().probability(countries, digits=30))
    assert all(abs(float(proved[name]) - value) < 1e-11 for name, value in series().probability(countries).items())
    yield row("The same: 177 countries", time, 0.9)


@benchmark
def certified_workers():
    kde, japan = ek.fit(ek.read(data("quakes_m55_1965_2016.csv")), kernel="powerlaw", neighbors=2), ek.Box(**JAPAN)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        times, (shared, alone) = race(
            lambda: kde.probability(japan, digits=30, executor=pool),
            lambda: kde.probability(japan, digits=30),
            rounds=1,
        )
    assert shared == alone
    yield faster("That box for a power law, on two workers", times[0], "one core", times[1], 1.5)


@benchmark
def certified_growth():
    def certify(n):
        kde = ek.fit(ek.SpherePoints(**uniform_degrees(n)), bandwidth=0.1, degree=30)
        return lambda: abs(
            float(ek.fit(kde.points, bandwidth=0.1, degree=30).probability(box, digits=30)) - kde.probability(box)
        )

    box = ek.Box(**JAPAN)
    jobs, peaks = [certify(n) for n in (5000, 50_000)], []
    times, errors = race(lambda: max(jobs[0]() for _ in range(10)), jobs[1], rounds=3)  # equally long, so equally noisy
    assert max(errors) < 1e-13
    for n in (50_000, 100_000):  # both are long enough to use the threads
        kde = ek.fit(ek.SpherePoints(**uniform_degrees(n)), bandwidth=0.1, degree=30)
        tracemalloc.start()
        kde.probability(box, digits=30)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    yield within("Certified, 50,000 points at degree 30", times[1], "5,000 points", times[0] / 10, 11)
    ratio = peaks[1] / peaks[0]
    yield Row(
        "Working memory for 100,000 points, by `tracemalloc`",
        f"{peaks[1]:.1f} MB",
        f"50,000 points, {peaks[0]:.1f} MB",
        f"{ratio:.2f}x",
        "no growth",
        ratio < 1.1,
    )


@benchmark
def certified_legendre():
    import mpmath

    mpmath.mp.dps = 50
    for l, m in ((1000, 300), (10_000, 3000)):
        times, (ours, theirs) = race(
            lambda l=l, m=m: ek.special.assoc_legendre(l, m, "0.37", digits=50),
            lambda l=l, m=m: mpmath.legenp(l, m, mpmath.mpf("0.37")),
            rounds=3,
        )
        assert abs(ours.mid / theirs - 1) < 1e-44
        yield faster(f"Certified `assoc_legendre({l}, {m})`, 50 digits", times[0], "`mpmath.legenp`", times[1], 20)


@benchmark
def expansion():
    import mpmath

    kde = ek.fit(ek.read(data("quakes_m65_1990_2024.csv")), s="0.05")
    (time,), (value,) = race(lambda: ek.expansion.probability(kde, ek.Box(**JAPAN), digits=50), rounds=1)
    assert mpmath.nstr(value, 50) == JAPAN_VALUE
    yield Row("The Japan box by the printed sums, 50 digits", seconds(time), "", "", "under 1 min", time < 60)


@benchmark
def certified_million():
    points, japan = ek.SpherePoints(**uniform_degrees(10**6)), ek.Box(**JAPAN)
    (fit_time,), (kde,) = race(lambda: ek.fit(points, bandwidth=0.0016, degree=2000), rounds=2)
    (box_time,), (share,) = race(lambda: kde.probability(japan), rounds=1)
    yield Row("Fit 10^6 points at degree 2,000", seconds(fit_time), f"its first box, {seconds(box_time)}", "", "", None)
    (time,), (proved,) = race(lambda: kde.probability(japan, digits=30), rounds=1)
    assert abs(float(proved) - share) < 1e-13
    met = time < 900 and resource.getrusage(resource.RUSAGE_SELF).ru_maxrss < 8e9 / 1024
    yield Row("Its first certified box, 30 digits", seconds(time), "", "", "15 min and 8 GB", met)
