"""The skill of forecasts, and the standard global one, which needs 15 GB in the temporary folder."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import Row, benchmark, data, timed

import exactkde as ek

SPLITS = [  # the file, the first and the last year that are scored, and the gain to reach
    ("quakes_m55_1965_2016.csv", 2005, 2016, 22.05),
    ("quakes_m55_1965_2016.csv", 1990, 2000, None),
    ("gcmt_1976_2019.csv", 2005, 2013, 21.6),
    ("gcmt_1976_2019.csv", 2015, 2018, None),
    ("italy_2005_2021.csv", 2019, 2021, 2800),
    ("italy_2005_2021.csv", 2017, 2018, None),  # from the middle of a sequence
]


@benchmark
def declustered_skill():
    globe = ek.Box(lat=(-90, 90), lon=(-180, 180))
    for name, first, last, least in SPLITS:
        options = {"split": f"{first}-01-01", "end": f"{last}-12-31", "region": globe}
        plain, weighed = (ek.score(data(name), decluster=each, **options).gain for each in (False, None))
        job = f"Gain of `score`, {name}, {first} to {last}"
        verdict = ("", None) if least is None else (f">= {least}", weighed >= least)
        yield Row(job, f"{weighed:,.2f}", f"equal weights, {plain:,.2f}", f"{weighed / plain:.2f}x", *verdict)


@benchmark
def global_forecast():
    words = [
        "forecast",
        data("quakes_m55_1965_2016.csv"),
        *"--years 5 --step 0.1 --magnitudes 5.95:8.95:0.1 -o".split(),
    ]
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "exactkde", *words, path := Path(folder, "global.dat")]
        job = "`exactkde forecast`, 6.48 million cells by 31 bins, start to end"
        _, _, row = timed(job, lambda: subprocess.run(command, check=True, capture_output=True), 180)
        with path.open("rb") as file:
            width, size = len(file.readline()), path.stat().st_size
            file.seek(size - width)
            assert size == width * 6_480_000 * 31
            assert np.array(file.read().split(), dtype=float)[[0, 2, 6]].tolist() == [179.9, 89.9, 8.95]
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    yield row._replace(result=f"{size / 1e9:.1f} GB written")
    yield Row("Its peak memory", f"{peak:.2f} GB", "", "", "under 3 GB", peak < 3)
