"""kernel="auto", bandwidths for each point, and the advice against the paper's kernel."""

import math
import pickle

import numpy as np
import pytest
from support import GLOBE, quiet, real_data, scattered

import exactkde as ek


def catalogue(sequences, seed=0):
    """Main shocks along two faults, each followed by a burst of aftershocks within a few kilometres."""
    rng = np.random.default_rng(seed)
    lon = rng.uniform(0, 60, sequences)
    lat = rng.choice([-1, 1], sequences) * lon / 2 + 0.3 * rng.standard_t(2, sequences)
    sizes = rng.geometric(0.15, sequences)
    lat, lon = (np.repeat(each, sizes) + rng.normal(0, 0.02, sizes.sum()) for each in (lat, lon))
    return ek.SpherePoints(lat=lat.clip(-90, 90), lon=lon)


def by_hand(kde):
    options = {"kernel": kde.kernel, "bandwidth": kde.bandwidth, "neighbors": kde.neighbors}
    return ek.fit(kde.points, degree="uncut", background=kde.background, **options)


def test_aftershocks_do_not_fool_it():
    earlier, later = catalogue(400), catalogue(400, seed=1)
    kde = ek.fit(earlier, kernel="auto")
    best = max(ek.fit(earlier, kernel="powerlaw", bandwidth_km=km).gain(later) for km in (5, 10, 20, 40, 80, 160))
    assert kde.gain(later) > 0.95 * best and kde.bandwidth_km > 15
    assert f"bandwidth={kde.bandwidth!r}" in repr(kde) and kde.selection.bandwidth == kde.bandwidth
    assert (by_hand(kde).pdf(later) == kde.pdf(later)).all()


@pytest.mark.parametrize("order", ["drawn", "sorted", "grouped"])
@pytest.mark.parametrize("number", range(1, 7))
def test_independent_samples_get_the_vmf_estimate_in_any_order(number, order):
    truth = ek.studies.scenario(number)
    points = truth.sample(1000, rng=number)
    east = points.lon if isinstance(points, ek.SpherePoints) else points.degrees
    points = points[
        {"drawn": slice(None), "sorted": np.argsort(east), "grouped": np.argsort(east > 0, kind="stable")}[order]
    ]
    kde = ek.fit(points, kernel="auto")
    with pytest.warns(ek.ExactKDEWarning) if kde.bandwidth > 3.1 else np.errstate():
        plain = ek.fit(points, kernel="vmf")
    assert ek.studies.ise(kde, truth) < 1.25 * ek.studies.ise(plain, truth)
    assert (by_hand(kde).pdf(points) == kde.pdf(points)).all()


@pytest.mark.parametrize(
    ("name", "column", "year", "least"),
    [
        ("quakes_m55_1965_2016.csv", "Date", 2005, 21.4),
        ("gcmt_1976_2019.csv", "time", 2005, 21.2),
        ("italy_2005_2021.csv", "time", 2019, 2100),
    ],
)
def test_skill_on_real_catalogues(name, column, year, least):
    end = " and time<2014-01-01" if name.startswith("gcmt") else ""
    earlier, later = (
        ek.read(real_data(name), where=w) for w in (f"{column}<{year}-01-01", f"{column}>={year}-01-01{end}")
    )
    assert ek.fit(earlier, kernel="auto").gain(later) > least


@quiet
@pytest.mark.parametrize("lon", [[5], [5, 5, 5], [5, 6], [5, 5.001, 5.002, 5.001], [0, 90, 180, 270] * 30])
def test_very_few_places(lon):
    for points in (ek.SpherePoints(lat=[0] * len(lon), lon=lon), ek.CirclePoints(degrees=lon)):
        cells = ek.fit(points, kernel="auto").cells(10).values
        assert cells.min() > 0 and cells.sum() == pytest.approx(1, rel=1e-6, abs=0)


def test_neighbors_are_other_places():
    points = ek.SpherePoints(lat=[0] * 6, lon=[0, 360, 1, 3, 100, 2], weights=[1, 1, 1, 1, 1, 0])
    for options, degrees in (
        ({"neighbors": 1}, [1, 1, 1, 2, 97, 1]),
        ({"neighbors": 2, "bandwidth": "pi/72"}, [3, 3, 2.5, 3, 99, 2.5]),
        ({"neighbors": 1, "bandwidth": np.radians([5, 0.1, 0.1, 0.1, 0.1, 7])}, [5, 1, 1, 2, 97, 7]),
    ):
        kde = ek.fit(points, kernel="powerlaw", **options)
        np.testing.assert_allclose(np.degrees(kde.bandwidths), degrees, rtol=1e-13, atol=0)
        assert kde.degree is None and kde.probability(GLOBE) == 1


