"""Reading real files of usual size, beside pandas, and how the time grows with the length of an awkward line."""

import contextlib
import io
import subprocess
import sys
from functools import partial

import pandas as pd
from harness import Row, benchmark, data, race, seconds

import exactkde as ek
from exactkde.io.text import cells, names

# Each file's points, our options, and those that pandas needs.
FILES = {
    "quakes_m65_1990_2024.csv": (1630, {}, {}),
    "quakes_m55_1965_2016.csv": (23_412, {}, {}),
    "gcmt_1976_2019.csv": (29_116, {}, {}),
    "italy_2005_2021.csv": (35_020, {}, {}),
    "la_rain_noaa_1900_2025.csv": (4470, {"where": "Precipitation>0"}, {}),
    "open_meteo_london_daily.csv": (851, {}, {"skiprows": 3}),
    "camera_traps_benin_2024.csv": (3164, {}, {}),
    "fault_strikes_california.csv": (556, {}, {}),
    "bsc5.dat": (9096, {}, {"sep": "\t", "header": None}),
}
AWKWARD = {
    "digits": lambda n: " ".join(["1" * n + "x"] * 10),
    "spaces": lambda n: "lat" + " " * (10 * n) + "lon\n1 2\n",
    "names": lambda n: "lat,lon," + ",".join(f"c{i}" for i in range(n)) + "\n1,2\n",
}


def read_afresh(source, **options):
    for remembered in (cells._is_angle_or_time, names.words, names.bare, names.is_known):
        remembered.cache_clear()
    return ek.read(source, **options)


def read_or_refuse(text):
    with contextlib.suppress(ek.InputError):
        read_afresh(io.StringIO(text))


@benchmark
def usual_files():
    for name, (count, options, theirs) in FILES.items():
        path = data(name)
        (ours, floor), (points, _) = race(partial(read_afresh, path, **options), partial(pd.read_csv, path, **theirs))
        assert len(points) == count
        limit = 0.15 + 5 * floor
        beside = f"pandas, {seconds(floor)}"
        yield Row(f"Read {name}", seconds(ours), beside, f"{ours / floor:.1f}x its time", "0.15 s + 5x", ours <= limit)
    box = "--s 0.05 --lat 31.0296 45.5515 --lon 129.4085 145.5431 --digits 50".split()
    command = [sys.executable, "-m", "exactkde", "prob", data("quakes_m65_1990_2024.csv"), *box]
    (time,), (printed,) = race(partial(subprocess.check_output, command, text=True), rounds=3)
    assert "0.04980" in printed
    yield Row("Japan to 50 digits, the whole command", seconds(time), "", "", "under 1.5 s", time < 1.5)


@benchmark
def long_lines():
    for kind, make in AWKWARD.items():
        # Both have more names than are remembered, so that a name costs the same in each.
        (short, long), _ = race(*(partial(read_or_refuse, make(n)) for n in (5000, 20_000)), rounds=2)
        beside = f"a quarter of it, {seconds(short)}"
        ratio = long / short  # 4 if linear, and 16 if quadratic
        yield Row(f"A long line of {kind}", seconds(long), beside, f"{ratio:.1f}x its time", "<= 8x", ratio <= 8)
