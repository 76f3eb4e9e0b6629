"""The float64 rung against plain balls. Each bound also has a case in which it is what keeps the enclosure true."""

import math

import numpy as np
import pytest
from flint import arb

import exactkde as ek
from exactkde.certified.balls import working_precision
from exactkde.certified.boundaries.curves import curves_of
from exactkde.certified.floats import loops, profiles
from exactkde.certified.floats.patches import BITS, Side, Stroke, Tile, UnsettledError, rounded
from exactkde.certified.floats.sources import Bounded, Forms, Sources
from exactkde.certified.sums.profiles import PowerLawBalls, VonMisesFisherBalls
from exactkde.certified.sums.quadrature import Panel
from exactkde.estimator.estimate import estimate_of
from exactkde.geometry.regions.region import terms_of

U = profiles.U
REGIONS = {
    "box": ek.Box(lat=(38, 45), lon=(5, 12)),
    "cell": ek.Box(lat=(40, 41), lon=(10, 11)),
    "strip": ek.Box(lat=(20, 50), lon=("10", "10.00001")),
    "cap": ek.Cap(lat=41, lon=9, radius=2),
    "outside": ~ek.Cap(lat=41, lon=9, radius=15),
    "polygon": ek.Polygon([(8, 38), (14, 39), (11, 44)]),
    "great circles": ek.Polygon([(8, 38), (14, 39), (11, 44)], edges="great-circle"),
}


def crowd(count=5):
    """The first two lie on an edge and on a corner of most of the regions."""
    rng = np.random.default_rng(1)
    lat = [40, 38, *rng.normal(40, 3, count - 2)]
    lon = [10, 8, *rng.normal(10, 3, count - 2)]
    return ek.SpherePoints(lat=lat, lon=lon, weights=rng.random(count))


def uncut(points, kernel, h, **options):
    return ek.fit(points, kernel=kernel, bandwidth=h, degree="uncut", **options)


def assert_proved_in_floats(ask):
    value = ask(10)
    assert value.bits == 53
    assert ask(16) in value
    assert value.rad < 2.5e-11 * value.mid


def power_law_mass(h, radius):
    """Within an angle of its own centre."""
    a = 2 * (arb(h) / 2).sinh()
    chord = 2 * (radius / 2).sin()
    return (1 - a / (a * a + chord * chord).sqrt()) / (1 - a / (a * a + 4).sqrt())


@pytest.mark.parametrize("region", REGIONS.values(), ids=REGIONS)
@pytest.mark.parametrize(
    ("kernel", "h", "background"), [("powerlaw", 0.004, 0), ("powerlaw", 2, 0.1), ("vmf", 0.03, 0)]
)
def test_regions_hold_what_balls_find(region, kernel, h, background):
    kde = uncut(crowd(), kernel, h, background=background)
    assert_proved_in_floats(lambda digits: kde.probability(region, digits=digits))


@pytest.mark.parametrize("kernel", ["powerlaw", "vmf"])
def test_densities_and_arcs_hold_what_balls_find(kernel):
    sphere = uncut(crowd(150), kernel, 0.01, neighbors=1, background=0.01)
    assert_proved_in_floats(lambda digits: sphere.pdf(lat=41, lon="9.5", digits=digits))
    circle = uncut(ek.CirclePoints(degrees=[10, 41, 50, 300]), kernel, 0.02)
    assert_proved_in_floats(lambda digits: circle.pdf(degrees=45, digits=digits))
    for arc in (ek.Arc(degrees=(41, 200)), ~ek.Arc(degrees=(290, 55))):
        assert_proved_in_floats(lambda digits, arc=arc: circle.probability(arc, digits=digits))


def test_all_the_cells_enclose_one_whatever_the_threads():
    kde = uncut(crowd(200), "powerlaw", 0.01)
    cells = kde.cells(30, digits=10).values.ravel()
    assert {cell.bits for cell in cells} == {53}
    with working_precision(BITS):
        assert sum(arb(cell.mid, cell.rad) for cell in cells).contains(1)
    try:
        ek.set_threads(1)
        assert list(kde.cells(30, digits=10).values.ravel()) == list(cells)
    finally:
        ek.set_threads(None)


def test_only_the_values_that_are_too_wide_go_on_to_balls():
    kde = uncut(ek.SpherePoints(lat=[0], lon=[0]), "vmf", "0.05")
    near, faint = kde.pdf(lat=[1, 0], lon=[0, 170], digits=8)
    assert (near.bits, faint.bits > 53) == (53, True)
    with working_precision(BITS):
        exact = 400 * (400 * ((arb.pi() * 17 / 18).cos() - 1)).exp() / (2 * arb.pi() * (1 - arb(-800).exp()))
        assert arb(faint.mid, faint.rad).overlaps(exact)
    assert ek.plan(kde.degree, 8).bits == 53
    assert ek.plan(kde.degree, 13).bits == kde.pdf(lat=1, lon=0, digits=13).bits


