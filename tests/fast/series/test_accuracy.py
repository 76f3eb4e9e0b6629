import math
from unittest.mock import Mock

import numpy as np
import plain
import pytest
from support import PROBABILITIES, quiet, reference_fit, reference_regions, scattered

import exactkde as ek
from exactkde.fast.series import moments

pytestmark = quiet


@pytest.mark.parametrize("name", PROBABILITIES)
def test_the_reference_values(name):
    kde = reference_fit(name)
    case = PROBABILITIES[name]
    assert (kde.n, kde.degree) == (case["n"], case["degree"])
    regions, values = zip(*reference_regions(name), strict=True)
    np.testing.assert_allclose(kde.probability(regions), np.array(values, dtype=float), rtol=1e-9, atol=0)
    np.testing.assert_allclose(kde.probability(regions), np.array(values, dtype=float), rtol=0, atol=1e-13)
    for point in case.get("densities", []):
        assert kde.pdf(lat=point["lat"], lon=point["lon"]) == pytest.approx(float(point["density"]), abs=1e-12)


@pytest.mark.parametrize("south", ["38.3", "0", "89.999999", "-90", "89.99"])
def test_a_tiny_box_keeps_nine_digits(south):
    from decimal import Decimal

    kde = ek.fit(ek.SpherePoints(lat=[38, 1, 88, -87], lon=[142, 140, 10, 50]), bandwidth=0.05)
    box = ek.Box(lat=(south, Decimal(south) + Decimal("1e-6")), lon=("142.4", "142.400001"))
    assert kde.probability(box) == pytest.approx(float(kde.probability(box, digits=18)), rel=1e-10, abs=0)


@pytest.mark.parametrize("copies", [1, 400, 300_000])
@pytest.mark.parametrize("lat", [89.99, -90, 0.1])
def test_mass_at_a_pole_or_in_one_place_keeps_the_stated_error(lat, copies):
    options = {"bandwidth": 1e-3, "degree": 300}
    one = ek.fit(ek.SpherePoints(lat=[lat], lon=[20]), **options)
    kde = ek.fit(ek.SpherePoints(lat=np.full(copies, lat), lon=np.full(copies, 20)), **options)
    near = lat - math.copysign(0.4, lat)
    for region in (ek.Cap(lat=lat, lon=20, radius=0.4), ek.Box(lat=sorted([near, lat]), lon=(-100, 200))):
        assert kde.probability(region) == pytest.approx(float(one.probability(region, digits=18)), abs=3e-13)
    np.testing.assert_allclose(kde.pdf(lat=[lat] * 200, lon=20), float(one.pdf(lat=lat, lon=20, digits=18)), rtol=6e-13)


@pytest.mark.parametrize(("lat", "south"), [(90, -89.5), (90, 70), (89.88, -89.5)])
def test_a_ringing_kernel_at_a_pole_keeps_the_stated_error_far_away(lat, south):
    kde = ek.fit(ek.SpherePoints(lat=[lat], lon=[0]), bandwidth=1e-9, degree=250)
    box = ek.Box(lat=(south, 90), lon=(-180, 180))
    assert kde.probability(box) == pytest.approx(float(kde.probability(box, digits=18)), rel=0, abs=2.5e-13)


def test_many_points_beside_the_poles_agree_with_scipy():
    from scipy.special import sph_harm_y_all

    rng = np.random.default_rng(0)
    theta = np.abs(rng.choice([0, math.pi], 500) - rng.uniform(0, 0.2, 500))
    phi = rng.uniform(0, math.tau, 500)
    kde = ek.fit(ek.SpherePoints.from_angles(theta=theta, phi=phi), bandwidth=1e-9, degree=80)
    m, l = np.triu_indices(81)  # every coefficient, grouped by order
    harmonics = sph_harm_y_all(80, 80, theta, phi)
    np.testing.assert_allclose(kde.coefficients, harmonics.mean(axis=-1).conj()[l, m], rtol=0, atol=1e-12)


def test_the_density_is_the_kernel_sum():
    points = scattered(300, weighted=True)
    at = scattered(100, seed=1)
    kde = ek.fit(points, bandwidth=0.1)
    l = np.arange(32)
    a, b = np.radians([points.lat, points.lon])
    c, d = np.radians([at.lat, at.lon])[:, :, None]
    cosines = np.sin(a) * np.sin(c) + np.cos(a) * np.cos(c) * np.cos(b - d)
    terms = (2 * l + 1) / (4 * np.pi) / (1 + (0.01 * l * (l + 1)) ** 4)
    np.testing.assert_allclose(
        kde.pdf(at), np.polynomial.legendre.legval(cosines, terms) @ points.weights, atol=1e-13, rtol=0
    )


