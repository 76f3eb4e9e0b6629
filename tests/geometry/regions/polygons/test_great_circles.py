"""Great-circle rings that floats alone would misjudge."""

import math

import numpy as np
import pytest

import exactkde as ek
from exactkde.geometry.regions.polygons.fixed import Fixed, UndecidedError
from exactkde.geometry.regions.polygons.loops import _floats


def probability(lat, lon, *rings, **options):
    kde = ek.fit(ek.SpherePoints(lat=[lat], lon=[lon]), kernel="powerlaw", bandwidth=0.1, degree="uncut")
    region = ek.Polygon({"type": "Polygon", "coordinates": rings}, edges="great-circle")
    return float(kde.probability(region, **options))


@pytest.mark.parametrize("digits", [None, 12])
def test_a_thin_triangle_and_a_near_half(digits):
    thin = [(189.6, 45.1999951), (268.8, 45.2), (189.6, 45.2)]
    assert probability(50, 220, thin, digits=digits) == pytest.approx(1.38324747e-7, rel=1e-8, abs=0)
    assert probability(90, 0, [(0, -1e-15), (120, 0), (240, 0)], digits=digits) == pytest.approx(0.0216889796, rel=1e-8)


def test_no_thin_triangle_crosses_itself():
    rng = np.random.default_rng(0)
    for lon, lat, length in rng.uniform([0, -70, 1], [360, 70, 100], (20, 3)):
        triangle = ek.Polygon([(lon, lat - 1e-6), (lon + length, lat), (lon, lat)], edges="great-circle")
        # With one side of length w, the area is w tan(half the next side) sin(the angle between), to first order.
        cos, sin = math.cos(math.radians(lat)), math.sin(math.radians(lat))
        turn = math.radians(length)
        area = math.radians(1e-6) * cos * math.sin(turn) / (1 + sin**2 + cos**2 * math.cos(turn))
        assert triangle.area == pytest.approx(area, rel=1e-5, abs=0)


@pytest.mark.parametrize("way", [1, -1])
def test_a_small_ring_just_beside_a_long_edge(way):
    shell = [(0, 0), (80, 0), (40, 50)]
    for lon in np.linspace(5, 75, 8):
        small = [(lon, way * 1e-7), (lon + 1e-6, way * 1e-7), (lon, way * 1e-6)]
        whole, alone, both = (
            ek.Polygon({"type": "Polygon", "coordinates": rings}, edges="great-circle")
            for rings in ([shell], [small], [shell, small])
        )
        point = ek.SpherePoints(lon=[lon + 2e-7], lat=[way * 3e-7])
        assert alone.contains(point)[0] and both.contains(point)[0] != whole.contains(point)[0]


def test_a_ring_that_holds_nothing_is_refused():
    with pytest.raises(ek.PrecisionError, match="holds nothing"):
        probability(90, 0, [(5, 0), (5, 10), (5, 20)], digits=5)


def test_a_wide_ball_rules_nothing_out():
    wide = Fixed(1 << 127, 1 << 100, 128)
    with pytest.raises(UndecidedError):
        _floats((wide, wide, wide))
