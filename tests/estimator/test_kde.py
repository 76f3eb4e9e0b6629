import math
import pickle

import numpy as np
import pytest
from scipy import stats
from support import GLOBE, quiet, reference_fit, scattered

import exactkde as ek

KDE = ek.fit(scattered(60, weighted=True), kernel="vmf", bandwidth=0.1, background=0.01)
CIRCLE = ek.fit(ek.CirclePoints(degrees=[10, 20, 200]), kernel="vmf", bandwidth=0.3)
BOX = ek.Box(lat=(-20, 40), lon=(150, -100))


def test_answers_come_in_kind():
    assert type(KDE.probability(BOX)) is type(KDE.pdf(lat=0, lon=0)) is type(KDE.frequency(BOX)) is float
    assert KDE.probability({"a": BOX, "b": ~BOX}) == {
        "a": pytest.approx(KDE.probability(BOX)),
        "b": pytest.approx(1 - KDE.probability(BOX)),
    }
    assert KDE.probability([BOX, GLOBE], digits=5).dtype == object and KDE.probability([]).shape == (0,)
    assert KDE.pdf(lat=[[0], [1]], lon=[0, 1, 2]).shape == (2, 3) and KDE.interval([GLOBE, GLOBE]).shape == (2, 2)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: KDE.probability(ek.Arc(degrees=(0, 1))), "circle"),
        (lambda: KDE.probability([~BOX, ~ek.Arc(degrees=(0, 1)), ~BOX]), "circle"),
        (lambda: CIRCLE.probability(BOX), "sphere"),
        (lambda: KDE.probability("Japan"), "not a region"),
        (lambda: KDE.probability(BOX, digits=0), "digits"),
        (lambda: KDE.pdf(lat=0), "lon="),
        (lambda: KDE.pdf(CIRCLE.points), "SpherePoints"),
        (lambda: KDE.pdf(lat=[0, 1], lon=[0, 1, 2]), "equal length"),
        (lambda: KDE.cells(7), "divides"),
        (lambda: KDE.hdr(90), "between 0 and 1"),
        (lambda: ek.fit(scattered(5), s=1).logpdf(lat=0, lon=0), "vmf"),
        (lambda: ek.read(np.zeros((5, 2))), "not a file"),
        (lambda: ek.fit(np.zeros((5, 2))), "SpherePoints"),
    ],
)
def test_bad_calls_name_their_cause(call, cause):
    with pytest.raises(ek.InputError, match=cause):
        call()


@pytest.mark.parametrize("lat", [[12], [12] * 5, [90, -90]])
def test_degenerate_data_just_work(lat):
    kde = ek.fit(ek.SpherePoints(lat=lat, lon=[0] * len(lat)), s=1)
    assert kde.probability(ek.Box(lat=(-90, 90), lon=(0, 180))) == pytest.approx(0.5, abs=1e-14)


def test_a_negative_probability_is_returned_with_its_reason():
    kde, ring = ek.fit(ek.SpherePoints(lat=[90], lon=[0]), bandwidth=0.1), ek.Box(lat=(58, 64), lon=(0, 360))
    for options in ({}, {"digits": 10}):
        with pytest.warns(ek.ExactKDEWarning, match="negative side lobes") as caught:
            assert float(kde.probability(ring, **options)) < -0.1
        assert caught[0].filename == __file__


def test_rtol_says_when_no_float_can_hold_it():
    with pytest.warns(ek.ExactKDEWarning, match="e-40.*digits="):
        assert KDE.probability(ek.Cap(lat=0, lon=0, radius="1e-200"), rtol=1e-10) == 0


def test_a_nearly_uniform_density_has_its_mode_and_a_uniform_one_none():
    for points in (ek.CirclePoints(degrees=[40]), ek.SpherePoints(lat=[0], lon=[40])):
        (mode,) = ek.fit(points, bandwidth=1, degree=1, r=20, background=0.99).modes()
        assert (mode.degrees if isinstance(mode, ek.CirclePoints) else mode.lon)[0] == pytest.approx(40, abs=0.01)
    uniform = ek.fit(ek.CirclePoints(degrees=range(360)), bandwidth=0.3)
    assert uniform.hdr(0.5).arcs == (ek.Arc(degrees=(-180, 180)),)
    with pytest.raises(ek.InputError, match="uniform"):
        uniform.modes()