def test_boxes_together_equal_boxes_apart():
    kde = ek.fit(scattered(50), bandwidth=0.05)
    rng = np.random.default_rng(0)
    boxes = [ek.Box(lat=sorted(rng.uniform(-90, 90, 2)), lon=rng.uniform(-180, 180, 2)) for _ in range(1500)]
    np.testing.assert_allclose(kde.probability(boxes), [kde.probability(box) for box in boxes], atol=1e-14, rtol=0)


@pytest.mark.parametrize(("lat", "lon"), [(90, 0), (-89.5, 10), (0.3, 179.9), (-60, -20)])
def test_many_boxes_with_edges_beside_a_point_mass_keep_the_stated_error(lat, lon):
    kde = ek.fit(ek.SpherePoints(lat=[lat], lon=[lon]), bandwidth=1e-9, degree=100)
    rng = np.random.default_rng(0)
    near = np.array([lat, lon]) + rng.uniform(-1, 1, (1500, 2))
    boxes = [
        ek.Box(
            lat=sorted([np.clip(a, -90, 90), rng.uniform(-90, 90)]), lon=rng.permutation([b, b + rng.uniform(0, 359)])
        )
        for a, b in near
    ]
    proved = kde.probability(boxes[::50], digits=18).astype(float)
    np.testing.assert_allclose(kde.probability(boxes)[::50], proved, rtol=0, atol=1e-13)


@pytest.mark.parametrize("degree", [300, 1000, 2000])
def test_the_stated_errors_hold_at_high_degree_on_the_sphere(degree):
    points = ek.SpherePoints(lat=[35.7, 89.9], lon=[139.7, -20], weights=[3, 1])
    kde = ek.fit(points, bandwidth=2 / degree, degree=degree)
    peak = ek.fit(points[0], bandwidth=2 / degree, degree=degree).pdf(points[0])[0]
    box = ek.Box(lat=(35.71, 89.95), lon=(-20.5, 139.72))
    assert kde.probability(box) == pytest.approx(float(plain.probability(kde, box, 100)), rel=0, abs=1e-15 * degree)
    proved = float(plain.density(kde, ek.SpherePoints(lat=35.71, lon=139.72), 100))
    for values in (kde.pdf(lat=[35.71], lon=139.72), kde.pdf(lat=[35.71] * 1100, lon=139.72)):  # both transforms
        assert values[0] == pytest.approx(proved, rel=0, abs=2e-15 * degree * peak)


@pytest.mark.parametrize("degree", [100, 2000, 20_000])
@pytest.mark.parametrize("count", [3, 300])
def test_the_stated_errors_hold_at_high_degree_on_the_circle(degree, count):
    angles = np.random.default_rng(0).uniform(0, 360, count)
    kde = ek.fit(ek.CirclePoints(degrees=angles), bandwidth=2 / degree, degree=degree)
    peak = ek.fit(kde.points[0], bandwidth=2 / degree, degree=degree).pdf(degrees=angles[0])
    arcs = [ek.Arc(degrees=(a, 360)) for a in angles[:3]]
    near = np.resize(angles, 10) + 30 / degree
    proved = kde.probability(arcs, digits=17).astype(float)
    np.testing.assert_allclose(kde.probability(arcs), proved, rtol=0, atol=1e-15 * degree)
    proved = kde.pdf(degrees=near, digits=17).astype(float)
    np.testing.assert_allclose(kde.pdf(degrees=near), proved, rtol=0, atol=2e-15 * degree * peak)


def test_a_fit_in_blocks_is_the_mean_of_its_halves(monkeypatch):
    monkeypatch.setattr(moments, "moments", Mock(wraps=moments.moments))
    points = scattered(2**20 + 1000, weighted=True)
    whole, *halves = (ek.fit(part, bandwidth=0.5).coefficients for part in (points, points[:500_000], points[500_000:]))
    assert moments.moments.call_count == 4  # two blocks for the whole, and one for each half
    share = points.weights[:500_000].sum()
    stated = 1e-13 / math.sqrt(4 * math.pi)  # the total mass is sqrt(4 pi) times the first coefficient
    np.testing.assert_allclose(whole, share * halves[0] + (1 - share) * halves[1], atol=stated, rtol=0)
