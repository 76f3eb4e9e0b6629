"""Forecasts and scores of made-up catalogues whose laws are known, as the field's own tools read them."""

import json
import math
import shutil
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import csep
import numpy as np
import pandas as pd
import pytest
from csep.core import poisson_evaluations
from csep.core.catalogs import CSEPCatalog
from support import quiet, real_data

import exactkde as ek
from exactkde.cli import main

FIXED = {"kernel": "powerlaw", "bandwidth_km": 20}


def catalogue(n=4000, b=1.0, step=0.1, seed=0):
    """Twenty years of events near Fiji, across the date line, complete from magnitude 4.95."""
    rng = np.random.default_rng(seed)
    times = np.datetime64("2000-01-01") + np.sort(rng.integers(0, 7305 * 86400, n)).astype("timedelta64[s]")
    sizes = 4.95 + rng.exponential(1 / (b * math.log(10)), n)
    lat, lon = rng.normal([[-18], [180]], 0.7, (2, n)).round(2) + 0.005  # pyCSEP's own rounding moves events on an edge
    return pd.DataFrame(
        {
            "time": times,
            "lat": lat,
            "lon": (lon + 180) % 360 - 180,
            "mag": (sizes / step).round() * step if step else sizes,
        }
    ).round({"lon": 3})


def as_csep(events, region):
    rows = [(b"", 0, *row) for row in zip(events.lat, events.lon, 0 * events.lat, events.mag, strict=True)]
    return CSEPCatalog(data=rows, region=region)


def run(*words):
    with pytest.raises(SystemExit) as ended:
        main(list(map(str, words)))
    return ended.value.code


@pytest.mark.parametrize("step", [0.1, 0])
def test_the_rate_and_the_b_value_are_the_catalogues_own(step):
    found = ek.forecast(catalogue(40_000, 1.2, step), years=5, step=1, **FIXED)
    assert found.rate == pytest.approx(10_000, rel=1e-12) and found.magnitudes[[0, -1]].tolist() == [4.95, 8.95]
    assert found.b_value == pytest.approx(1.2, abs=0.018)  # three standard errors; ignoring the rounding gives 1.38
    assert "40,000 events" in found.summary and "20 years" in found.summary


def test_options_choose_the_events_and_the_bins():
    events = catalogue()
    chosen = events[(events.mag > 5.45) & (events.time >= "2010")]
    found = ek.forecast(
        events, years=2, step=1, min_magnitude="5.5", start="2010-01-01", magnitudes=[6.45, 6.95], b_value=1, **FIXED
    )
    assert found.kde.n == len(chosen) and found.rate == pytest.approx(len(chosen) * 365.25 / 3652 * 2 / 10, rel=1e-12)
    assert ek.forecast(events, years=1, step=1, span=40, **FIXED).rate == 100


def test_the_first_and_the_last_day_are_whole_in_a_catalogue_of_any_order():
    times = ["2000-01-03T23:59", "2000-01-01T23:59", "", "2000-01-04T00:00", "2000-01-02T00:00"]
    events = pd.DataFrame({"time": times, "lat": [1, 2, 3, 4, 5], "lon": 0, "mag": 5.0})
    with pytest.warns(ek.ExactKDEWarning, match="1 event.* with no time"):
        found = ek.forecast(events, years=1, step=30, start="2000-01-02", end="2000-01-03", b_value=1, **FIXED)
    assert found.kde.points.lat.tolist() == [5, 1]
    assert found.rate == pytest.approx(365.25, rel=1e-12)


def test_a_minimum_in_the_incomplete_part_warns():
    events = catalogue()
    events = events[np.random.default_rng(0).random(len(events)) < (events.mag - 4.9) / 0.5]
    with pytest.warns(ek.ExactKDEWarning, match=r"incomplete.*min_magnitude=5\.[345]"):
        ek.forecast(events, years=1, step=1, min_magnitude=5, **FIXED)


def test_what_a_catalogue_lacks_has_an_option():
    events = catalogue(100)
    for column, remedy, options in (
        ("time", "--span", {"span": 20}),
        ("mag", "--b-value", {"b_value": 1, "min_magnitude": 5}),
    ):
        with pytest.raises(ek.InputError, match=remedy):
            ek.forecast(events.drop(columns=column), years=1, step=1, **FIXED)
        assert ek.forecast(events.drop(columns=column), years=1, step=1, **options, **FIXED).rate == pytest.approx(5)
    with pytest.raises(ek.InputError, match="unevenly"):
        ek.forecast(events, years=1, magnitudes=[5, 5.1, 5.5])


