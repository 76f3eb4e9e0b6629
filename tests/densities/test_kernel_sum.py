"""Uncut fits against the reference values, plain sums of the kernels' formulas, and the series."""

import json
import math

import mpmath
import numpy as np
import pytest
from scipy.special import i0e
from support import DATA, gauss, quiet, scattered

import exactkde as ek

CASES = json.loads((DATA / "kernels.json").read_text())
KERNELS = pytest.mark.parametrize("kernel", ["powerlaw", "vmf"])


def vectors(lat, lon):
    lat, lon = np.broadcast_arrays(np.radians(lat), np.radians(lon))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def direct(kde, lat, lon):
    """The sum of the formulas, a point at a time. On the circle, `lat` is 0."""
    points, sphere = kde.points, isinstance(kde, ek.SphereKDE)
    centres = vectors(points.lat, points.lon) if sphere else vectors(0, points.degrees)
    places, total = vectors(lat, lon), 0
    for centre, weight, h in zip(centres, points.weights, kde.bandwidths, strict=True):
        squares = np.sum((places - centre) ** 2, axis=-1)
        if kde.kernel == "vmf":
            mass = math.tau * (-math.expm1(-2 / h**2) * h**2 if sphere else i0e(h**-2))
            total = total + weight * np.exp(-squares / (2 * h * h) - math.log(mass))
        else:
            r = math.exp(-h)
            apart = math.expm1(-h) ** 2 + r * squares
            total = total - weight * math.expm1(-2 * h) / (2 * math.tau * apart**1.5 if sphere else math.tau * apart)
    return (1 - kde.background) * total + kde.background / (2 * math.tau if sphere else math.tau)


def by_quadrature(kde, south, north, west, east, count=60):
    (lat, down), (lon, along) = gauss(south, north, count), gauss(west, east, count)
    return (down * np.cos(np.radians(lat))) @ direct(kde, lat[:, None], lon) @ along * math.radians(1) ** 2


def clustered(count, rng, lat=40, lon=179):
    """Points at every distance from 1e-3 to 100 degrees round a place."""
    offsets = rng.normal(size=(2, count)) * 10 ** rng.uniform(-3, 2, count)
    return np.clip(lat + offsets[0], -90, 90), (lon + offsets[1]) % 360


@quiet
@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['kernel']} {case['bandwidth_km']}")
def test_the_reference_values(case):
    points = ek.SpherePoints(lat=case["lat"], lon=case["lon"], weights=case["weights"])
    kde = ek.fit(points, kernel=case["kernel"], bandwidth_km=case["bandwidth_km"], degree=case.get("degree"))
    for job in case["jobs"]:
        expected = pytest.approx(float(job["value"]), rel=1e-9, abs=0)
        if "ring" not in job:
            assert kde.pdf(lat=job["lat"], lon=job["lon"]) == expected
            continue
        assert kde.probability(ek.Polygon(job["ring"])) == expected
        if job.get("is_box"):
            (west, south), _, (east, north), _ = job["ring"]
            assert kde.probability(ek.Box(lat=(south, north), lon=(west, east))) == expected


@KERNELS
@pytest.mark.parametrize("lat", [40, 89.9])
@pytest.mark.parametrize(("count", "widths"), [(1, (-2, -2)), (40, (-4.5, -1)), (600, (-4, 0.5)), (600, (-1.5, -1.5))])
def test_densities_keep_nine_digits_everywhere(kernel, lat, count, widths):
    rng = np.random.default_rng(count)
    points = ek.SpherePoints(
        **dict(zip(("lat", "lon"), clustered(count, rng, lat), strict=True)), weights=rng.random(count) ** 4
    )
    kde = ek.fit(points, kernel=kernel, bandwidth=10 ** rng.uniform(*widths, count))
    lats, lons = clustered(60_000, rng, lat)
    found = kde.pdf(lat=lats, lon=lons)
    np.testing.assert_allclose(found[::4], direct(kde, lats[::4], lons[::4]), rtol=1e-9, atol=1e-290)


@KERNELS
@pytest.mark.parametrize("h", [1e-4, 3e-3, 0.1, 5])
def test_the_circle(kernel, h):
    rng = np.random.default_rng(0)
    points = ek.CirclePoints(degrees=clustered(300, rng)[1])
    kde, angles = ek.fit(points, kernel=kernel, bandwidth=h * rng.uniform(1, 2, 300)), clustered(20_000, rng)[1]
    np.testing.assert_allclose(kde.pdf(degrees=angles), direct(kde, 0, angles), rtol=1e-9, atol=1e-290)
    grid, cells = kde.grid(0.1), kde.cells(0.5)
    np.testing.assert_allclose(grid.values, direct(kde, 0, grid.degrees), rtol=1e-9, atol=1e-290)
    arcs = [ek.Arc(degrees=(x - 0.25, x + 0.25)) for x in cells.degrees[::7]]
    np.testing.assert_allclose(cells.values[::7], kde.probability(arcs), rtol=1e-6, atol=1e-290)
    assert cells.values.sum() == pytest.approx(1, rel=1e-7, abs=0)
    union = ek.Arc(degrees=(179, 300)) | ek.Arc(degrees=(0, 10))
    assert kde.probability(union) + kde.probability(~union) == pytest.approx(1, rel=1e-9, abs=0)