def test_fits_are_immutable_and_pickle_with_their_results():
    with pytest.raises(AttributeError):
        KDE.degree = 3
    with pytest.raises(ValueError, match="read-only"):
        KDE.coefficients[0] = 0
    proved = pickle.loads(pickle.dumps(KDE)).probability(BOX, digits=20)  # KDE may have kept more bits
    assert str(proved) == str(KDE.probability(BOX, digits=20))
    kde, box, grid, region = pickle.loads(pickle.dumps((KDE, BOX, KDE.grid(30), KDE.hdr(0.5))))
    assert kde.probability(box, digits=20) == proved and kde.probability(box) == KDE.probability(BOX)
    assert (grid.values == KDE.grid(30).values).all() and region.area == KDE.hdr(0.5).area
    assert pickle.loads(pickle.dumps(ek.fit(scattered(3), s=1, kernel=lambda x: np.exp(-x * x)))).kernel == "callable"


@pytest.mark.parametrize(("step", "box"), [(10, None), (7, None), (180, None), (2.5, BOX), (3.3, BOX)])
def test_a_grid_holds_the_density_at_its_nodes(step, box):
    grid = KDE.grid(step, box=box)
    np.testing.assert_allclose(grid.values, KDE.pdf(lat=grid.lat[:, None], lon=grid.lon), atol=1e-12, rtol=0)
    np.testing.assert_allclose(
        CIRCLE.grid(step).values, CIRCLE.pdf(degrees=CIRCLE.grid(step).degrees), atol=1e-13, rtol=0
    )
    assert np.diff(grid.lat).min() > 0 and grid.to_xarray().sel(lat=grid.lat[1], lon=grid.lon[1]) == grid.values[1, 1]


@pytest.mark.parametrize(("step", "box"), [(30, None), (10, BOX)])
def test_cells_are_boxes(step, box):
    cells, half = KDE.cells(step, box=box), step / 2
    boxes = [ek.Box(lat=(a - half, a + half), lon=(b - half, b + half)) for a in cells.lat for b in cells.lon]
    np.testing.assert_allclose(cells.values.ravel(), KDE.probability(boxes), atol=1e-14, rtol=0)
    arcs = [ek.Arc(degrees=(x - half, x + half)) for x in CIRCLE.cells(step).degrees]
    np.testing.assert_allclose(CIRCLE.cells(step).values, CIRCLE.probability(arcs), atol=1e-14, rtol=0)


@quiet
@pytest.mark.parametrize("degree", [0, 1, 2, 9, 10, 11])
def test_global_cells_are_boxes_by_either_method(degree):
    kde = ek.fit(scattered(3), bandwidth=0.01, degree=degree)  # 12 rows: transforms up to degree 10
    cells = kde.cells(15)
    boxes = [ek.Box(lat=(a - 7.5, a + 7.5), lon=(b - 7.5, b + 7.5)) for a in cells.lat for b in cells.lon]
    np.testing.assert_allclose(cells.values.ravel(), kde.probability(boxes), atol=1e-14, rtol=0)


def test_the_papers_earthquake_cells():
    kde = reference_fit("earthquakes")
    values = kde.cells(step=0.1).values
    assert values.size == 6_480_000 and values.sum() == pytest.approx(1, abs=1e-12)
    assert (values < 0).mean() == pytest.approx(0.44, abs=0.005)
    assert kde.negative_mass == pytest.approx(values[values < 0].sum(), abs=1e-4) == pytest.approx(-0.081, abs=1e-3)


@pytest.mark.parametrize("level", [0.5, 0.95])
def test_the_hdr_of_one_vmf_bump_is_a_known_cap(level):
    region = ek.fit(ek.SpherePoints(lat=[40], lon=[179]), kernel="vmf", bandwidth=0.1).hdr(level)
    assert region.area == pytest.approx(-math.tau * math.log(1 - level) / 100, rel=0.01)
    assert region.threshold == pytest.approx(100 / math.tau * (1 - level), rel=0.01)
    (arc,) = ek.fit(ek.CirclePoints(degrees=[0]), kernel="vmf", bandwidth=0.1).hdr(level).arcs
    assert arc.area == pytest.approx(np.ptp(stats.vonmises(100).interval(level)), rel=0.01)


