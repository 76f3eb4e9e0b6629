"""Each bound, run so coarsely that it is what keeps the enclosure true: it holds, and a much smaller one does not."""

from dataclasses import replace

import numpy as np
import plain
import pytest
from flint import acb, arb
from support import scattered

import exactkde as ek
from exactkde.certified.balls import ball_phases, working_precision
from exactkde.certified.boundaries.curves import curves_of
from exactkde.certified.integers import fixed
from exactkde.certified.integers.fixed import Fixed
from exactkde.certified.series import flux, rotations
from exactkde.certified.series.fourier import Waves, in_pairs, wave_columns, weights_of
from exactkde.certified.series.gridding import Turns, gridded_means, gridded_values, position_bits
from exactkde.certified.series.means import direct_means
from exactkde.certified.series.window import Window, _taylor
from exactkde.certified.sums import quadrature
from exactkde.certified.sums.profiles import PowerLawBalls, VonMisesFisherBalls, reciprocal
from exactkde.certified.vectors import unit_vector
from exactkde.estimator.estimate import estimate_of
from exactkde.geometry.points.points import observations_of
from exactkde.geometry.regions.region import terms_of

HARD = ek.SpherePoints(
    lat=[90, -90, "89.9999", 0, "-1e-30", 45],
    lon=[0, 33, 180, -180, "1e-9", 90],
    weights=["1e-40", 1, 3, 0, "1e20", "1e20"],
)
VECTORS = ek.SpherePoints.from_vectors([[0, 0, 1], [-1, 0, 0], [-1, -1e-300, -2], [3, 4, 5]])


@pytest.fixture(autouse=True)
def _precision():
    with working_precision(1600):
        yield


def used(balls, truths):
    """The largest share of a radius that an error takes up. Above 1, an enclosure is false."""
    return max(float(abs(ball.mid() - truth).upper() / ball.rad()) for ball, truth in zip(balls, truths, strict=True))


def exactly(array):
    return [arb(ball.mid()) for ball in array.balls()]


@pytest.mark.parametrize(("count", "terms"), [(3, 1), (8, 40), (8, 2000), (60, 300)])
def test_the_products_of_digits_that_are_left_out(count, terms):
    digits = np.full((count, 1, terms), 2.0**20)
    digits[-1] = 500
    row = Fixed(digits, count, 0, 0)
    truth = sum(value * value for value in exactly(row))
    assert 0.05 < used((row @ row.T).balls(), [truth]) <= 1
    assert 0.05 < used((row * row).balls()[:1], [truth / terms]) <= 1


@pytest.mark.parametrize("count", [3, 70])
@pytest.mark.parametrize("errors", [(10**6, 0), (0, 10**6), (2**50, 2**50)])
def test_the_operands_errors(count, errors):
    left = replace(Fixed.of_balls([[arb(1) / 50] * 49], count, 0), error=errors[0])
    right = replace(Fixed.of_balls([[arb(99) / 100]] * 49, count, 0), error=errors[1])
    a, b = (each.balls()[0].upper() for each in (left, right))
    assert 0.9 < used((left @ right).balls(), [49 * a * b]) <= 1
    assert 0.01 < used((left[:, :1] * right[:1]).balls(), [a * b]) <= 1
    assert (
        0.9
        < used(
            (replace(left, error=10**6) + replace(left, error=10**6)).balls()[:1],
            [2 * (exactly(left)[0] + arb((10**6, -left.bits)))],
        )
        <= 1
    )


@pytest.mark.parametrize(("count", "scale"), [(2, 0), (3, 17), (4, -3), (9, 40), (70, 5)])
def test_conversions(count, scale):
    values = [arb(k).sin() / 9 for k in range(1, 200)]
    assert 0.2 < used(Fixed.of_balls(values, count, scale).balls(), values) <= 1
    assert used(Fixed.of_balls(values, 5, 0).rescaled(count, scale).balls(), values) <= 1
    wide = Fixed.of_balls([value + arb(0, 1e-6) for value in values], 5, 0).rescaled(count, scale)
    assert 0.99 < used(wide.balls(), [value + 1e-6 for value in values]) <= 1
    assert 1 <= Fixed.of_balls(values, 5, 0).total_size() / sum(map(abs, values)) + 1e-25 < 1.001