def test_arcs_under_the_wrapped_cauchy_in_closed_form():
    kde = ek.fit(ek.CirclePoints(radians=[0]), kernel="powerlaw", bandwidth=1e-6)
    for ends in ((-1e-7, 2e-6), (1e-6, 3), (2, 2 + 1e-9), (-3, 3)):
        with mpmath.workdps(40):
            low, high = (mpmath.atan(mpmath.tan(mpmath.mpf(x) / 2) / mpmath.tanh(mpmath.mpf(1e-6) / 2)) for x in ends)
            expected = float((high - low) / mpmath.pi)
        assert kde.probability(ek.Arc(radians=ends)) == pytest.approx(expected, rel=1e-9, abs=0)


def test_far_tails_are_the_kernels_own():
    point, far = ek.CirclePoints(degrees=[0]), ek.Arc(degrees=(40, 50))
    uncut, cut = (ek.fit(point, kernel="vmf", bandwidth="0.04", degree=degree) for degree in ("uncut", None))
    assert uncut.probability(far) == pytest.approx(7.763092432e-66, rel=1e-9, abs=0)
    assert uncut.probability(~ek.Arc(degrees=(-40, 40))) == pytest.approx(2 * 7.763092432e-66, rel=1e-9, abs=0)
    for job in (
        lambda: cut.probability(far),
        lambda: cut.probability(far, digits=10),
        lambda: cut.probability(ek.Arc(degrees=(20, 30))),
        lambda: cut.pdf(degrees=45),
        lambda: cut.cells(10),
    ):
        with pytest.warns(ek.ExactKDEWarning, match='degree="uncut"') as caught:
            job()
        assert len(caught) == 1
    near = ek.Arc(degrees=(10, 20))  # faint, but its digits stand: no warning
    assert cut.probability(near) == pytest.approx(uncut.probability(near), rel=1e-9, abs=0)


@KERNELS
@pytest.mark.parametrize("km", [0.01, 1, 300])
@pytest.mark.parametrize("widths", [0.01, 1, 25])
def test_a_cap_round_one_point_and_the_rest_of_the_sphere(kernel, km, widths):
    kde = ek.fit(ek.SpherePoints(lat=[-35.5], lon=[139.75]), kernel=kernel, bandwidth_km=km, degree="uncut")
    with mpmath.workdps(400):
        h = mpmath.mpf(km) / 6371
        chord, a = 2 * mpmath.sin(widths * h / 2), 2 * mpmath.sinh(h / 2)
        mass = mpmath.expm1(-(chord**2) / 2 / h**2) / mpmath.expm1(-2 / h**2)
        if kernel == "powerlaw":
            distance = mpmath.hypot(a, chord)
            mass = mpmath.sinh(h) * mpmath.exp(h / 2) * chord**2 / (a * distance * (distance + a))
        expected = [float(mass), float(1 - mass)]
    cap = ek.Cap(lat=-35.5, lon=139.75, km=widths * km)
    stated = max(1e-9, 1e-15 * widths / (km / 6371))  # the second is the rounding of a position
    np.testing.assert_allclose(kde.probability([cap, ~cap]), expected, rtol=stated, atol=0)


@KERNELS
@pytest.mark.parametrize("seed", range(12))
def test_boxes_and_polygons_agree_by_their_two_methods(kernel, seed):
    rng = np.random.default_rng(seed)
    lat, count = (40, 88, -1)[seed % 3], (1, 1, 3, 50)[seed % 4]
    lats, lons = clustered(count, rng, lat)
    kde = ek.fit(ek.SpherePoints(lat=lats, lon=lons), kernel=kernel, bandwidth=10 ** rng.uniform(-4.5, 0, count))
    for _ in range(12):
        (south, north), (west, east) = np.sort(clustered(2, rng, lat))
        ring = [
            (west, south),
            ((west + east) / 2, south),
            (east, south),
            (east, north),
            ((west + east) / 2, north),
            (west, north),
        ]
        box, polygon = ek.Box(lat=(south, north), lon=(west, east)), ek.Polygon(ring)
        np.testing.assert_allclose(
            kde.probability([polygon, ~polygon]), kde.probability([box, ~box]), rtol=1e-9, atol=1e-290
        )


