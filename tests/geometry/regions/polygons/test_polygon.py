import json
import math

import numpy as np
import pytest
import shapely
from support import DATA, gauss, quiet, real_data, reference_fit, scattered

import exactkde as ek

pytestmark = quiet
POINTS = scattered(40)
KDE = ek.fit(POINTS, bandwidth=0.04)


def ring(south, north, west, east):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygon(*rings, **options):
    return ek.Polygon({"type": "Polygon", "coordinates": list(rings)}, **options)


def box(south, north, west, east):
    return ek.Box(lat=(south, north), lon=(west, east))


CASES = {
    "plain": (polygon(ring(0, 50, 10, 80)), [box(0, 50, 10, 80)], []),
    "clockwise": (polygon(ring(0, 50, 10, 80)[::-1]), [box(0, 50, 10, 80)], []),
    "hole": (polygon(ring(-60, 50, 10, 150), ring(0, 20, 30, 90)), [box(-60, 50, 10, 150)], [box(0, 20, 30, 90)]),
    "concave": (
        polygon([[0, 0], [90, 0], [90, 30], [40, 30], [40, 70], [0, 70]]),
        [box(0, 30, 0, 90), box(30, 70, 0, 40)],
        [],
    ),
    "past 180": (polygon(ring(-40, 30, 150, 230)), [box(-40, 30, 150, -130)], []),
    "wrapped": (
        polygon(ring(-40, 30, 150, -130), ring(0, 9, -170, -150), wrap=True),
        [box(-40, 30, 150, -130)],
        [box(0, 9, -170, -150)],
    ),
    "literal 360": (polygon(ring(-90, -30, -180, 180)), [box(-90, -30, -180, 180)], []),
    "round the north pole": (polygon([[0, 40], [120, 40], [-120, 40]], wrap=True), [box(40, 90, 0, 360)], []),
    "round the south pole": (polygon([[5, -20], [-115, -20], [125, -20]], wrap=True), [box(-90, -20, 0, 360)], []),
    "a dense ring round a pole": (
        polygon([[x, 70] for x in range(-180, 181, 10)], wrap=True),
        [box(70, 90, 0, 360)],
        [],
    ),
    "corners on both sides of the date line": (
        polygon(
            [(170, 10), (180, 10), (-180, 10), (-170, 10), (-170, 20), (-180, 20), (180, 20), (170, 20)], wrap=True
        ),
        [box(10, 20, 170, -170)],
        [],
    ),
    "a wrapped band": (polygon(ring(10, 30, -180, 180), wrap=True), [box(10, 30, -180, 180)], []),
    "rings in any order": (
        polygon(ring(10, 20, 10, 20), ring(-50, -10, 0, 70), ring(0, 50, 0, 80), ring(12, 15, 12, 15), []),
        [box(0, 50, 0, 80), box(-50, -10, 0, 70), box(12, 15, 12, 15)],
        [box(10, 20, 10, 20)],
    ),
    "a great-circle seam to the pole": (
        polygon([[-180, 0], [-90, 0], [0, 0], [0, 90], [180, 90], [180, 40], [180, 0]], edges="great-circle"),
        [box(0, 90, -180, 0)],
        [],
    ),
    "overlapping parts": (
        ek.Polygon(
            {
                "type": "MultiPolygon",
                "coordinates": [[ring(0, 40, 0, 50)], [ring(0, 40, 30, 90)], [ring(-70, -9, 0, 99)]],
            }
        ),
        [box(0, 40, 0, 90), box(-70, -9, 0, 99)],
        [],
    ),
    "shapely": (ek.Polygon(shapely.box(10, 0, 80, 50)), [box(0, 50, 10, 80)], []),
    "octant": (polygon([[10, 0], [100, 0], [0, 90]], edges="great-circle"), [box(0, 90, 10, 100)], []),
    "edge through a pole": (
        polygon([[0, 0], [90, 0], [180, 0], [180, 60], [0, 60]], edges="great-circle"),
        [box(0, 90, 0, 180)],
        [],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_polygons_equal_the_boxes_that_make_them(case):
    shape, added, removed = CASES[case]
    for measure in (KDE.probability, KDE.frequency, lambda region: region.area):
        assert measure(shape) == pytest.approx(sum(map(measure, added)) - sum(map(measure, removed)), abs=1e-11)


def test_a_slanted_edge_agrees_with_quadrature():
    lon, across = gauss(0, 60)
    share, up = gauss(0, 1)
    lat = lon[:, None] * share
    expected = across * lon @ (KDE.pdf(lat=lat, lon=lon[:, None]) * np.cos(np.radians(lat))) @ up * math.radians(1) ** 2
    assert KDE.probability(polygon([[0, 0], [60, 0], [60, 60]])) == pytest.approx(expected, abs=1e-11)


def test_great_circle_polygons_turn_with_the_data():
    from scipy.spatial.transform import Rotation

    turn, lat, lon = Rotation.random(rng=1), np.radians(POINTS.lat), np.radians(POINTS.lon)
    points = ek.SpherePoints.from_vectors(
        turn.apply(np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    )
    corners, kde = ek.SpherePoints.from_vectors(turn.apply(np.eye(3))), ek.fit(points, bandwidth=0.04)
    octant = ek.Polygon(np.c_[corners.lon, corners.lat][::-1], edges="great-circle")
    assert kde.probability(octant) == pytest.approx(KDE.probability(box(0, 90, 0, 90)), abs=1e-11)
    assert kde.frequency(octant) == KDE.frequency(box(0, 90, 0, 90))


def test_a_great_circle_hole_is_taken_out():
    outer, inner = ring(-50, 50, 130, -130), ring(-10, 20, 160, -170)
    whole, hole, both = (polygon(*rings, edges="great-circle") for rings in ([outer], [inner], [outer, inner]))
    assert KDE.probability(both) == pytest.approx(KDE.probability(whole) - KDE.probability(hole), abs=1e-11)
    assert both.contains(ek.SpherePoints(lat=[0, 40, 0], lon=[180, 180, 160])).tolist() == [False, True, True]


def test_doubtful_outlines_warn_or_are_refused():
    bow = [[0, 0], [20, 20], [20, 0], [0, 20]]
    with pytest.warns(ek.ExactKDEWarning, match="wrap=True"):
        assert polygon(ring(0, 10, 170, -170)).area == pytest.approx(box(0, 10, -170, 170).area)
    with pytest.warns(ek.ExactKDEWarning, match="crosses itself"):
        assert polygon(bow).area == pytest.approx(polygon([[0, 0], [10, 10], [0, 20]]).area * 2)
    with pytest.raises(ek.InputError, match="crosses itself"):
        polygon(bow, edges="great-circle")
    with pytest.raises(ek.InputError, match="longitude first"):
        polygon(ring(0, 100, 0, 10))


def test_countries_meet_the_reference():
    found = reference_fit("earthquakes").probability(ek.read_regions(real_data("ne_110m_countries.geojson")))
    assert len(found) == 177 and sum(value < 0 for value in found.values()) == 44
    for name, value in json.loads((DATA / "countries.json").read_text()).items():
        assert found[name] == pytest.approx(value, abs=1e-11)


def test_the_plates_cover_the_globe():
    plates = ek.read_regions(real_data("pb2002_plates.geojson"))
    assert len(plates) == 54 and {"Kermadec", "Kermadec (2)"} <= set(plates)
    assert sum(plate.area for plate in plates.values()) == pytest.approx(4 * math.pi, rel=1e-5)
    assert sum(reference_fit("earthquakes").probability(plates).values()) == pytest.approx(1, abs=1e-6)


def test_threads_can_share_a_polygon():
    points, shape = scattered(70_000), polygon(ring(-20, 50, 10, 100))
    found = ek.fit(points, kernel="powerlaw", bandwidth_km=5).probability([shape, box(-20, 50, 10, 100)])
    assert found[0] == pytest.approx(found[1], rel=1e-9, abs=0)