def test_an_overflow_and_a_faulty_blas_are_caught():
    for count in (70, 3):
        large = Fixed.of_balls([[arb(0.9)] * 40] * 40, count, 0)
        for operation in (large.__matmul__, large.__add__):
            with pytest.raises(ek.PrecisionError, match="overflow"):
                operation(large)

    class Faulty(np.ndarray):
        def __matmul__(self, other):
            return np.asarray(self) @ other + 1

    with pytest.raises(ek.PrecisionError, match="BLAS"):
        next(fixed.diagonals(large.digits.view(Faulty), large.digits))


@pytest.mark.parametrize("problem", [rotations.Problem(0, 0, 300), rotations.Problem(1, 1, 161)])
def test_the_rotations_rounding(problem, monkeypatch):
    length = len(problem.degrees)
    integers = np.random.default_rng(0).integers(-(2**58), 2**58, (length, 2 * length)).astype(object)

    def filtered(count):
        moments = Fixed.of_integers(integers << 21 * (count - 3), count, 0, 0)
        ones = Fixed.of_integers(np.full(length, 1 << 21 * count, dtype=object), count, 0, 0)
        return rotations._filter_moments(problem, moments, ones).balls()

    truths = filtered(6)
    assert 1e-7 < used(filtered(3), truths) <= 1  # the errors add up at random, and the bound as if they all agreed
    monkeypatch.setattr(rotations, "rotation_error", lambda *_: 0)
    monkeypatch.setattr(rotations, "product_error", lambda *_: 0)
    monkeypatch.setattr(Fixed, "balls", lambda self, real=Fixed.balls: real(replace(self, error=self.error + 1)))
    assert used(filtered(3), truths) > 4