@KERNELS
def test_a_point_on_a_corner_or_an_edge_or_the_seam(kernel):
    octant = ek.Polygon([(0, 0), (90, 0), (0, 90)], edges="great-circle")
    polar = ek.Polygon([(x, 70) for x in range(-180, 180, 10)], wrap=True)
    for lat, lon, region, share in (
        (0, 0, octant, 0.25),
        (90, 0, octant, 0.25),
        (0, 45, octant, 0.5),
        (80, 180, polar, 1),
    ):
        kde = ek.fit(ek.SpherePoints(lat=[lat], lon=[lon]), kernel=kernel, bandwidth_km=0.1)
        same = ek.Box(lat=(0, 90), lon=(0, 90)) if region is octant else ek.Cap(lat=90, lon=0, radius=20)
        assert kde.probability(region) == pytest.approx(kde.probability(same), rel=1e-9, abs=0)
        assert kde.probability(region) == pytest.approx(share, rel=1e-3, abs=0)


@KERNELS
@pytest.mark.parametrize("edges", [(-20, -10, 30, 45), (60, 60.000001, 5, 5.000001), (-90, -89.999999, 0, 10)])
def test_boxes_against_a_plain_quadrature(kernel, edges):
    kde = ek.fit(scattered(20, weighted=True), kernel=kernel, bandwidth=np.linspace(0.05, 0.1, 20), background=1e-30)
    box = ek.Box(lat=edges[:2], lon=edges[2:])
    tiny = box.area * direct(kde, sum(edges[:2]) / 2, sum(edges[2:]) / 2)
    expected = tiny if edges[1] - edges[0] < 1e-3 else by_quadrature(kde, *edges)
    assert kde.probability(box) == pytest.approx(expected, rel=1e-9 if edges[0] > -90 else 1e-6, abs=0)


@KERNELS
@pytest.mark.parametrize(("step", "box"), [(90, None), (1, None), (0.02, ek.Box(lat=(38, 42), lon=(177, -178)))])
def test_cells_keep_six_digits(kernel, step, box):
    rng = np.random.default_rng(1)
    lats, lons = np.hstack([clustered(40, rng), clustered(5, rng, -89.9)])
    kde = ek.fit(ek.SpherePoints(lat=lats, lon=lons), kernel=kernel, bandwidth=10 ** rng.uniform(-5, -1.3, 45))
    cells = kde.cells(step, box=box)
    ranked = np.argsort(cells.values.ravel())
    picked = np.unique([*ranked[-30:], *ranked[:: len(ranked) // 70 + 1]])
    rows, columns = np.unravel_index(picked, cells.values.shape)
    boxes = [
        ek.Box(lat=(lat - step / 2, lat + step / 2), lon=(lon - step / 2, lon + step / 2))
        for lat, lon in zip(cells.lat[rows], cells.lon[columns], strict=True)
    ]
    np.testing.assert_allclose(cells.values[rows, columns], kde.probability(boxes), rtol=1e-6, atol=1e-290)
    assert cells.values.min() >= 0
    assert cells.values.sum() == pytest.approx(1 if box is None else kde.probability(box), rel=1e-7, abs=0)


@KERNELS
@pytest.mark.parametrize("own", [False, True])
@pytest.mark.parametrize("sphere", [False, True])
def test_a_long_series_is_the_uncut_fit(kernel, own, sphere):
    points = scattered(200, weighted=True)
    points = points if sphere else ek.CirclePoints(degrees=points.lon, weights=points.weights)
    options = {"kernel": kernel, "bandwidth": np.geomspace(0.4, 1.5, 200) if own else 0.4, "background": 0.1}
    series, uncut = ek.fit(points, degree=110, **options), ek.fit(points, degree="uncut", **options)
    triangle = ek.Polygon([(0, 0), (100, -30), (40, 70)], edges="great-circle")
    regions = [triangle, ~ek.Cap(lat=9, lon=9, radius=50)] if sphere else [ek.Arc(degrees=(10, 100))]
    np.testing.assert_allclose(uncut.probability(regions), series.probability(regions), rtol=1e-9, atol=0)
    np.testing.assert_allclose(uncut.interval(regions), series.interval(regions), rtol=1e-9, atol=0)
    np.testing.assert_allclose(uncut.grid(5).values, series.grid(5).values, rtol=1e-9, atol=0)
    np.testing.assert_allclose(uncut.logpdf(points), series.logpdf(points), rtol=0, atol=1e-9)
    assert uncut.hdr(0.5).area == pytest.approx(series.hdr(0.5).area, rel=0.01, abs=0)
    np.testing.assert_allclose(uncut.pdf(uncut.modes(0.8)), series.pdf(series.modes(0.8)), rtol=1e-8, atol=0)


def test_logpdf_beyond_underflow():
    kde = ek.fit(ek.SpherePoints(lat=[90, 89], lon=[0, 0]), kernel="vmf", bandwidth=[2e-4, 1e-5])
    assert kde.logpdf(lat=0, lon=0) == pytest.approx(math.log(0.5 * 2.5e7 / math.tau) - 2.5e7, rel=1e-13, abs=0)