def test_modes_are_found_at_poles_and_on_the_date_line():
    points = ek.SpherePoints(lat=[90, "-20.123", 5], lon=[0, 180, "60.5"], weights=[3, 2, 1])
    modes = ek.fit(points, kernel="vmf", bandwidth=0.05, background=0.9).modes(min_height=0.001)
    np.testing.assert_allclose(modes.lat, points.lat, atol=1e-5, rtol=0)
    np.testing.assert_allclose(modes.lon[1:] % 360, points.lon[1:], atol=1e-5, rtol=0)
    assert len(ek.fit(points, bandwidth=0.05).modes()) == 3  # not the kernel's rings


@quiet
@pytest.mark.parametrize("kernel", ["vmf", "butterworth"])
def test_samples_follow_the_positive_part(kernel):
    kde = ek.fit(ek.SpherePoints(lat=[88, -10], lon=[0, 179]), kernel=kernel, bandwidth=0.2)
    sample, cells = kde.sample(40_000, rng=0), kde.cells(0.5).values.clip(0)
    expected = 40_000 * cells.reshape(12, 30, 12, 60).sum(axis=(1, 3)) / cells.sum()
    counts, _, _ = np.histogram2d(sample.lat, sample.lon, 12, [(-90, 90), (-180, 180)])
    assert (
        stats.chi2.sf(((counts - expected) ** 2 / expected.clip(5))[expected > 5].sum(), (expected > 5).sum()) > 0.001
    )
    assert kde.pdf(sample).min() > 0 and kde.hdr(0.8).contains(sample).mean() == pytest.approx(0.8, abs=0.01)


def test_samples_on_the_circle_are_seeded_and_follow_the_density():
    sample = CIRCLE.sample(20_000, rng=1)
    assert (sample.radians == CIRCLE.sample(20_000, rng=1).radians).all()
    cumulative = np.cumsum([0, *CIRCLE.cells(0.1).values])
    assert stats.kstest(sample.degrees, lambda x: np.interp(x, np.linspace(-180, 180, 3601), cumulative)).pvalue > 0.001


@quiet
@pytest.mark.parametrize(
    ("number", "region"),
    [
        (5, ek.Box(lat=(30, 70), lon=(-150, 0))),
        (5, ~ek.Cap(lat=10, lon=-80, radius=25)),
        (5, ek.Polygon([(-120, -20), (-60, -10), (-90, 40)])),
        (6, ek.Arc(degrees=(0, 50)) | ek.Arc(degrees=(-100, -80))),
    ],
)
def test_intervals_cover_the_smoothed_probability(number, region):
    truth, rng = ek.studies.scenario(number), np.random.default_rng(0)
    smoothed = ek.fit(truth.sample(500_000, rng=rng), bandwidth=0.25).probability(region)
    fits = [ek.fit(truth.sample(200, rng=rng), bandwidth=0.25) for _ in range(400)]
    intervals = np.array([kde.interval(region, 0.9) for kde in fits])
    assert intervals[0, 0] < fits[0].probability(region) < intervals[0, 1]
    assert ((intervals[:, 0] < smoothed) & (smoothed < intervals[:, 1])).mean() == pytest.approx(
        0.9, abs=0.045
    )  # 3 sigma


def test_log_densities_hold_far_from_the_data():
    lon = np.array([0, 5, 20, 90, 180])
    kde = ek.fit(ek.SpherePoints(lat=[0], lon=[0]), kernel="vmf", bandwidth=0.05)
    np.testing.assert_allclose(
        kde.logpdf(lat=0, lon=lon), math.log(400 / math.tau) + 400 * (np.cos(np.radians(lon)) - 1), atol=1e-6, rtol=0
    )
    np.testing.assert_allclose(KDE.logpdf(lat=0, lon=lon), np.log(KDE.pdf(lat=0, lon=lon)), rtol=0, atol=1e-12)
