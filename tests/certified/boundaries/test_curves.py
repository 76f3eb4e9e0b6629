"""Certified polygons, against boxes, identities and the expansion."""

import warnings
from fractions import Fraction

import numpy as np
import pytest
from support import assert_encloses, fraction, quiet, real_data, reference_fit, scattered

import exactkde as ek
from exactkde.cli import main
from exactkde.geometry.regions.polygons import great_circles, rings

pytestmark = quiet
FITS = {
    "series": ek.fit(scattered(5, weighted=True), bandwidth="0.3", degree=9),
    "power law": ek.fit(scattered(3), kernel="powerlaw", neighbors=1, background="0.1"),
    "vmf": ek.fit(ek.SpherePoints(lat=[10, 90, 20], lon=[180, 0, 170]), kernel="vmf", bandwidth=["0.01", "0.3", 2]),
}


def ring(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


def parts(*rings, **options):
    return ek.Polygon({"type": "MultiPolygon", "coordinates": rings}, **options)


THIN = "10.0000000000000000000001"
with warnings.catch_warnings(action="ignore"):
    BOW = ek.Polygon([(0, 0), (10, 0), (10, 20), (20, 20), (20, 10), (0, 10)])
SAME_AS_BOXES = {
    "across the date line": (ek.Polygon(ring(170, 10, -170, 20), wrap=True), [(170, 10, 190, 20)]),
    "cut at the date line": (
        parts([ring(170, 10, 180, 20)], [ring(-180, 5, -170, 20)]),
        [(170, 10, 180, 20), (180, 5, 190, 20)],
    ),
    "round a pole": (ek.Polygon([(x, "70.1") for x in (0, 120, -120)], wrap=True), [(-180, "70.1", 180, 90)]),
    "the south pole": (ek.Polygon(ring(-180, -90, 180, -60)), [(-180, -90, 180, -60)]),
    "a hole": (parts([ring(0, 0, 30, 30), ring(0, 10, 30, 20)[::-1]]), [(0, 0, 30, 10), (0, 20, 30, 30)]),
    "overlaps": (parts([ring(0, 0, 20, 20)], [ring(10, 10, 30, 20)]), [(0, 0, 20, 20), (20, 10, 30, 20)]),
    "an overlap that floats miss": (parts([ring(0, 0, THIN, 9)], [ring(10, 0, 20, 9)]), [(0, 0, 20, 9)]),
    "a gap that floats miss": (parts([ring(0, 0, 10, 9)], [ring(THIN, 0, 20, 9)]), [(0, 0, 10, 9), (THIN, 0, 20, 9)]),
    "a ring that crosses itself": (BOW, [(0, 0, 10, 10), (10, 10, 20, 20)]),
    "half a turn, wrapped": (ek.Polygon(ring("76.1", 0, "256.1", 50), wrap=True), [("76.1", 0, "256.1", 50)]),
    "just over half a turn": (ek.Polygon(ring(-170, 0, THIN, 50), wrap=True), [(THIN, 0, -170, 50)]),
    "a hemisphere": (ek.Polygon([(0, 0), (120, 0), (240, 0)], edges="great-circle"), [(0, 0, 360, 90)]),
    "more than a turn": (
        ek.Polygon([(0, 0), (170, 0), (340, 0), (400, 0), (400, 5), (230, 5), (60, 5), (0, 5)]),
        [(0, 0, 360, 5)],
    ),
    "an octant": (ek.Polygon([(90, 0), (180, 0), (7, 90)], edges="great-circle"), [(90, 0, 180, 90)]),
    "a lune": (
        ek.Polygon([(170, 0), (0, 90), (0, 90), (-175, 0), (5, -90)], edges="great-circle"),
        [(170, -90, 185, 90)],
    ),
}


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("name", SAME_AS_BOXES)
def test_polygons_that_are_boxes(fit, name):
    kde, (polygon, boxes) = FITS[fit], SAME_AS_BOXES[name]
    pieces = kde.probability([ek.Box(lat=(s, n), lon=(w, e)) for w, s, e, n in boxes], digits=35)
    expected = sum(fraction(each.mid) for each in pieces)
    inside, outside = kde.probability([polygon, ~polygon], digits=30)
    assert abs(fraction(inside.mid) / expected - 1) < 1e-30 and abs(fraction(outside.mid) + expected - 1) < 1e-30
    assert kde.probability(polygon) == pytest.approx(float(expected), rel=1e-9, abs=1e-11 * (fit == "series"))


def test_slanting_edges_that_cross_count_once():
    kde, first, second = FITS["series"], [(0, 0), (40, 0), (20, 30)], [(0, 20), (20, -10), (40, 20)]
    third = Fraction(1, 3)
    shared = [(40 * third, 0), (80 * third, 0), (100 * third, 10), (80 * third, 20), (40 * third, 20), (20 * third, 10)]
    a, b, both, union = (
        fraction(p.mid)
        for p in kde.probability([*map(ek.Polygon, (first, second, shared)), parts([first], [second])], digits=40)
    )
    assert abs((a + b - both) / union - 1) < 1e-38


@pytest.mark.parametrize("fit", FITS)
def test_a_polygon_of_everything_and_rtol(fit):
    kde, everything = FITS[fit], ek.Polygon(ring(-180, -90, 180, 90))
    assert [str(each) for each in kde.probability([everything, ~everything], digits=3)] == ["1.00", "0"]
    assert kde.probability(everything) == pytest.approx(1, rel=1e-13, abs=0)
    triangle = ek.Polygon([(0, 0), (40, 85), (-50, 70)], edges="great-circle")
    assert kde.probability(triangle, rtol=2e-16) == float(kde.probability(triangle, digits=25))


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("edges", ["straight", "great-circle"])
def test_polygons_against_the_expansion(fit, edges):
    polygon = parts([[(150, -5), (200, 10), (170, 60)], [(170, 10), (180, 15), (172, 20)]], edges=edges)
    assert_encloses(FITS[fit].probability(polygon, digits=8), ek.expansion.probability(FITS[fit], polygon, digits=33))


def test_geojson_corners_are_the_decimals_as_written(tmp_path, capsys):
    (tmp_path / "one.csv").write_text("lat,lon\n0.3,0.2\n")
    (tmp_path / "one.geojson").write_text(
        '{"type":"Polygon","coordinates":[[[0.1,0.1],[0.7,0.1],[0.7,0.9],[0.1,0.9],[0.1,0.1]]]}'
    )
    job = [
        str(tmp_path / "one.csv"),
        "--kernel",
        "powerlaw",
        "--bandwidth-km",
        "30",
        "--regions",
        str(tmp_path / "one.geojson"),
    ]
    for command in (["prob", *job, "--digits", "30"], ["verify", *job, "--digits", "20"]):
        with pytest.raises(SystemExit) as ended:
            main(command)
        assert ended.value.code == 0
    kde = ek.fit(ek.read(tmp_path / "one.csv"), kernel="powerlaw", bandwidth_km=30)
    assert str(kde.probability(ek.Box(lat=("0.1", "0.9"), lon=("0.1", "0.7")), digits=30)) in capsys.readouterr().out


def test_real_countries():
    kde, countries = reference_fit("earthquakes"), ek.read_regions(real_data("ne_110m_countries.geojson"))
    some = {name: countries[name] for name in ("Japan", "Fiji", "Antarctica", "Sudan", "South Africa", "Russia")}
    proved = kde.probability(some, digits=20)
    np.testing.assert_allclose(
        list(map(float, proved.values())), list(kde.probability(some).values()), rtol=0, atol=1e-14
    )


SPECK = ring(10, 10, "10.0005", "10.0005")
TANGLES = {
    "a part inside another": [[ring(0, 0, 40, 40)], [SPECK]],
    "the same hole twice": [[ring(0, 0, 60, 60), SPECK, SPECK]],
    "a hole that leaves its part": [[ring(0, 0, 10, 20), ring(5, 5, THIN, 10)]],
    "a sliver in both parts": [[ring(0, 0, THIN, 10)], [ring(10, 0, 20, 10)]],
    "a part inside another, on its edge": [[ring(0, 0, 40, 40)], [[(0, 1), (1, 2), (0, 3)]]],
    "parts that cross at their corners": [[ring(0, 0, 40, 40)], [[(0, 1), (1, 2), (0, 3), (-1, 2)]]],
    "the same part twice": [[SPECK], [SPECK]],
    "a ring that crosses itself at a corner": [[[(0, 0), (5, 5), (9, 9), (9, 0), (5, 5), (2, 7)]]],
}


@pytest.mark.parametrize("name", TANGLES)
@pytest.mark.parametrize("fit", ["series", "vmf"])
def test_great_circle_overlaps_that_floats_miss_are_refused(name, fit, monkeypatch):
    monkeypatch.setattr(great_circles, "_overlap", lambda _: False)
    monkeypatch.setattr(great_circles, "mended", lambda ring: (rings.mended(ring)[0], 0))
    monkeypatch.setattr(great_circles, "nested", lambda shapes, _: [list(range(len(shapes)))])
    polygon = parts(*TANGLES[name], edges="great-circle")
    with pytest.raises(ek.InputError, match="overlap"):
        FITS[fit].probability(polygon, digits=10)
    with pytest.raises(ek.InputError, match="overlap"):
        ek.expansion.probability(FITS[fit], polygon, digits=10)


TOUCHING = {
    "a seam up to the pole and back": ([[[(0, 0), (50, 0), (50, 40), (50, 90), (0, 90), (0, 30), (0, 70)]]], 50),
    "along a whole edge": ([[[(0, 0), (20, 0), (0, 90)]], [[(20, 0), (50, 0), (0, 90)]]], 50),
    "along part of an edge": ([[[(0, 0), (20, 0), (0, 90)]], [[(20, 0), (50, 0), (0, 90), (20, 30)]]], 50),
    "a hole along its shell": ([[[(0, 0), (50, 0), (0, 90)], [(20, 0), (50, 0), (0, 90)]]], 20),
}


@pytest.mark.parametrize("name", TOUCHING)
def test_great_circle_rings_may_touch(name):
    given, east = TOUCHING[name]
    regions = [parts(*given, edges="great-circle"), ek.Box(lat=(0, 90), lon=(0, east))]
    assert len(set(map(str, FITS["series"].probability(regions, digits=25)))) == 1


def test_a_ring_that_is_nearly_a_hemisphere_holds_its_smaller_side():
    nearly = ek.Polygon([(0, "-1e-100"), (120, 0), (240, 0)], edges="great-circle")
    proved = FITS["series"].probability([nearly, ek.Box(lat=(-90, 0), lon=(0, 360))], digits=10)
    assert str(proved[0]) == str(proved[1])
    assert abs(float(proved[0]) - 0.5) > 0.01  # so the other half would not pass
    assert float(ek.expansion.probability(FITS["series"], nearly, digits=10)) == pytest.approx(
        float(proved[0]), abs=1e-9
    )


def test_corners_on_a_slanting_great_circle():
    notched, notch = [(-10, -10), (10, -10), (10, 10), (0, 0), (-10, 10)], [(10, 10), (0, 0), (-10, 10)]
    shapes = [ek.Polygon(each, edges="great-circle") for each in (notched, notch, ring(-10, -10, 10, 10))]
    a, b, square = (fraction(each.mid) for each in FITS["series"].probability(shapes, digits=25))
    assert abs((a + b) / square - 1) < 1e-24


def test_a_wavy_ring_that_halves_the_sphere_is_refused():
    wavy = ek.Polygon([(0, 20), (90, -20), (180, 20), (270, -20)], edges="great-circle")
    with pytest.raises(ek.PrecisionError, match="halves the sphere"):
        FITS["series"].probability(wavy, digits=5)