def test_the_errors_that_enter_the_rotations():
    problem, unit = rotations.Problem(0, 0, 8), 1 << 21 * 4
    moments, ones = (
        Fixed.of_integers(np.full(shape, size, dtype=object), 4, 0, 0)
        for shape, size in (((5, 10), unit // 4), (5, unit))
    )
    truths = exactly(rotations._filter_moments(problem, moments, ones))
    off = Fixed.of_integers(np.full((5, 10), unit // 4 + 2**50, dtype=object), 4, 0, 2**50)
    assert 0.1 < used(rotations._filter_moments(problem, off, ones).balls(), truths) <= 1
    less = Fixed.of_integers(np.full(5, unit - 2**50, dtype=object), 4, 0, 2**50)
    assert 0.1 < used(rotations._filter_moments(problem, moments, less).balls(), truths) <= 1


@pytest.mark.parametrize(("degree", "bits"), [(0, 80), (1, 80), (2, 80), (25, 200), (9, 1400)])
@pytest.mark.parametrize("points", [HARD, VECTORS, scattered(7, weighted=True)], ids=["hard", "vectors", "scattered"])
def test_both_routes_to_the_means_enclose_the_plain_ones_tightly(points, degree, bits):
    data, count, truths = observations_of(points), bits // 21 + 1, plain.means(points, degree, 1600)
    routes = [direct_means(data, degree, bits, count, None)]
    routes += [gridded_means(data, Window.chosen(degree, bits, 24), count, None)] if bits < 600 else []
    for found in routes:
        for means, truth in zip(found, truths, strict=True):
            assert used(means.balls(), truth) <= 1 and means.error.bit_length() - means.bits < 22 - bits


FINE = Window(degree=6, sizes=(6, 5), beta=0.1, reach=30, terms=30, count=6)
COARSE = {
    "aliasing": (replace(FINE, beta=0.8), 0.1),
    "truncation": (replace(FINE, reach=9), 0.002),
    "taylor_remainder": (replace(FINE, terms=6), 1e-6),
}


def series_and_truth(angles):
    rng, columns = np.random.default_rng(0), wave_columns(6)
    series = [
        Waves(Fixed.of_balls((rng.random((7, len(each))) * arb(1)).tolist(), 6, 4), part, each)
        for part, each in enumerate(columns)
    ]
    down, along = (weights_of((ball_phases(pair[axis], 7) for pair in angles), 6) for axis in (0, 1))
    return series, in_pairs(series, down, along)


@pytest.mark.parametrize("bound", COARSE)
def test_the_windows_bounds(bound, monkeypatch):
    (window, least), point = COARSE[bound], ek.SpherePoints(lat=["84.1"], lon=["5.9"])  # almost between two nodes
    angles = [(arb(0.1), arb(0.1)), (arb(0), arb(0)), (arb(2), arb(5))]
    series, values = series_and_truth(angles)

    def shares():
        _taylor.cache_clear()
        means = gridded_means(observations_of(point), window, 6, None)[0]
        (found,) = gridded_values([series], window, Turns.of_balls(angles, position_bits(window)), None)
        return used(means.balls(), plain.means(point, 6)[0]), used(found, values)

    assert least < shares()[0] <= 1 and shares()[1] <= 1
    monkeypatch.setattr(Window, bound, lambda _: arb(0))
    assert min(shares()) > 1
    _taylor.cache_clear()


def test_the_errors_of_positions_and_coefficients_reach_the_values():
    angles = [(arb(0.1), arb(0.1))]
    series, values = series_and_truth(angles)
    blurred = Turns.of_balls([(arb(0.1 + 1e-9, 1.001e-9), arb(0.1))], position_bits(FINE))
    assert 1e-10 < used(gridded_values([series], FINE, blurred, None)[0], values) <= 1
    shift = [Fixed.of_balls(np.full(each.coefficients.shape, arb(2**-30)).tolist(), 6, 4) for each in series]
    moved = [
        each._replace(coefficients=(each.coefficients + by).widened(arb(2**-30)))
        for each, by in zip(series, shift, strict=True)
    ]
    assert 0.2 < used(gridded_values([moved], FINE, Turns.of_balls(angles, position_bits(FINE)), None)[0], values) <= 1


@pytest.mark.parametrize("order", [2, 4, 8])
def test_gausss_remainder_for_a_wave(order):
    total = sum(weight / 2 * (node / 2 * 3).cos() for node, weight in flux.gauss_balls(order, 200))
    assert 0.5 < abs(total - arb(1.5).sinc()) / flux.gauss_remainder(order, arb(3)) <= 1


@pytest.mark.parametrize("edges", ["straight", "great-circle"])
def test_the_remainder_along_a_polygon(edges, monkeypatch):
    with pytest.warns(ek.ExactKDEWarning):
        kde = ek.fit(ek.SpherePoints(lat=[0], lon=[20]), bandwidth=1e-9, degree=12)
    polygon = ek.Polygon([(0, 0), (70, 0), (30, 25)], edges=edges)
    truth, prover = arb(str(kde.probability(polygon, digits=40))), estimate_of(kde).prover
    monkeypatch.setattr(flux, "_order", lambda *_: 6)
    assert 1e-7 < used(list(prover._polygons(terms_of(polygon).shapes, 200, None)), [truth]) <= 1
    monkeypatch.setattr(flux, "gauss_remainder", lambda *_: arb(0))
    assert used(list(prover._polygons(terms_of(polygon).shapes, 200, None)), [truth]) > 1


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


def test_the_profiles_are_largest_on_the_real_line():
    rng = np.random.default_rng(0)
    a, kappa = 2 * (arb(0.1)).sinh(), arb(25)
    for x, y in zip(rng.uniform(0.01, 3.9, 50), rng.normal(size=50) * 10 ** rng.uniform(-3, 1, 50), strict=True):
        s, both = acb(x, y), acb(x, y) * (1 - acb(x, y) / 4)
        masses = {
            PowerLawBalls: (1 - a / (s + a * a).sqrt()) / (1 - a / (a * a + 4).sqrt()),
            VonMisesFisherBalls: (-kappa * s / 2).expm1() / (-2 * kappa).expm1(),
        }
        for kind, mass in masses.items():
            kernel = kind(arb(0.2), 2)
            assert abs((mass - s / 4) / both) < kernel.excess(arb(x)) * (1 + 1e-9)
            assert kernel.beyond is None or abs((1 - mass) / both) < kernel.beyond(arb(x)) * (1 + 1e-9)
