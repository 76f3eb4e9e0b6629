"""The compiled pieces against NumPy's plain forms."""

import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from support import quiet, scattered

import exactkde as ek
from exactkde.estimator.estimate import estimate_of
from exactkde.fast.sums.pairs import pair_sums, pairs_with
from exactkde.fast.sums.profiles import FISHER, POISSON, exp_negative
from exactkde.geometry.points.boxes import boxes_of
from exactkde.geometry.points.points import observations_of
from exactkde.geometry.spaces.locations import unit_vectors


def test_the_vectorised_exponential_is_the_librarys():
    for x in (0.0, -1e-300, *-np.geomspace(1e-9, 707.9, 3000)):
        assert exp_negative.py_func(x) == pytest.approx(math.exp(x), rel=1e-15, abs=0)
    assert exp_negative.py_func(-709.0) == exp_negative.py_func(-math.inf) == 0


@pytest.mark.parametrize("kernel", ["powerlaw", "vmf"])
@pytest.mark.parametrize("sphere", [True, False])
def test_the_kept_tree_has_three_digits_however_faint_the_place(kernel, sphere):
    rng = np.random.default_rng(0)
    lat, lon = rng.normal(size=(2, 800)) * 10 ** rng.uniform(-2, 1.3, 800) + [[10], [179]]
    points = ek.SpherePoints(lat=lat, lon=lon) if sphere else ek.CirclePoints(degrees=lon)
    kde = ek.fit(points, kernel=kernel, bandwidth=10 ** rng.uniform(-4, -1.5, 800))
    density = estimate_of(kde).density
    near = observations_of(kde.sample(5000, rng=1)).locations()
    places = np.vstack([near, observations_of(scattered(5000)).locations()[:, -near.shape[1] :]])
    np.testing.assert_allclose(density.rough.at(places), density.at(places), rtol=5e-4, atol=1e-290)


@pytest.mark.parametrize(("opening", "tolerance"), [(0.0, 1e-13), (0.3, 0.01)])
def test_the_table_of_pairs_gives_the_mean_log_density(opening, tolerance):
    vectors = unit_vectors(observations_of(ek.studies.scenario(3).sample(3000, rng=0)).locations())
    masses = np.random.default_rng(0).random(3000) * (np.arange(3000) % 4 > 0)
    pairs = pairs_with(boxes_of(vectors), vectors, masses, vectors[:600], opening)
    squares = cdist(vectors[:600], vectors, "sqeuclidean")
    shapes = np.geomspace(3e-3, 1e-2, 3000)
    for form, shape, values in (
        (POISSON, shapes, (squares + shapes) ** -1.5),
        (FISHER, np.array([9.0]), np.exp(-4.5 * squares)),
    ):
        expected = (values * (squares > 0)) @ masses
        found = pair_sums(form, pairs, np.ones(len(shape)), shape)
        assert np.log(found).mean() == pytest.approx(np.log(expected).mean(), abs=tolerance)
    assert len(pairs.squares) < 600 * (2250 if opening == 0 else 200)


@quiet
def test_a_polygon_under_many_kernels_takes_squares_and_keeps_nine_digits():
    kde = ek.fit(scattered(600, weighted=True), kernel="powerlaw", neighbors=1, bandwidth=1e-3)
    lons = np.linspace(20, 31, 150)
    polygon = ek.Polygon([*((lon, 40) for lon in lons), *((lon, 47) for lon in lons[::-1])])
    lune = ek.Polygon([(0, 90), (20, 0), (31, 0)], edges="great-circle")
    boxes = [ek.Box(lat=(40, 47), lon=(20, 31)), ek.Box(lat=(0, 90), lon=(20, 31))]
    np.testing.assert_allclose(kde.probability([polygon, lune]), kde.probability(boxes), rtol=1e-9, atol=0)
    np.testing.assert_allclose(kde.interval([polygon, lune]), kde.interval(boxes), rtol=1e-8, atol=0)


@pytest.mark.parametrize("widths", [(-3, -3), (-5, -2)])
def test_clusters_stand_in_for_crowds_to_nine_digits(widths):
    rng = np.random.default_rng(0)
    crowd = rng.integers(5, size=20_000)
    centres = np.array([[10, 20], [11, 21], [89.5, 0], [-40, 180], [30, 60]])[crowd]
    lat, lon = (centres + rng.normal(size=centres.shape) * np.array([0.01, 0.3, 0.1, 2, 0])[crowd, None]).T
    points = ek.SpherePoints(lat=lat.clip(-90, 90), lon=lon, weights=rng.random(len(lat)))
    kde = ek.fit(points, kernel="powerlaw", bandwidth=10 ** rng.uniform(*widths, len(lat)), background=0.001)
    edges = [(5, 14, 15, 25), (13.5, 14, 20, 21), (-5, -4.9, -70, -69.9), (80, 90, 0, 90), (-33, -20, 170, 185)]
    boxes = [ek.Box(lat=each[:2], lon=each[2:]) for each in edges]
    polygons = [ek.Polygon(box.__geo_interface__) for box in boxes]
    found = kde.probability([*polygons, ~polygons[0]])
    np.testing.assert_allclose(found, kde.probability([*boxes, ~boxes[0]]), rtol=1e-9, atol=0)
    stand_ins, is_left = estimate_of(kde).density._clusters.seen_from(np.array([[-1.0, 0, 0, 0.01]]))
    assert len(stand_ins.weights) + is_left.sum() < len(lat) / 2


@pytest.mark.parametrize("kernel", ["powerlaw", "vmf"])
def test_the_pixels_of_one_narrow_kernel(kernel):
    pixels = ek.fit(ek.SpherePoints(lat=[12], lon=[34]), kernel=kernel, bandwidth=0.005).healpix(4).values
    assert pixels.sum() == pytest.approx(1, abs=1e-3)
    assert pixels.max() > 0.9
