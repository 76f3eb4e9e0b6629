import math

import numpy as np
import pytest

import exactkde as ek


def test_a_box_wraps_and_includes_its_edges():
    points = ek.SpherePoints(lat=["-25", -14, -20, -20, -20], lon=[175, "188", -180, 174.999, -171.999])
    assert ek.Box(lat=(-25, -14), lon=(175, -172)).contains(points).tolist() == [True, True, True, False, False]


def test_an_edge_as_a_float_holds_the_same_edge_as_text():
    assert ek.Box(lat=(35.7, 40), lon=(-0.1, 1)).contains(ek.SpherePoints(lat=["35.70"], lon=["359.9"])).all()


def test_a_pole_has_every_longitude():
    pole = ek.SpherePoints(lat=[90], lon=[100])
    assert ek.Box(lat=(80, 90), lon=(0, 10)).contains(pole).all()
    assert ek.Polygon([(0, 80), (10, 80), (10, 90), (0, 90)]).contains(pole).all()


@pytest.mark.parametrize(
    ("ends", "width"), [((-180, 180), 360), ((0, 360), 360), ((5, 5), 0), ((350, 10), 20), ((170, 190), 20)]
)
def test_widths(ends, width):
    assert ek.Arc(degrees=ends).area == pytest.approx(math.radians(width))
    assert ek.Box(lat=(-90, 90), lon=ends).area == pytest.approx(2 * math.radians(width))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: ek.Box(lat=(0, 1), lon=(180, -180)), "ambiguous"),
        (lambda: ek.Arc(radians=(math.pi, -math.pi)), "ambiguous"),
        (lambda: ek.Arc(degrees=(0, 361)), "whole turn"),
        (lambda: ek.Box(lat=(10, 0), lon=(0, 1)), "southern"),
        (lambda: ek.Box(lat=(0, 91), lon=(0, 1)), "latitude"),
        (lambda: ek.Box(lat="01", lon=(0, 1)), "two ends"),
        (lambda: ek.Arc(degrees=(0, 1), radians=(0, 1)), "exactly one"),
        (lambda: ek.Arc.from_dates("02-30", "03-01"), "day of the year"),
        (lambda: ek.Arc.from_dates("2020-02-01", "2021-03-31"), "more than a year"),
        (lambda: ek.Cap(lat=0, lon=0, radius=181), "radius"),
        (lambda: ek.Cap(lat=0, lon=0, radius=1) | ek.Cap(lat=1, lon=0, radius=1), "only arcs"),
    ],
)
def test_bad_regions_name_their_cause(make, cause):
    with pytest.raises(ek.InputError, match=cause):
        make()


def test_a_kilometre_is_a_6371th_of_a_radian():
    assert ek.Cap(lat=0, lon=0, km=6371).radius == pytest.approx(math.degrees(1))


def test_days_are_counted_by_the_calendar():
    points = ek.CirclePoints.from_dates(
        ["2024-01-31T23:59", "2024-02-01T00:00", "2024-02-29", "2024-03-31T23:59", "2023-04-01T00:00"]
    )
    arc = ek.Arc.from_dates("02-01", "03-31")
    assert arc.contains(points).tolist() == [False, True, True, True, False]
    assert arc.area == pytest.approx(math.tau * 59 / 365)
    assert ek.Arc.from_dates("12-31", "01-01").area == pytest.approx(math.tau * 2 / 365)
    assert ek.Arc.from_dates("01-01", "12-31").area == pytest.approx(math.tau)


def test_unions_count_an_overlap_once():
    kde = ek.fit(ek.CirclePoints(degrees=[0, 15, 100, 200]), s=1)
    union = ek.Arc(degrees=(350, 20)) | ek.Arc(degrees=(10, 40)) | ek.Arc(degrees=(90, 120))
    parts = kde.probability([ek.Arc(degrees=(-10, 40)), ek.Arc(degrees=(90, 120))]).sum()
    assert kde.probability(union) == pytest.approx(parts, abs=1e-15)
    assert float(kde.probability(~union, digits=20)) == pytest.approx(1 - parts, abs=1e-15)
    assert kde.frequency([union, ~union]).tolist() == [0.75, 0.25]
    assert str(kde.probability(union | ~union, digits=3)) == "1.00"
    assert (~union | ek.Arc(degrees=(0, 5))).area == pytest.approx(np.radians(360 - 80 + 5))
