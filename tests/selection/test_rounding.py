"""Rounded values, against the unrounded truth."""

import math

import numpy as np
import pytest
from scipy import stats
from support import quiet, real_data

import exactkde as ek
from exactkde.geometry.points.points import observations_of
from exactkde.selection.sample import sample_of

WINDS = np.degrees(np.random.default_rng(0).vonmises(np.pi / 2, 8, 5000)) % 360
TENS = np.round(WINDS, -1)
ARC, TRUTH = ek.Arc(degrees=(75, 105)), 2 * stats.vonmises(8).cdf(np.radians(15)) - 1
SELECTORS = [{}, {"bandwidth": "lscv"}, {"kernel": "auto"}] + [
    {"kernel": kernel, "bandwidth": name}
    for kernel in ("vmf", "powerlaw")
    for name in ("auto", "lscv", "likelihood", "blocked")
]


@pytest.mark.parametrize("options", SELECTORS, ids=str)
def test_every_kernel_and_selector_sees_through_the_rounding(options):
    kde = ek.fit(ek.CirclePoints(degrees=TENS), **options)
    assert kde.probability(ARC) == pytest.approx(TRUTH, abs=0.04)  # 0.007 is the sample's own error
    assert len(kde.modes()) == 1 and kde.selection.step == pytest.approx(np.radians(10))


@pytest.mark.parametrize(
    "radians",
    [
        np.radians(TENS).astype(np.float32),
        np.round(np.radians(TENS), 4),
        np.radians(TENS + np.random.default_rng(1).normal(0, 1e-3, 5000)),
        np.radians(np.where(np.arange(5000) % 5, TENS, np.round(WINDS))),
        np.radians(np.where(np.arange(5000) % 3, np.round(WINDS), TENS)),
        np.radians(TENS + 3.3),
        np.round(np.radians(WINDS), 1),
    ],
    ids=["float32", "four decimals", "jittered", "mostly tens", "a third tens", "offset", "tenths of a radian"],
)
@pytest.mark.parametrize("kernel", ["butterworth", "auto"])
def test_lattices_that_are_only_nearly_exact(radians, kernel):
    kde = ek.fit(ek.CirclePoints(radians=radians), kernel=kernel)
    assert kde.probability(ARC) == pytest.approx(TRUTH, abs=0.045) and len(kde.modes()) == 1


def test_dates_from_years_of_both_lengths():
    rng = np.random.default_rng(0)
    days = rng.normal(200, 6, 6000).round().astype("timedelta64[D]") + rng.integers(0, 40, 6000).astype("datetime64[Y]")
    kde = ek.fit(ek.CirclePoints.from_dates(days))
    expected = 2 * stats.norm.cdf(5.5 / 6) - 1
    assert kde.probability(ek.Arc.from_dates("07-15", "07-25")) == pytest.approx(expected, abs=0.02)
    assert len(kde.modes()) == 1


@pytest.mark.parametrize("step", [0.001, 1])
@pytest.mark.parametrize("copies", [[5], [1, 3, 8]])
def test_repeated_rows_are_still_no_evidence(step, copies):
    once = np.round(WINDS[:600] / step) * step
    plain, repeated = (
        ek.fit(ek.CirclePoints(degrees=each)) for each in (once, np.repeat(once, np.resize(copies, 600)))
    )
    assert repeated.bandwidth > 0.6 * plain.bandwidth and len(repeated.modes()) == 1


def test_a_stuck_vane_and_evenly_spaced_bumps_are_no_lattice():
    assert ek.fit(ek.CirclePoints(degrees=np.r_[np.round(WINDS[:2000]), [300] * 200])).bandwidth > 0.04
    bumps = np.random.default_rng(0).normal(90 * np.arange(2000), 2)
    kde = ek.fit(ek.CirclePoints(degrees=bumps))
    assert not kde.selection.step and kde.probability(ek.Arc(degrees=(-6, 6))) == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize("options", [{}, {"kernel": "auto"}, {"kernel": "vmf", "bandwidth": "likelihood"}], ids=str)
def test_gridded_positions_on_the_sphere(options):
    lat, lon = np.random.default_rng(0).normal([[10], [30]], 8, (2, 4000))
    kde = ek.fit(ek.SpherePoints(lat=np.round(lat / 2) * 2, lon=np.round(lon / 2) * 2), **options)
    expected = (2 * stats.norm.cdf(9 / 8) - 1) ** 2
    assert kde.probability(ek.Box(lat=(1, 19), lon=(21, 39))) == pytest.approx(expected, abs=0.04)
    assert kde.selection.step == pytest.approx(np.radians(2))


def test_no_lattice_is_found_in_repeats_of_unrounded_angles():
    rng = np.random.default_rng(0)
    for count in [10, 30, 100, 300] * 10:
        angles = np.repeat(rng.vonmises(0, rng.uniform(0, 5), count), rng.integers(1, 12, count))
        assert sample_of(observations_of(ek.CirclePoints(radians=angles))).lattice is None


def test_a_cameras_bursts_are_one_visit():
    rng = np.random.default_rng(0)
    visits = rng.normal(13, 2.5, 60)
    frames = np.repeat(visits, 4) + np.tile([0, 2, 5, 9], 60) / 3600
    for kernel in ("butterworth", "auto"):
        plain, bursts = (ek.fit(ek.CirclePoints.from_times(each), kernel=kernel) for each in (visits, frames))
        assert bursts.overlap(plain) > 0.95


@quiet
def test_a_catalogue_sorted_in_another_frame_is_not_in_time_order():
    kde = ek.fit(ek.read(real_data("bsc5.dat")), kernel="auto")
    plane = ek.Box(lat=(-15, 15), lon=(0, 360))
    assert kde.probability(plane) == pytest.approx(kde.frequency(plane), abs=0.04)


def test_a_few_visits_to_a_camera_are_not_needles():
    frames = ["10:15:19", "10:15:20", "10:19:56", "10:19:57", "03:38:00", "03:38:01", "17:02:10", "17:02:11"]
    assert ek.fit(ek.CirclePoints.from_times(frames), kernel="auto").bandwidth > 0.2
    stamps = [f"2024-03-{day:02}T{frame}" for day in range(1, 9) for frame in frames]
    assert ek.fit(ek.CirclePoints.from_dates(stamps), kernel="auto").bandwidth >= math.pi / 366


def test_the_echo_of_a_sharp_density_is_not_the_lattice():
    strikes = np.round(np.degrees(np.random.default_rng(0).vonmises(1, 4, 556)) / 2)
    kde = ek.fit(ek.CirclePoints(degrees=strikes, axial=True), kernel="auto")
    assert kde.selection.step == pytest.approx(math.radians(1), rel=1e-12)