@pytest.mark.parametrize("criterion", ["auto", "blocked", "likelihood"])
def test_a_power_law_can_choose_its_bandwidth(criterion):
    km = ek.fit(catalogue(400), kernel="powerlaw", bandwidth=criterion).bandwidth_km
    assert km < 5 if criterion == "likelihood" else 15 < km < 150  # leaving one out sees only the aftershocks


def test_gain_by_its_definition():
    kde, later = ek.fit(scattered(9), kernel="vmf", bandwidth=0.5), scattered(7, seed=1, weighted=True)
    assert kde.gain(later) == pytest.approx(np.prod((4 * math.pi * kde.pdf(later)) ** later.weights), rel=1e-9, abs=0)


def test_a_vmf_kernel_too_narrow_for_a_series_is_uncut():
    kde = ek.fit(scattered(3), kernel="vmf", bandwidth_km=0.01)
    peak = 637_100**2 / math.tau / 3
    assert kde.degree is None and pickle.loads(pickle.dumps(kde)).pdf(kde.points)[0] == pytest.approx(peak, rel=1e-9)
    with pytest.raises(ek.InputError, match="degree=N"):
        kde.to_healpy()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"kernel": "vmf", "bandwidth": [0.1, 0.2]}, "2 bandwidths for 3 points"),
        ({"kernel": "vmf", "bandwidth_km": [1, 0, 2]}, r"bandwidth_km\[1\] is 0"),
        ({"kernel": "vmf", "bandwidth": [1, np.nan, 2]}, "NaN"),
        ({"kernel": "vmf", "bandwidth": []}, "empty"),
        ({"kernel": "powerlaw", "bandwidth": 0}, "positive"),
        ({"kernel": "powerlaw", "bandwidth": 1e-12}, "larger bandwidth"),
        ({"kernel": "powerlaw", "neighbors": 2}, "fewer than 3 distinct places"),
        ({"kernel": "powerlaw", "neighbors": 10**9}, "distinct places"),
        ({"kernel": "powerlaw", "neighbors": 5, "bandwidth": "blocked"}, "distinct places"),
        ({"kernel": "powerlaw", "neighbors": 0}, "at least 1"),
        ({"kernel": "powerlaw", "bandwidth": 1, "r": 4}, "drop r"),
        ({"kernel": "vmf", "bandwidth": 1, "degree": "infinite"}, "uncut"),
        ({"bandwidth": [1, 2, 3]}, "never negative"),
        ({"bandwidth": 1, "degree": "uncut"}, "never negative"),
        ({"neighbors": 1}, "never negative"),
        ({"kernel": "auto", "bandwidth_km": 5, "neighbors": 1}, "drop bandwidth_km and neighbors"),
    ],
)
@quiet
def test_refusals(options, words):
    with pytest.raises(ek.InputError, match=words):
        ek.fit(ek.SpherePoints(lat=[0, 0, 1], lon=[0, 0, 1]), **options)


@pytest.mark.parametrize(
    "options", [{"kernel": "auto"}, {"kernel": "powerlaw", "bandwidth": 1}, {"kernel": "vmf", "bandwidth": 1e-6}]
)
def test_chunks_cannot_be_summed_uncut(options):
    with pytest.raises(ek.InputError, match="chunks"):
        ek.fit([scattered(3)], **options)


@pytest.mark.parametrize("points", [catalogue(300), ek.datasets.earthquake_week()], ids=["made up", "real"])
def test_one_warning_sends_clustered_data_to_auto(points):
    with pytest.warns(ek.ExactKDEWarning, match='kernel="auto"') as caught:
        assert ek.fit(points).kernel == "butterworth"
    assert len(caught) == 1


@pytest.mark.parametrize("step", [1, 10, 22.5])
def test_rounded_bearings_are_smoothed_like_the_true_ones(step):
    bearings = np.degrees(np.random.default_rng(0).vonmises(0, 2, 2000))
    true, rounded = (
        ek.fit(ek.CirclePoints(degrees=each), kernel="auto") for each in (bearings, np.round(bearings / step) * step)
    )
    assert rounded.bandwidth < max(1.1 * true.bandwidth, 0.7 * np.radians(step))  # about the least that hides the steps
    assert len(rounded.modes()) == 1


@quiet
def test_a_century_of_dates_keeps_its_dry_season():
    rain = ek.fit(ek.read(real_data("la_rain_noaa_1900_2025.csv"), where="Precipitation>0"), kernel="auto")
    summer = ek.Arc.from_dates("06-01", "08-31")
    assert rain.probability(summer) == pytest.approx(rain.frequency(summer), abs=0.005)  # two standard errors


def test_other_ties_warn():
    few = scattered(30)
    with pytest.warns(ek.ExactKDEWarning, match="only 30 places"):
        ek.fit(ek.SpherePoints(lat=np.tile(few.lat, 3), lon=np.tile(few.lon, 3)), kernel="auto")
