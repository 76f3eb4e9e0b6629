import numpy as np
import pytest
from scipy.special import i0e
from support import quiet, real_data

import exactkde as ek

TRUTH = ek.studies.scenario(6)
OPTIONS = [{}, {"bandwidth": "lscv"}, {"bandwidth": "likelihood", "kernel": "vmf"}]


def kernel_matrix(angles, h):
    return np.exp((np.cos(angles[:, None] - angles) - 1) / h**2) / (2 * np.pi * i0e(h**-2))


@pytest.mark.parametrize("n", [40, 600])  # by direct sums, and by transforms
def test_scores_are_the_textbook_ones(n):
    points = TRUTH.sample(n, rng=0)
    for criterion in ("lscv", "likelihood", "blocked"):
        selection = ek.fit(
            points, kernel="vmf", bandwidth=criterion, background=0.01 * (criterion == "blocked")
        ).selection
        h, fold = selection.bandwidth, np.arange(n) // (n // 5 if criterion == "blocked" else 1)
        others = fold[:, None] != fold
        held_out = (kernel_matrix(points.radians, h) * others).sum(axis=1) / others.sum(axis=1)
        squared = np.mean(ek.fit(points, kernel="vmf", bandwidth=h).grid(0.5).values ** 2) * 2 * np.pi
        expected = {
            "lscv": squared - 2 * held_out.mean(),
            "likelihood": -np.log(held_out).mean(),
            "blocked": -np.log(0.99 * held_out + 0.01 / (2 * np.pi)).mean(),
        }
        assert selection.scores.min() == pytest.approx(expected[criterion], abs=1e-8)


@pytest.mark.parametrize("number", [3, 4, 5, 6])
def test_the_automatic_fit_is_near_the_best_bandwidth(number):
    truth = ek.studies.scenario(number)
    best = min(ek.studies.exact_mise(truth, 1000, bandwidth=h) for h in np.geomspace(0.05, 1, 40))
    assert ek.studies.mise(truth, 1000, samples=20, rng=0).mean < 1.6 * best


@pytest.mark.parametrize("options", OPTIONS)
def test_ties_do_not_drive_the_bandwidth_down(options):
    points = ek.studies.scenario(5).sample(300, rng=0)
    doubled = ek.SpherePoints(lat=np.tile(points.lat, 2), lon=np.r_[points.lon, points.lon + 360])
    assert ek.fit(doubled, **options).bandwidth == pytest.approx(ek.fit(points, **options).bandwidth, rel=0.03)
    assert ek.fit(ek.CirclePoints(degrees=TRUTH.sample(5000, rng=0).degrees.round()), **options).bandwidth > 0.05
    days = np.random.default_rng(0).normal(40, 45, 4000).round() + np.arange(4000) % 40 * 365.25
    assert ek.fit(ek.CirclePoints.from_dates(days.astype(int).astype("datetime64[D]")), **options).bandwidth > 0.05


def test_a_search_that_ends_on_a_bound_says_so():
    with pytest.warns(ek.ExactKDEWarning, match="upper bound"):
        assert ek.fit(ek.CirclePoints(degrees=np.arange(0, 360, 7.2))).selection.on_bound
    with pytest.warns(ek.ExactKDEWarning, match="lower bound"):
        assert ek.fit(ek.CirclePoints(degrees=np.linspace(0, 1e-4, 50))).selection.on_bound
    with pytest.warns(ek.ExactKDEWarning, match="one place"):
        assert ek.fit(ek.SpherePoints(lat=[90, 90], lon=[0, 50])).degree > 0


@quiet
def test_blocked_folds_are_not_fooled_by_aftershocks():
    main = ek.studies.scenario(5).sample(150, rng=0)
    jitter = np.random.default_rng(0).normal(0, 0.5, (2, 600))
    points = ek.SpherePoints(
        lat=(np.repeat(main.lat, 4) + jitter[0]).clip(-90, 90), lon=np.repeat(main.lon, 4) + jitter[1]
    )
    fooled, blocked = (ek.fit(points, kernel="vmf", bandwidth=name).bandwidth for name in ("likelihood", "blocked"))
    assert fooled < 0.02 and blocked == pytest.approx(
        ek.fit(main, kernel="vmf", bandwidth="likelihood").bandwidth, rel=0.25
    )


def test_real_rain_gets_a_seasonal_bandwidth():
    with pytest.warns(ek.ExactKDEWarning, match="'T'"):
        days = ek.read(real_data("la_rain_noaa_1900_2025.csv"), where="Precipitation>0")
    kde = ek.fit(days)
    assert 0.1 < kde.bandwidth < 1 and ek.Arc.from_dates("01-01", "03-15").contains(kde.modes()[0])
