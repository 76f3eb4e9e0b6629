"""Uncut fits on small, thin, polar and nearly whole regions: the floats, their stated errors, and `rtol`."""

import mpmath
import numpy as np
import pytest
from support import quiet

import exactkde as ek
from exactkde.estimator.kde import estimate_of
from exactkde.geometry.regions.region import terms_of

pytestmark = quiet
WORLD = [(-180, -90), (180, -90), (180, 90), (-180, 90)]


def one_point(lat, lon, h, kernel="powerlaw", **options):
    return ek.fit(ek.SpherePoints(lat=[lat], lon=[lon]), kernel=kernel, bandwidth=h, degree="uncut", **options)


def polygon(*parts, edges="straight"):
    return ek.Polygon({"type": "MultiPolygon", "coordinates": parts}, edges=edges)


def near(value, tolerance=1e-9):
    return pytest.approx(float(value), rel=tolerance, abs=0)


def error_of(kde, region, value):
    return estimate_of(kde).density.probability_errors([terms_of(region)], np.array([value]))[0]


@pytest.mark.parametrize("pole", [90, -90])
@pytest.mark.parametrize(
    ("lat", "lon", "h", "right"), [(90, 0, 0.1, 4.00461004469e-11), (60, 10, 0.01, 2.75755248756e-14)]
)
def test_a_polygon_at_a_pole(pole, lat, lon, h, right):
    def wedge(edge):
        return ek.Polygon([(0, edge), (90, edge), (90, pole), (0, pole)])

    kde = one_point(lat * pole / 90, lon, h)
    assert kde.probability(wedge(89.9999 * pole / 90)) == near(right)
    edge = pole * (1 - 1e-9)
    box = ek.Box(lat=sorted((edge, pole)), lon=(0, 90))
    assert wedge(edge).area == near(box.area, 1e-13)
    assert kde.probability(wedge(edge)) == near(kde.probability(box), 1e-6)
    assert kde.probability(wedge(edge), rtol=1e-8) == near(kde.probability(box), 1e-8)


def test_the_rest_of_a_nearly_whole_region():
    kde = one_point(10, 20, 0.01, background=0.1)
    assert kde.probability(~ek.Cap(lat=0, lon=0, radius=179.999999)) == near(7.79773978739e-18)
    hole = [(20, 10), (20.001, 10), (20.001, 10.001), (20, 10.001)]
    for rest, same in [
        (~polygon([WORLD, hole]), ek.Box(lat=(10, 10.001), lon=(20, 20.001))),
        (~ek.Box(lat=(-90, 89.999999), lon=(0, 360)), ek.Box(lat=(89.999999, 90), lon=(0, 360))),
        (~ek.Box(lat=(-90, 90), lon=(1e-9, 360)), ek.Box(lat=(-90, 90), lon=(0, 1e-9))),
    ]:
        assert rest.area == near(same.area)
        for each in (kde, one_point(10, 20, 1)):
            assert each.probability(rest) == near(each.probability(same, digits=12))
    circle = ek.fit(ek.CirclePoints(degrees=[90]), kernel="powerlaw", bandwidth=0.01, background=0.1, degree="uncut")
    rest = ~ek.Arc(degrees=(1e-9, 360))
    assert circle.probability(rest) == near(circle.probability(rest, digits=12))


def hard_regions(lon, lat, size):
    """Each with the latitude of its hard part."""
    small = [(lon, lat), (lon + size, lat + size / 5), (lon + size / 3, lat + size)]
    thin = [(lon, lat), (lon + 3, lat + 1), (lon, lat + size / 100)]
    far = [(lon + 90, -20), (lon + 130, -20), (lon + 110, 30)]
    polar = [(lon, 90 - size), (lon + 100, 90 - size / 2), (lon + 5, 90)]
    yield ~polygon([WORLD, small]), lat
    for edges in ("straight", "great-circle"):
        yield polygon([small], edges=edges), lat
        yield polygon([thin], edges=edges), lat
        yield polygon([thin], [far], edges=edges), lat
        yield polygon([polar], edges=edges), 90 - size


@pytest.mark.parametrize("kernel", ["powerlaw", "vmf"])
def test_a_float_is_within_its_stated_error(kernel):
    rng = np.random.default_rng(0)
    used = []
    for size in (1e-7, 1e-5, 1e-3):
        lon = rng.uniform(-170, 170)
        for region, lat in hard_regions(lon, rng.uniform(-70, 70), size):
            h = 10 ** rng.uniform(-4, -1)
            kde = one_point(lat - np.degrees(h) * rng.uniform(0, 3), lon, h, kernel)
            value = kde.probability(region)
            right = kde.probability(region, digits=12)
            used.append(abs(value - float(right)) / error_of(kde, region, value))
            assert kde.probability(region, rtol=1e-8) == near(right, 1e-8)
    assert 1e-3 < max(used) <= 1


def test_a_sliver_is_not_excused_by_a_large_part_far_away():
    region = polygon([[(10, 40), (13, 41), (10, 40 + 1e-10)]], [[(100, -20), (140, -20), (120, 30)]])
    kde = one_point(40.3, 11, 0.003, "vmf")
    right = kde.probability(region, digits=12)
    value = kde.probability(region)
    assert 1e-8 * value < abs(value - float(right)) < error_of(kde, region, value)
    assert kde.probability(region, rtol=1e-8) == near(right, 1e-8)


@pytest.mark.parametrize("km", [10, 1])
def test_the_far_tail_of_a_narrow_kernel(km):
    kde = ek.fit(ek.SpherePoints(lat=[0], lon=[0]), kernel="vmf", bandwidth_km=km, degree="uncut")
    proved = kde.probability(~ek.Cap(lat=0, lon=0, radius=30), digits=10)
    with mpmath.workdps(40):
        right = mpmath.exp((mpmath.mpf(6371) / km) ** 2 * (mpmath.sqrt(3) / 2 - 1))
        assert abs(mpmath.mpf(str(proved)) / right - 1) < 1e-9


def test_a_tail_past_the_least_exponent_is_refused():
    kde = ek.fit(ek.SpherePoints(lat=[0], lon=[0]), kernel="vmf", bandwidth_km=0.1, degree="uncut")
    with pytest.raises(ek.LimitError, match="exponent"):
        kde.probability(ek.Cap(lat=40, lon=50, radius=10), digits=5)
