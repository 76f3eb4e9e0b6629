"""Counts give what the repeated rows give, by every way in."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import exactkde as ek
from exactkde.cli import main

DIRECTIONS = np.arange(0, 360, 10)
HOURS = np.round(900 * np.exp(4 * (np.cos(np.radians(DIRECTIONS - 250)) - 1))).astype(int)  # some are 0
WINDS = pd.DataFrame({"direction": DIRECTIONS, "hours": HOURS})
ARC = ek.Arc(degrees=(220, 280))
PLACES = {"lat": ["35.8", "38.4", "-20", "34.5"], "lon": ["140", "136.1", "-70", "145.2"], "weights": [1, 2, 9, "0.5"]}
COUNTS = [30, 10, 0, 70]
BOX = ek.Box(lat=(33, 37), lon=(138, 146))


def repeated(columns, counts):
    return {
        name: [each for each, n in zip(row, counts, strict=True) for _ in range(n)] for name, row in columns.items()
    }


@pytest.mark.parametrize(
    "options",
    [{"s": "0.5"}, {"kernel": "vmf", "bandwidth": "0.1"}, {"kernel": "powerlaw", "neighbors": 1, "bandwidth_km": 50}],
)
def test_proofs_intervals_and_saved_fits(options, tmp_path):
    table = ek.fit(ek.SpherePoints(**PLACES, counts=COUNTS), **options)
    rows = ek.fit(ek.SpherePoints(**repeated(PLACES, COUNTS)), **options)
    ek.save(table, tmp_path / "fit.ekde")
    for kde in (table, ek.load(tmp_path / "fit.ekde")):
        assert (kde.n, kde.degree) == (110, rows.degree)
        assert str(kde.probability(BOX, digits=20)) == str(rows.probability(BOX, digits=20))
        assert tuple(kde.interval(BOX)) == pytest.approx(tuple(rows.interval(BOX)), abs=1e-9)


def test_a_column_of_counts_is_read_and_its_zeros_left_out():
    points = ek.read(WINDS, counts="hours")
    kde = ek.fit(points, kernel="auto")
    assert kde.n == HOURS.sum()
    assert f"{np.sum(HOURS == 0)} with a count of 0" in str(points.provenance)
    rows = ek.fit(ek.CirclePoints(degrees=np.repeat(DIRECTIONS, HOURS)), kernel="auto")
    assert kde.probability(ARC) == pytest.approx(rows.probability(ARC), rel=1e-9)
    assert kde.probability(ARC) == pytest.approx(0.68, abs=0.02)  # von Mises with kappa = 4


@pytest.mark.parametrize("cell", ["2.5", "-1", "3.0000000000000000001"])
def test_what_is_no_count_is_refused_with_its_line(cell):
    with pytest.raises(ek.InputError, match=r"line 3.*not a whole number.*weights="):
        ek.read(io.StringIO(f"direction,n\n10,4\n20,{cell}\n"), counts="n")


def test_weights_that_look_like_counts_get_one_warning():
    with pytest.warns(ek.ExactKDEWarning, match="counts=") as heard:
        ek.fit(ek.read(WINDS, weights="hours"), kernel="auto")
    assert len(heard) == 1
    ek.fit(ek.read(WINDS, weights="hours"), bandwidth="0.2")  # the density is then the same
    ek.fit(ek.CirclePoints(degrees=DIRECTIONS, weights=HOURS / HOURS.sum()), s=1)


def test_dask_reads_them():
    dask = pytest.importorskip("dask.dataframe")
    kde = ek.fit_dask(dask.from_pandas(WINDS, npartitions=9), degrees="direction", counts="hours", s=1)
    rows = ek.fit(ek.CirclePoints(degrees=np.repeat(DIRECTIONS, HOURS)), s=1)
    assert (kde.n, kde.degree) == (rows.n, rows.degree)
    assert kde.probability(ARC) == pytest.approx(rows.probability(ARC), rel=1e-12)


def test_the_command_gives_groups_their_counts_and_rates(tmp_path, capsys):
    text = "lat,lon,n,site\n10,20,0,b\n10,20,30,a\n11,21,10,a\n-40,100,5,b\n"
    (tmp_path / "sites.csv").write_text(text)
    fitting = ["--counts-column", "n", "--by", "site", "--kernel", "vmf", "--bandwidth-km", "100"]
    asking = ["--lat", "-90", "90", "--lon", "-180", "180", "--per-year", "--span", "5", "--format", "json"]
    with pytest.raises(SystemExit) as ended:
        main(["prob", str(tmp_path / "sites.csv"), *fitting, *asking])
    assert not ended.value.code
    rates = {row["group"]: row["per_year"] for row in json.loads(capsys.readouterr().out)["regions"]}
    assert rates == pytest.approx({"a": 8, "b": 1}, rel=1e-9)


def test_a_catalogue_counts_each_event():
    table = pd.DataFrame({"lat": [10, 11, -40], "lon": [20, 21, 100], "n": [30, 10, 0]})
    options = {"counts": "n", "span": 4, "kernel": "vmf", "bandwidth_km": 100}
    assert ek.per_year(table, ek.Cap(lat=10, lon=20, km=3000), **options).per_year == pytest.approx(10, rel=1e-9)
    with pytest.raises(ek.LimitError, match="weights="):
        ek.per_year(table.assign(n=10**14), BOX, **options)