def ball_profile(form, h):
    power = PowerLawBalls(arb(h), 1 if form == profiles.POWER_CIRCLE else 2)
    vmf = VonMisesFisherBalls(arb(h), 2)
    beyond = lambda s: 1 / s - power.excess(s)  # noqa: E731
    functions = [power.density, power.density, power.excess, beyond, vmf.density, vmf.excess, vmf.beyond]
    return (power if form < profiles.VMF_DENSITY else vmf), functions[form]


@pytest.mark.parametrize("form", range(7))
def test_each_profile_keeps_to_its_rounding(form):
    """Through one node at (c, 0, 0), for a source at the origin. Each c has 26 bits, so its square is exact."""
    chords = np.float32(np.geomspace(1e-7, 2, 120)).astype(float)
    worst = 0
    for h in (1e-6, 0.002, 0.05, 0.99):
        with working_precision(200):
            kernel, exact = ball_profile(form, h)
            block = np.array([0, 0, 0, *rounded(kernel.constants()), 0.0]).reshape(1, 8, 1)
            for chord in chords:
                values, errors = np.zeros((2, 1, 1))
                node = np.array([[chord, 0, 0, 0, 0, 0, 1, 1]])
                room = np.empty((loops.ROOM, 1))
                loops.integrate(
                    form, False, block, np.arange(1), node[0, :3], 0.0, np.zeros(3), node, values, errors, room
                )
                truth = exact(arb(chord) ** 2)
                if truth > profiles.FLOOR:
                    bound = profiles.rounding.py_func(form, block[0, profiles.SHAPE, 0], chord**2)
                    worst = max(worst, float(abs(values[0, 0] / truth - 1)) / bound)
    assert 0.05 < worst < 1


def test_the_bound_covers_the_rounding_of_places():
    """Beside a sharp kernel that is far the largest error: over a hundred times all the others."""
    rng = np.random.default_rng(2)
    worst = 0
    for lat, lon in rng.uniform(20, 50, (30, 2)):
        kde = uncut(ek.SpherePoints(lat=[lat], lon=[lon]), "powerlaw", 1e-5)
        value = kde.pdf(lat=lat + 4e-4, lon=lon, digits=6)
        exact = kde.pdf(lat=lat + 4e-4, lon=lon, digits=25)
        assert value.bits == 53
        assert exact in value
        assert value.rad < 2e6 * U * value.mid
        worst = max(worst, abs(value.mid - exact.mid) / value.mid)
    assert worst > 2e4 * U


def one_source(h, lat=90, lon=0):
    return estimate_of(uncut(ek.SpherePoints(lat=[lat], lon=[lon]), "powerlaw", h)).prover._sources


@pytest.mark.parametrize("h", [0.01, 0.3])
def test_the_remainder_covers_a_coarse_rule_on_tiles(h):
    (box,) = terms_of(ek.Box(lat=(60, 90), lon=(0, 90))).shapes
    sources = one_source(h)
    with working_precision(BITS):
        tile = Tile(Side.of(box.theta, True, 4), Side.of(box.phi, False, 4))
    value, error = sources.total(sources.integrals(profiles.POWER_SPHERE, [tile], 4, 0.0))
    with working_precision(BITS):
        missed = abs(float(power_law_mass(h, arb.pi() / 6) / 4 - value))
    assert 1e-11 < missed < error < 0.05


@pytest.mark.parametrize("allowed", [0.0, 0.5], ids=["with nodes", "with none"])
def test_the_remainder_covers_a_coarse_rule_on_strokes(allowed):
    cap = ek.Cap(lat=50, lon=30, radius=10)
    sources = one_source(0.01, 38, 30)
    with working_precision(BITS):
        curves, area = curves_of(terms_of(cap).shapes[0])
        strokes = [Stroke(Panel(curve, arb(0.5), arb(0.5)), True, 4) for curve in curves]
        share = area / (4 * arb.pi())
    value, error = sources.total(sources.masses(strokes, share, (0, 1), 4, allowed))
    exact = uncut(ek.SpherePoints(lat=[38], lon=[30]), "powerlaw", 0.01).probability(cap, digits=16)
    assert 1e-11 < abs(value - float(exact)) < error < 0.2


def test_the_bound_covers_a_sum_that_always_rounds_down():
    rows = np.zeros((64 * 300, 9))
    rows[:, -1] = 1
    sources = Sources(rows, Forms(0, 0, 0))
    values = np.zeros((300, 64))
    values[:, 0] = 0.999 * U
    values[0] = 0.999 * U
    values[0, 0] = 1
    total, error = sources.total(Bounded(values, np.zeros_like(values)))
    missed = math.fsum([*values.ravel(), -total])
    assert 0.95 * error < missed < error


def test_balls_are_rounded_to_nearest_and_only_if_narrow():
    with working_precision(BITS):
        assert rounded([arb(k) / 7 for k in range(1, 50)]) == [k / 7 for k in range(1, 50)]
        with pytest.raises(UnsettledError):
            rounded([arb(1, 1e-18)])
