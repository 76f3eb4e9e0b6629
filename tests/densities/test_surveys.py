"""Level sets, modes and samples of narrow and of uncut fits, against the kernels' closed forms."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import exactkde as ek

TWO = ek.SpherePoints(lat=[35.7, -89.9], lon=[139.7, 20])


def cap_area(kernel, h, level):
    """Of the cap that holds this share of a kernel."""
    if kernel == "vmf":
        return -math.tau * h * h * math.log1p(level * math.expm1(-2 / h**2))
    a = 2 * math.sinh(h / 2)
    return math.pi * ((a / (1 - level * (1 - a / math.hypot(a, 2)))) ** 2 - a * a)


@pytest.mark.parametrize("level", [0.1, 0.5, 0.9, 0.99])
@pytest.mark.parametrize(("kernel", "km"), [("vmf", 0.01), ("vmf", 25), ("vmf", 60), ("powerlaw", 0.1)])
def test_hdr_resolves_a_narrow_kernel(kernel, km, level, fits={}):  # noqa: B006
    kde = fits.get((kernel, km)) or fits.setdefault((kernel, km), ek.fit(TWO, kernel=kernel, bandwidth_km=km))
    assert kde.hdr(level).area == pytest.approx(2 * cap_area(kernel, km / 6371, level), rel=0.01, abs=0)


@pytest.mark.parametrize("level", [0.1, 0.5])
def test_hdr_resolves_the_papers_kernel(level):
    kde = ek.fit(TWO[0], bandwidth=0.008)
    mass = level * (1 - kde.negative_mass)
    radius = optimize.brentq(lambda r: kde.probability(ek.Cap(lat=35.7, lon=139.7, radius=r)) - mass, 0, 1.5)
    assert kde.hdr(level).area == pytest.approx(ek.Cap(lat=0, lon=0, radius=radius).area, rel=0.01, abs=0)


@pytest.mark.parametrize("kernel", ["vmf", "powerlaw"])
def test_arcs_on_the_circle(kernel):
    kde = ek.fit(ek.CirclePoints(degrees=[0, 100]), kernel=kernel, bandwidth=[1e-6, 1e-6])
    half = 1e-6 * (stats.norm if kernel == "vmf" else stats.cauchy).ppf(0.9)
    region = kde.hdr(0.8)
    assert [arc.area for arc in region.arcs] == pytest.approx([2 * half] * 2, rel=0.01, abs=0)
    assert region.area == pytest.approx(4 * half, rel=0.01, abs=0)


@pytest.mark.parametrize("kernel", ["vmf", "powerlaw"])
def test_modes_of_every_width_are_found(kernel):
    lon = np.array([0, 0.001, 50, 50.00005, 120])  # the third and the fourth, 5 m apart, make one
    km = np.array([0.01, 0.01, 0.01, 0.01, 500])
    kde = ek.fit(ek.SpherePoints(lat=[0] * 5, lon=lon, weights=[3, 2, 4, 4, 2e9]), kernel=kernel, bandwidth_km=km)
    modes = kde.modes()
    np.testing.assert_allclose(modes.lon, [50.000025, 0, 0.001, 120], rtol=0, atol=1e-4)
    np.testing.assert_allclose(modes.lon[:3], [50.000025, 0, 0.001], rtol=0, atol=1e-7)


@pytest.mark.parametrize("kernel", ["vmf", "powerlaw"])
@pytest.mark.parametrize("sphere", [True, False])
def test_samples_follow_the_probabilities(kernel, sphere):
    points = TWO if sphere else ek.CirclePoints(degrees=[10, 200])
    kde = ek.fit(points, kernel=kernel, bandwidth=[1e-4, 0.7], background=0.2)
    regions = [ek.Arc(degrees=(10, 10 + size)) for size in (0.003, 0.01, 100, 170, 250)]
    if sphere:
        regions = [ek.Box(lat=(35.7, 35.7 + size), lon=(139.7, 139.7 + size)) for size in (0.005, 0.02, 50)]
        regions += [ek.Cap(lat=-90, lon=0, radius=size) for size in (20, 60, 100)]
    sample, expected = kde.sample(100_000, rng=0), kde.probability(regions)
    found = np.array([region.contains(sample).mean() for region in regions])
    assert (np.abs(found - expected) < 4 * np.sqrt(expected / 100_000)).all()


def test_a_uniform_sum():
    kde = ek.fit(TWO, kernel="powerlaw", bandwidth=0.1, background=1)
    assert kde.hdr(0.5).area == pytest.approx(4 * math.pi) and kde.negative_mass == 0
    with pytest.raises(ek.InputError, match="uniform"):
        kde.modes()
