"""Write the simulated files of the start for ecologists."""

import datetime as dt
from pathlib import Path

import numpy as np

DATASETS = Path(__file__).parents[1] / "exactkde" / "datasets"
START = dt.datetime(2024, 4, 1)
PEAKS = {"fox": ([22.5, 4], 2.2, 140), "hare": ([19.5, 5.5], 1.4, 170), "squirrel": ([8.5, 15], 2, 110)}


def camera(rng):
    """Each species has two peaks of activity, in hours, and a visit gives a few frames."""
    rows = []
    for species, (peaks, spread, visits) in PEAKS.items():
        for hour in rng.normal(rng.choice(peaks, visits), spread):
            arrival = START + dt.timedelta(days=int(rng.integers(1, 90)), hours=hour)
            seconds = np.cumsum(rng.integers(1, 8, rng.geometric(0.4))).tolist()
            rows += [f"{arrival + dt.timedelta(seconds=each):%Y-%m-%dT%H:%M:%S},{species}" for each in seconds]
    return ["time,species", *sorted(rows)]


def collar(rng):
    """A fix every six hours: 40% at a den, and the rest in two foraging grounds. Offsets are in kilometres."""
    grounds = rng.choice(3, 600, p=[0.4, 0.4, 0.2])
    centres = np.array([[0, 0], [0.3, 0.6], [-0.9, -1.6]])
    north, east = rng.normal(centres[grounds], np.array([0.04, 0.7, 0.4])[grounds, None]).T
    times = (START + dt.timedelta(hours=6 * index) for index in range(len(grounds)))
    fixes = zip(times, 52 + north / 111.2, 10 + east / 68.5, strict=True)
    return ["time,lat,lon", *(f"{time:%Y-%m-%dT%H:%M},{lat:.5f},{lon:.5f}" for time, lat, lon in fixes)]


if __name__ == "__main__":
    for make in (camera, collar):
        (DATASETS / f"made_up_{make.__name__}.csv").write_text("\n".join(make(np.random.default_rng(0))) + "\n")
