"""Bands and intervals where there are few points. `benchmarks/inference.py` has the fuller simulations."""

import numpy as np
import pytest
from scipy import stats

import exactkde as ek

ANGLES = np.linspace(-np.pi, np.pi, 20_001)
QUANTILES = ek.CirclePoints(
    radians=np.interp((np.arange(50_000) + 0.5) / 50_000, stats.vonmises(4).cdf(ANGLES), ANGLES)
)
ARCS = [ek.Arc(degrees=ends) for ends in [(60, 70), (90, 130), (150, 210), (-100, 100), (100, 100.1)]]


@pytest.mark.parametrize(
    "options", [{"kernel": "vmf", "bandwidth": 0.15}, {"kernel": "powerlaw", "bandwidth": 0.05}, {"bandwidth": 0.15}]
)
def test_bands_and_intervals_cover_everywhere(options):
    rng = np.random.default_rng(0)
    smoothed = ek.fit(QUANTILES, **options)
    densities = smoothed.grid(15).values
    probabilities = np.array(smoothed.interval(ARCS, 0.01)).mean(axis=1)  # with no warning of negative ones
    fits = [ek.fit(ek.CirclePoints(radians=rng.vonmises(0, 4, 120)), **options) for _ in range(150)]
    bands = np.array([[end.values for end in kde.band(15)] for kde in fits])
    intervals = np.array([kde.interval(ARCS) for kde in fits])
    assert np.mean((bands[:, 0] <= densities) & (densities <= bands[:, 1]), axis=0).min() >= 0.9
    assert np.mean((intervals[..., 0] <= probabilities) & (probabilities <= intervals[..., 1]), axis=0).min() >= 0.9
    mode = densities.argmax()
    scatter = np.std([kde.grid(15).values[mode] for kde in fits])
    assert np.median(bands[:, 1, mode] - bands[:, 0, mode]) < 1.25 * 2 * 1.96 * scatter
    assert "kernel" not in options or (bands.min() >= 0 and intervals.min() >= 0 and intervals.max() <= 1)


@pytest.mark.parametrize("inside", [0, 1, 5, 100, 199, 200])
def test_with_a_narrow_kernel_an_interval_is_that_of_a_binomial_share(inside):
    """Half an unseen point gives quantiles of Beta laws. Student's allowance moves each by up to 2% of its distance."""
    points = ek.CirclePoints(degrees=[0, 180], counts=[inside, 200 - inside])
    low, high = ek.fit(points, kernel="vmf", bandwidth=0.05).interval(ek.Arc(degrees=(-90, 90)))
    expected_low = stats.beta(inside, 200.5 - inside).ppf(0.025) if inside else 0
    expected_high = stats.beta(inside + 0.5, 200 - inside).ppf(0.975) if inside < 200 else 1
    assert (low, high) == pytest.approx((expected_low, expected_high), abs=0.02 * (expected_high - expected_low))


def test_a_tiny_region_has_the_band_times_its_area():
    kde = ek.fit(ek.SpherePoints(lat=[0, 5, 10, 40], lon=[0, 3, 9, 50]), kernel="vmf", bandwidth=0.2)
    cap = ek.Cap(lat=0, lon=0, radius=0.01)
    low, high = (end.values[0, 0] for end in kde.band(1, box=ek.Box(lat=(0, 1), lon=(0, 1))))
    assert kde.interval(cap) == pytest.approx((low * cap.area, high * cap.area), rel=1e-4)


def test_neighbours_widen_an_interval_as_they_do_a_band():
    points = ek.studies.von_mises_fisher(10, lat=0, lon=0).sample(200, rng=0)
    kde = ek.fit(points, kernel="vmf", neighbors=16, bandwidth=1e-3)
    cap = ek.Cap(lat=0, lon=0, radius=0.01)
    low, _ = kde.band(1, box=ek.Box(lat=(0, 1), lon=(0, 1)))
    assert kde.interval(cap).low == pytest.approx(low.values[0, 0] * cap.area, rel=1e-4)
    assert kde.interval(cap).low < ek.fit(points, kernel="vmf", bandwidth=kde.bandwidths).interval(cap).low


@pytest.mark.parametrize(
    "options", [{"bandwidth": 1e-8}, {"neighbors": 1}, {"bandwidth": 50}, {"s": 1, "background": 1}]
)
@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.filterwarnings("ignore:a bandwidth of")
def test_the_ends_are_finite_and_round_the_estimate(options, axial):
    kde = ek.fit(ek.CirclePoints(degrees=[0, 0, 10, 25], axial=axial), kernel="powerlaw", **options)
    low, high = (end.values for end in kde.band(5, 0.999))
    values = kde.grid(5).values
    assert np.isfinite(high).all() and (low >= 0).all() and (low <= values).all() and (values <= high).all()
    low, high = kde.interval(ARCS[0])
    assert 0 <= low <= kde.probability(ARCS[0]) <= high <= 1
