"""The remainder of a kernel's integral along a boundary, and the property of the profiles that it rests on."""

import itertools

import numpy as np
import pytest
from certified.bounds import used
from flint import acb, arb

import exactkde as ek
from exactkde.certified.balls import working_precision
from exactkde.certified.boundaries.curves import Line, curves_of
from exactkde.certified.sums import quadrature
from exactkde.certified.sums.profiles import PowerLawBalls, VonMisesFisherBalls, reciprocal
from exactkde.certified.vectors import unit_vector
from exactkde.geometry.points.points import observations_of
from exactkde.geometry.regions.region import terms_of

pytestmark = pytest.mark.usefixtures("high_precision")

SHAPES = [
    ek.Box(lat=(10, 20), lon=(0, 30)),
    ek.Cap(lat=12, lon=10, radius=6),
    ek.Polygon([(0, 0), (40, 85), (-50, 70)]),
    ek.Polygon([(0, 0), (40, 85), (-50, 70)], edges="great-circle"),
]
PROFILES = {
    "power law": lambda: PowerLawBalls(arb(0.03), 2).excess,
    "vmf": lambda: VonMisesFisherBalls(arb(0.03), 2).excess,
    "vmf tail": lambda: VonMisesFisherBalls(arb(0.03), 2).beyond,
    "inside": lambda: reciprocal,
}


@pytest.mark.parametrize("name", PROFILES)
@pytest.mark.parametrize("shape", SHAPES, ids=["box", "cap", "straight", "great"])
def test_the_remainder_along_a_boundary(name, shape, monkeypatch):
    places = ek.SpherePoints(lat=[9, 22, 5, -3, 80], lon=[5, 8, 12, 1, 0])

    def integrals(bits):
        with working_precision(160):
            integrator = quadrature.Integrator(curves_of(terms_of(shape).shapes[0])[0], True, bits, 1.0)
            return [
                integrator.integral(unit_vector(x), PROFILES[name](), 0.03)
                for x in observations_of(places).exact_locations()
            ]

    truths = integrals(80)
    assert 1e-7 < max(used(integrals(bits), truths) for bits in (2, 8, 20)) <= 1
    real = quadrature.integrand_bound
    monkeypatch.setattr(quadrature, "integrand_bound", lambda *arguments: real(*arguments) / 10**8)
    assert max(used(integrals(bits), truths) for bits in (2, 8, 20)) > 1


def by_definition(kind, s):
    """The `excess` and `beyond` of a kernel with h = 0.2, from its mass within the squared chord s."""
    if kind is PowerLawBalls:
        a = 2 * (arb(0.2) / 2).sinh()
        mass = (1 - a / (s + a * a).sqrt()) / (1 - a / (a * a + 4).sqrt())
    else:
        kappa = 1 / arb(0.2) ** 2
        mass = (-kappa * s / 2).expm1() / (-2 * kappa).expm1()
    sine_squared = s * (1 - s / 4)
    return (mass - s / 4) / sine_squared, (1 - mass) / sine_squared


@pytest.mark.parametrize("kind", [PowerLawBalls, VonMisesFisherBalls])
def test_the_profiles_are_largest_on_the_real_line(kind):
    rng = np.random.default_rng(0)
    kernel = kind(arb(0.2), 2)
    reals = rng.uniform(0.01, 3.9, 50)
    imaginaries = rng.normal(size=50) * 10 ** rng.uniform(-3, 1, 50)
    for x, y in zip(reals, imaginaries, strict=True):
        forms = zip(
            (kernel.excess, kernel.beyond), by_definition(kind, arb(x)), by_definition(kind, acb(x, y)), strict=True
        )
        for profile, on_the_line, off_it in forms:
            if profile is not None:
                assert abs(profile(arb(x)) / on_the_line - 1) < 1e-100
                assert abs(off_it) < on_the_line
        assert abs(kernel.density(acb(x, y))) < kernel.density(arb(x)) * (1 + 1e-15)


def complex_place(curve, t):
    """y at a complex t, from the curve's definition."""
    if isinstance(curve, Line):
        theta = curve._theta + t * curve._down
        phi = curve._phi + t * curve._along
        return theta.sin() * phi.cos(), theta.sin() * phi.sin(), theta.cos()
    sin, cos = (curve.turn * t).sin_cos()
    axes = zip(curve._centre, curve._first, curve._second, strict=True)
    return [centre + curve._radius * (first * cos + second * sin) for centre, first, second in axes]


@pytest.mark.parametrize("shape", SHAPES, ids=["box", "cap", "straight", "great"])
def test_the_fall_of_the_squared_chord(shape, monkeypatch):
    places = ek.SpherePoints(lat=[9, 12.01, 5, -3, 89, -60], lon=[5, 10, 15, 1, 0, 200])
    vectors = list(map(unit_vector, observations_of(places).exact_locations()))
    curves, _ = curves_of(terms_of(shape).shapes[0])

    def shares():
        for curve, x, half in itertools.product(curves, vectors, (0.5, 0.01)):
            panel = quadrature.Panel(curve, arb(0.5), arb(half))
            for rung in (0, 3):
                ellipse = panel.ellipse(rung)
                for eighth in range(8):
                    z = ellipse.rho * acb(eighth / 4).exp_pi_i()
                    y = complex_place(curve, 0.5 + half * (z + 1 / z) / 2)
                    square = sum((a - b) * (a - b) for a, b in zip(x, y, strict=True))
                    yield float(abs(square - panel.distance(x) ** 2)) / (float(panel.most_fall(x, ellipse)) + 1e-50)

    assert 0.9 < max(shares()) <= 1
    monkeypatch.setattr(type(curves[0]), "bend", lambda curve, x: arb(0))
    assert max(shares()) > 1
