"""The standard global forecast, written to a temporary folder. It needs 15 GB there."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import Row, benchmark, data, timed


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
