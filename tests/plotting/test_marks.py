"""What is written on a map, and where."""

import math

import numpy as np
import pytest

import exactkde as ek
from exactkde.plotting.projections import EqualEarth


def sky_map(frame, **options):
    return ek.plot(ek.fit(ek.SpherePoints.from_sky([83], [-5], frame=frame), kernel="vmf", bandwidth=0.3), **options)


@pytest.mark.parametrize(
    ("frame", "names", "mark"),
    [
        ("icrs", ("right ascension (ICRS)", "declination"), "16h"),
        ("galactic", ("galactic longitude", "galactic latitude"), "240°"),
        ("ecliptic", ("ecliptic longitude", "ecliptic latitude"), "240°"),
    ],
)
def test_the_sky_is_labelled_by_its_frame(frame, names, mark):
    ax = sky_map(frame, hdr=None)
    assert (ax.get_xlabel(), ax.get_ylabel()) == names
    (place,) = [text.xy for text in ax.texts if text.get_text() == mark]
    assert place == pytest.approx(EqualEarth(0).forward(np.radians([[180.0, 240]]))[0])


def test_a_small_field_has_minutes_of_right_ascension():
    ax = sky_map("icrs", hdr=None, box=ek.Box(lat=(-10, 0), lon=(79, 88)))
    assert [text.get_text() for text in ax.texts if "h" in text.get_text()] == ["5h20m", "5h30m", "5h40m", "5h50m"]


def test_each_contour_bears_its_share():
    h = 0.02
    kde = ek.fit(ek.SpherePoints(lat=[0], lon=[0]), kernel="vmf", bandwidth=h)
    ax = ek.plot(kde, box=ek.Box(lat=(-4, 4), lon=(-4, 4)))
    radii = {text.get_text(): math.hypot(*text.get_position()) for text in ax.texts if "%" in text.get_text()}
    rayleigh = {f"{share}%": h * math.sqrt(-2 * math.log(1 - share / 100)) for share in (50, 90)}
    assert radii == pytest.approx(rayleigh, rel=0.01)


@pytest.mark.parametrize("side", [1, -1])
def test_data_round_a_pole_are_seen_from_above_it(side):
    points = ek.SpherePoints(lat=np.full(12, side * 80), lon=np.arange(-180, 180, 30))
    ax = ek.plot(ek.fit(points, kernel="vmf", bandwidth=0.05), hdr=None)
    dots = next(each.get_offsets() for each in ax.collections if len(each.get_offsets()) == 12)
    assert np.hypot(*dots.T).tolist() == pytest.approx([2 * math.sin(math.radians(5))] * 12)
    assert ax.get_xlim()[1] < 0.4
