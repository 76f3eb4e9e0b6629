"""Nothing on the way to a proof may pass through floats: corners in WKT, axes and durations."""

import io
from fractions import Fraction

import pandas as pd
import pytest

import exactkde as ek

TINY = Fraction(1, 10**20)
KDE = ek.fit(ek.SpherePoints(lat=[12], lon=[14]), kernel="vmf", bandwidth="0.2")
AXES = ek.fit(ek.SpherePoints.from_trend_plunge(trend=[10], plunge=[0]), kernel="vmf", bandwidth="0.2")


def ring(west, east, south, north):
    return [(west, south), (east, south), (east, north), (west, north)]


@pytest.mark.parametrize("east", ["9.647424", "10.0999999999999996"])
def test_corners_in_wkt_are_the_decimals_written(east):
    text = f'name,wkt\nnone,\na,"POLYGON Z((0 0 1, {east} 0 1,{east} 3e1 1,0 30 1,0 0 1))"\n'
    with pytest.warns(ek.ExactKDEWarning):
        found = KDE.probability(ek.read_regions(io.StringIO(text))["a"], digits=25)
    assert str(found) == str(KDE.probability(ek.Box(lat=(0, 30), lon=(0, east)), digits=25))
    read = ek.read(io.StringIO(f'name,wkt\na,"MULTIPOINT(({east} 5), (-1 .5))"\n'))
    typed = ek.SpherePoints(lat=[5, "0.5"], lon=[east, -1])
    assert len({str(ek.fit(points, s=1).pdf(lat=0, lon=0, digits=25)) for points in (read, typed)}) == 1


@pytest.mark.parametrize("north", ["0.00002", TINY])
def test_an_outline_that_holds_both_ends_of_any_axis_is_refused(north):
    for region in (ek.Polygon(ring(-180, 180, -90, north)), ~ek.Polygon(ring(-180, 180, north, 90))):
        with pytest.raises(ek.InputError, match="overlaps its own opposite"):
            AXES.probability(region, digits=20)


def test_an_outline_may_touch_its_opposite():
    half, lune = ek.Polygon(ring(-180, 180, -90, 0)), [(0, 0), (90, 0), (180, 0), (90, -90)]
    for region, share in ((half, 1), (~half, 1), (ek.Polygon(ring(100, 280, -90, 90)), 1)):
        assert share in AXES.probability(region, digits=20)
    assert AXES.probability(ek.Polygon(lune, edges="great-circle")) == pytest.approx(0.5, abs=1e-11)


def test_nanoseconds_count():
    def density(points):
        return str(ek.fit(points, kernel="vmf", bandwidth="0.2").pdf(degrees=20, digits=25))

    clock, stamp = "13:20:07.100000001", "2020-07-20T13:20:07.100000001"
    for make, kind, text in (
        (ek.CirclePoints.from_times, pd.Timedelta, clock),
        (ek.CirclePoints.from_dates, pd.Timestamp, stamp),
    ):
        to_the_microsecond = text[:-3]
        assert density(make([kind(text)])) == density(make([text])) != density(make([to_the_microsecond]))
