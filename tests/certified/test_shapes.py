"""Certified shapes, grids and uncut fits, against the reference values, the plain balls and the expansion."""

import json
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from fractions import Fraction

import mpmath
import plain
import pytest
from flint import arb
from support import DATA, assert_encloses, fraction, quiet, scattered

import exactkde as ek
from exactkde.certified.series import means, sphere

pytestmark = quiet
CASES = json.loads((DATA / "kernels.json").read_text())
BOX = ek.Box(lat=("-20.5", 47), lon=(100, "-150.25"))
FITS = {
    "series": ek.fit(scattered(5, weighted=True), bandwidth="0.3", degree=9),
    "power law": ek.fit(scattered(3), kernel="powerlaw", neighbors=1, background="0.1"),
    "vmf": ek.fit(ek.SpherePoints(lat=[10, 90, 20], lon=[180, 0, 170]), kernel="vmf", bandwidth=["0.01", "0.3", 2]),
}


def ring(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['kernel']} {case['bandwidth_km']}")
def test_all_32_digits_of_the_reference(case):
    points = ek.SpherePoints(lat=case["lat"], lon=case["lon"], weights=case["weights"])
    kde = ek.fit(points, kernel=case["kernel"], bandwidth_km=case["bandwidth_km"], degree=case.get("degree"))
    for job in case["jobs"]:
        if "ring" in job:
            proved = kde.probability(ek.Polygon(job["ring"]), digits=32)
            second = ek.expansion.probability(kde, ek.Polygon(job["ring"]), digits=20)
        else:
            place = {"lat": job["lat"], "lon": job["lon"]}
            proved, second = kde.pdf(**place, digits=32), ek.expansion.pdf(kde, **place, digits=20)
        assert Decimal(str(proved)) == Decimal(job["value"])
        assert abs(fraction(second) / Fraction(job["value"]) - 1) < 1e-20


def test_far_tails_have_their_own_digits():
    circle = ek.fit(ek.CirclePoints(degrees=[0]), kernel="vmf", bandwidth="0.04", degree="uncut")
    assert str(circle.probability(ek.Arc(degrees=(40, 50)), digits=10)) == "7.763092432e-66"
    far = ~ek.Arc(degrees=(-140, 150))
    assert_encloses(circle.probability(far, digits=10), ek.expansion.probability(circle, far, digits=35))
    kde = ek.fit(ek.SpherePoints(lat=["35.1"], lon=["139.3"]), kernel="vmf", bandwidth_km="0.01")
    with mpmath.workdps(80):
        kappa = mpmath.mpf(637_100) ** 2
        expected = mpmath.exp(-2 * kappa * mpmath.sin(mpmath.mpf("0.3") / 6371) ** 2)
    assert_encloses(kde.probability(~ek.Cap(lat="35.1", lon="139.3", km="0.6"), digits=20), expected)


@pytest.mark.parametrize("fit", FITS)
def test_grids_and_cells_are_their_points_and_boxes(fit, tmp_path):
    kde, box = FITS[fit], ek.Box(lat=("89.7", 90), lon=("179.9", "-179.9"))
    cells, grid = kde.cells(0.1, box=box, digits=25), kde.grid("0.1", box=box, digits=25)
    assert cells.values.shape == (3, 2) and grid.values.shape == (4, 3)
    assert str(cells.values[0, 1]) == str(kde.probability(ek.Box(lat=("89.7", "89.8"), lon=(180, "180.1")), digits=25))
    assert str(grid.values[1, 2]) == str(kde.pdf(lat="89.8", lon="-179.9", digits=25))
    assert abs(sum(fraction(each.mid) for each in kde.cells(90, digits=25).values.ravel()) - 1) < 1e-25
    ek.export(cells, tmp_path / "cells.csv")
    assert f"89.75,180.05,{cells.values[0, 1]}\n" in (tmp_path / "cells.csv").read_text()
    with pytest.raises(ek.InputError, match=r"\.csv"):
        ek.export(cells, tmp_path / "cells.nc")


@pytest.mark.parametrize("degree", [20, "uncut"])
def test_grids_and_cells_on_the_circle(degree):
    kde = ek.fit(ek.CirclePoints(degrees=["10.1", 200]), kernel="vmf", bandwidth="0.5", degree=degree)
    assert str(kde.cells(120, digits=25).values[1]) == str(kde.probability(ek.Arc(degrees=(-60, 60)), digits=25))
    assert str(kde.grid("100.1", digits=25).values[3]) == str(kde.pdf(degrees="120.3", digits=25))


@pytest.mark.parametrize("degree", [0, 1, 2, 3, 30, 61])
@pytest.mark.parametrize("gridded", [False, True])
def test_every_route_encloses_the_plain_balls(degree, gridded, monkeypatch):
    for module in (means, sphere):
        monkeypatch.setattr(module, "seconds", lambda *_: (1, 0) if gridded else (0, 1))
    kde, place = ek.fit(scattered(6, weighted=True), bandwidth="0.06", degree=degree), scattered(1, seed=1)
    polygon = ek.Polygon(ring(100, "-20.5", "209.75", 47))
    pairs = [(kde.probability(each, digits=30), plain.probability(kde, BOX)) for each in (BOX, polygon)]
    for proved, truth in [*pairs, (kde.pdf(place, digits=30)[0], plain.density(kde, place))]:
        assert_encloses(proved, mpmath.mp.make_mpf(arb(truth.mid())._mpf_))


def test_workers_give_the_very_same_enclosure_even_if_one_dies(monkeypatch):
    monkeypatch.setattr(means, "seconds", lambda *_: (1, 0))
    jobs = [
        lambda **pool: ek.fit(scattered(9000), bandwidth=0.1, degree=20).probability(BOX, digits=20, **pool),
        lambda **pool: ek.fit(scattered(600), kernel="powerlaw", neighbors=2).pdf(lat=1, lon=2, digits=20, **pool),
    ]
    alone = [job() for job in jobs]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert [job(executor=pool) for job in jobs] == alone
        pool.submit(os._exit, 1).exception()
        with pytest.warns(ek.ExactKDEWarning, match="worker died"):
            assert [job(executor=pool) for job in jobs] == alone


def test_a_cut_series_with_bandwidths_of_its_own_is_refused():
    kde = ek.fit(scattered(2), kernel="vmf", bandwidth=[0.5, 0.6], degree=30)
    with pytest.raises(ek.InputError, match="uncut"):
        kde.probability(BOX, digits=5)


def test_an_exact_step_is_not_moved_to_fit_the_box():
    kde = FITS["series"]
    for step in ("1", 1.0):
        grid = kde.grid(step, box=ek.Box(lat=(0, "2.00000000002"), lon=(0, 1)), digits=25)
        assert str(grid.values[2, 0]) == str(kde.pdf(lat=2, lon=0, digits=25))
    top = kde.cells(1, box=ek.Box(lat=("88.00000000000000000001", 90), lon=(0, 1)), digits=25).values[1, 0]
    assert str(top) == str(kde.probability(ek.Box(lat=("89.00000000000000000001", 90), lon=(0, 1)), digits=25))
