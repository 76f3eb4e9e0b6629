"""The error bounds of the means, and of the window that ties points to the grid."""

from dataclasses import replace

import numpy as np
import plain
import pytest
from certified.bounds import used
from flint import arb
from support import scattered

import exactkde as ek
from exactkde.certified.balls import ball_phases
from exactkde.certified.integers.fixed import Fixed
from exactkde.certified.series.fourier import Waves, in_pairs, wave_columns, weights_of
from exactkde.certified.series.gridding import Turns, gridded_means, gridded_values, position_bits
from exactkde.certified.series.means import direct_means
from exactkde.certified.series.window import Window, _taylor
from exactkde.geometry.points.points import observations_of

pytestmark = pytest.mark.usefixtures("high_precision")

HARD = ek.SpherePoints(
    lat=[90, -90, "89.9999", 0, "-1e-30", 45],
    lon=[0, 33, 180, -180, "1e-9", 90],
    weights=["1e-40", 1, 3, 0, "1e20", "1e20"],
)
VECTORS = ek.SpherePoints.from_vectors([[0, 0, 1], [-1, 0, 0], [-1, -1e-300, -2], [3, 4, 5]])


@pytest.mark.parametrize(("degree", "bits"), [(0, 80), (1, 80), (2, 80), (25, 200), (9, 1400)])
@pytest.mark.parametrize("points", [HARD, VECTORS, scattered(7, weighted=True)], ids=["hard", "vectors", "scattered"])
def test_both_routes_to_the_means_enclose_the_plain_ones_tightly(points, degree, bits):
    data = observations_of(points)
    count = bits // 21 + 1
    truths = plain.means(points, degree, 1600)
    routes = [direct_means(data, degree, bits, count, None)]
    if bits < 600:
        routes.append(gridded_means(data, Window.chosen(degree, bits, 24), count, None))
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
    rng = np.random.default_rng(0)
    columns = wave_columns(6)
    series = [
        Waves(Fixed.of_balls((rng.random((7, len(each))) * arb(1)).tolist(), 6, 4), part, each)
        for part, each in enumerate(columns)
    ]
    down, along = (weights_of((ball_phases(pair[axis], 7) for pair in angles), 6) for axis in (0, 1))
    return series, in_pairs(series, down, along)


@pytest.mark.parametrize("bound", COARSE)
def test_the_windows_bounds(bound, monkeypatch):
    window, least = COARSE[bound]
    point = ek.SpherePoints(lat=["84.1"], lon=["5.9"])  # almost between two nodes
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