@pytest.mark.parametrize("region", [None, ek.Cap(lat=-18, lon=180, radius=1)], ids=["its extent", "an outline"])
def test_pycsep_finds_every_event_and_agrees_with_the_score(region, tmp_path):
    events = catalogue()
    found = ek.score(events, split="2015-01-01", step="0.1", region=region, **FIXED)
    made = ek.forecast(events, years=1826 / 365.25, end="2014-12-31", region=found.region, **FIXED)
    made.export(tmp_path / "fiji.dat")
    assert (tmp_path / "fiji.dat").stat().st_size == made.file_size
    theirs = csep.load_gridded_forecast(str(tmp_path / "fiji.dat"))
    later = as_csep(events[events.time >= "2015"], theirs.region).filter_spatial()
    assert later.event_count == found.events and (region or found.events == sum(events.time >= "2015"))
    assert theirs.event_count == pytest.approx(found.expected, rel=1e-11)
    assert poisson_evaluations.number_test(theirs, later).quantile == pytest.approx(found.number_test, abs=1e-6)
    spatial = poisson_evaluations.spatial_test(theirs, later, num_simulations=2, seed=0)
    assert spatial.observed_statistic == pytest.approx(found.spatial_likelihood, rel=1e-10)
    shares, areas = theirs.spatial_counts() / theirs.event_count, theirs.region.get_cell_area()
    cells = theirs.region.get_index_of(later.get_longitudes(), later.get_latitudes())
    assert np.exp(np.log(shares[cells] / areas[cells] * areas.sum()).mean()) == pytest.approx(found.gain, rel=1e-6)


def test_a_regional_gain_is_over_its_own_region():
    box = ek.Box(lat=(-23, -13), lon=(175, -175))
    found = ek.score(catalogue(), split="2015-01-01", region=box, kernel="vmf", bandwidth_km=15)
    truth = 100 / (2 * math.pi * math.e * 0.7**2)  # the box over a Gaussian's exp(entropy), in square degrees
    assert found.gain == pytest.approx(truth, rel=0.1) and found.bits == pytest.approx(math.log2(found.gain))
    assert found.skill.interval.low < found.gain < found.skill.interval.high and 1 < found.paper.gain < truth


def test_the_interval_allows_for_clustering():
    events = catalogue(400)
    plain, repeated = (
        ek.score(each, split="2010-01-01", **FIXED).skill.interval
        for each in (events, events.loc[events.index.repeat(10)])
    )
    assert repeated == pytest.approx(plain, rel=1e-6)


def test_events_a_year(tmp_path, capsys):
    events, west = catalogue(), ek.Box(lat=(-90, 90), lon=(0, 180))
    assert ek.per_year(events, {"west": west}, **FIXED)["west"].per_year == pytest.approx(100, rel=0.05)
    events.to_csv(path := tmp_path / "events.csv")
    assert (
        run(
            "prob",
            path,
            "--kernel",
            "vmf",
            "--bandwidth-km",
            20,
            "--cap",
            -18,
            180,
            "3km",
            "--per-year",
            "--format",
            "json",
        )
        == 0
    )
    report = json.loads(capsys.readouterr().out)
    (row,) = report["regions"]
    assert row["per_year"] == pytest.approx(200 * row["probability"]) and "independent" in report["note"]
    assert row["at_least_one"] == pytest.approx(1 - math.exp(-row["per_year"]))


def test_a_full_disk_is_refused_first(tmp_path, monkeypatch, capsys):
    catalogue(100).to_csv(path := tmp_path / "events.csv")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1000))
    assert run("forecast", path, "--years", 1, "-o", tmp_path / "out.dat") == 2
    said = capsys.readouterr()
    assert " MB" in said.out and "the disk has" in said.err and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_forecast_leaves_no_file(how, tmp_path):
    catalogue(100).to_csv(path := tmp_path / "events.csv")
    words = "--years 1 --lat -90 90 --step 0.25 --kernel powerlaw --bandwidth 1 -o".split()
    with subprocess.Popen(
        [sys.executable, "-m", "exactkde", "forecast", path, *words, tmp_path / "out.dat"]
    ) as process:
        while process.poll() is None and len(list(tmp_path.iterdir())) < 2:
            time.sleep(0.01)
        process.send_signal(how)
    assert process.returncode == 130 and list(tmp_path.iterdir()) == [path]


def test_rates_are_written_to_thirteen_digits(tmp_path):
    cells = ek.fit(ek.SpherePoints(lat=[0], lon=[0]), kernel="vmf", bandwidth=0.08, degree="uncut").cells(10)
    ek.export(cells, tmp_path / "tails.dat", rate=1, b_value=1, magnitudes=[5])
    assert np.loadtxt(tmp_path / "tails.dat")[:, 8] == pytest.approx(cells.values.T.ravel(), rel=1e-12, abs=0)
    assert cells.values.min() < 1e-100


@quiet
def test_the_papers_catalogue():
    found = ek.forecast(real_data("quakes_m65_1990_2024.csv"), years=5, step=10)
    assert found.expected == pytest.approx(1630 / 35 * 5, rel=1e-4) and 0.9 < found.b_value < 1.2
