"""Clocks, periods, axes and the sky: each against the plain angles that it stands for."""

import datetime as dt
import pickle

import mpmath
import numpy as np
import pandas as pd
import pytest
from astropy.coordinates import SkyCoord
from scipy import stats
from support import DATA, assert_encloses, quiet

import exactkde as ek

NIGHT = ek.fit(ek.CirclePoints.from_times(["23:30", "00:30", "1:00 AM"]), kernel="vmf", bandwidth="0.2")
WEEK = ek.fit(ek.CirclePoints.from_period([5, 5.5, 6], period=7), kernel="vmf", bandwidth=0.4)
STRIKES = ek.CirclePoints(degrees=[38, 222, 40, 220], axial=True)
POLES = ek.SpherePoints.from_strike_dip(strike=["10.5", 200, 15, 30], dip=[85, "88.25", 60, 70], weights=[1, 2, 1, 1])
KERNELS = [
    {"s": 1},
    {"kernel": "vmf", "bandwidth": "0.3"},
    {"kernel": "powerlaw", "bandwidth": ["0.1", "0.2", "0.3", 1]},
]


def test_three_sightings():
    arc = ek.Arc.from_times("23:00", "02:00")
    assert str(NIGHT.probability(arc, digits=13)) == "0.8624437956164"
    assert NIGHT.modes().times == ["00:29"] and NIGHT.frequency(arc) == 1
    assert (arc.values, arc.times, repr(arc)) == ((23, 2), ("23:00", "02:00"), "Arc.from_times('23:00', '02:00')")
    assert NIGHT.pdf(values="00:30") == NIGHT.pdf(values=0.5) == pytest.approx(NIGHT.pdf(degrees=-172.5), abs=1e-13)
    (half,) = NIGHT.hdr(0.5).arcs
    assert NIGHT.probability(half) == pytest.approx(0.5, abs=1e-3) and half.values[0] > 23


def test_times_of_every_type():
    stamps = pd.to_datetime(["2024-01-01 13:30:00", "2024-06-01 00:00:45"])
    for times in (
        stamps,
        stamps.tz_localize("Asia/Tokyo"),
        list(stamps),
        stamps - stamps.normalize(),
        [dt.time(13, 30), "12:00:45 am"],
    ):
        assert ek.CirclePoints.from_times(times).times == ["13:30:00", "00:00:45"]
    for bad in ("25:00", "2024-01-01", "13:30 PM", "soon", np.nan, -1):
        with pytest.raises(ek.InputError, match="time of day"):
            ek.CirclePoints.from_times([bad])


def test_results_come_back_in_the_datas_unit(tmp_path):
    assert WEEK.modes().values == pytest.approx([5.5], abs=1e-5)
    assert np.mean(WEEK.hdr(0.5).arcs[0].values) == pytest.approx(5.5, abs=1e-4)
    assert stats.circmean(WEEK.sample(2000, rng=0).values, high=7) == pytest.approx(5.5, abs=0.05)
    grid = WEEK.grid(10)
    assert WEEK.pdf(values=grid.points.values) == pytest.approx(grid.values, abs=1e-12)
    ek.export(NIGHT.grid(15), tmp_path / "day.csv")
    assert pd.read_csv(tmp_path / "day.csv")["hours"].tolist() == list(range(24))
    assert NIGHT.grid(15).times[:2] == ["00:00", "01:00"]


def test_an_arc_of_another_scale_is_refused():
    plain, times = ek.fit(ek.CirclePoints(degrees=[1]), s=1), ek.Arc.from_times(1, 2)
    for kde, arc in (
        (NIGHT, ek.Arc.from_dates("01-01", "02-01")),
        (NIGHT, ~ek.Arc(degrees=(1, 2))),
        (WEEK, ek.Arc.from_period(1, 2, period=24)),
        (WEEK, times | times),
        (plain, times),
    ):
        for ask in (kde.probability, kde.frequency, lambda arc, kde=kde: ek.expansion.probability(kde, arc)):
            with pytest.raises(ek.InputError, match="scale"):
                ask(arc)
    assert NIGHT.probability(ek.Arc.from_period(1, 2, period=24)) == NIGHT.probability(times)
    assert WEEK.probability(ek.Arc(degrees=(0, 180))) == WEEK.probability(ek.Arc.from_period(3.5, 7, period=7))


@pytest.mark.parametrize("kernel", ["butterworth", "auto", "powerlaw"])
def test_strikes_have_one_mode(kernel):
    kde = ek.fit(STRIKES, kernel=kernel, **({} if kernel == "auto" else {"bandwidth": 0.2}))
    assert kde.modes(0.3).values == pytest.approx([40], abs=1e-3)
    assert kde.probability(ek.Arc(degrees=(100, 280))) == pytest.approx(1, abs=1e-9)
    assert kde.cells(5).values.sum() == pytest.approx(1, abs=1e-6) and len(kde.grid(5).values) == 36
    (arc,) = kde.hdr(0.5).arcs
    assert np.mean(arc.values) == pytest.approx(40, abs=0.05) and kde.sample(50, rng=0).values.max() < 180


@quiet
@pytest.mark.parametrize("options", KERNELS, ids=str)
def test_axes_are_the_sum_of_their_two_ends(options):
    directed = ek.SpherePoints(lat=["-5", "-1.75", -30, -20], lon=["-79.5", 110, -75, -60], weights=[1, 2, 1, 1])
    axial, plain = ek.fit(POLES, **options), ek.fit(directed, **options)
    box, opposite = ek.Box(lat=(-40, 10), lon=(-90, -50)), ek.Box(lat=(-10, 40), lon=(90, 130))
    assert axial.probability(box) == pytest.approx(sum(plain.probability([box, opposite])), abs=1e-9)
    assert axial.frequency(box) == 1 and len(axial.bandwidths) == axial.n == 4
    with mpmath.workdps(60):
        assert_encloses(
            axial.probability(box, digits=15), sum(p.mid for p in plain.probability([box, opposite], digits=42))
        )
        assert_encloses(axial.pdf(lat=1, lon=2, digits=15), ek.expansion.pdf(axial, lat=1, lon=2, digits=42))
    assert axial.cells(10).values.sum() == pytest.approx(1, abs=1e-6)
    assert float(sum(map(float, axial.cells(90, digits=12).values.ravel()))) == pytest.approx(1, abs=1e-11)


def test_a_region_that_holds_both_ends_is_refused():
    poles, strikes = ek.fit(POLES, kernel="vmf", bandwidth=0.3), ek.fit(STRIKES, s=1)
    wide = ek.Polygon([(-100, -10), (0, -10), (100, -10), (100, 10), (0, 10), (-100, 10)])
    for region in (
        ek.Cap(lat=0, lon=0, radius=91),
        ~ek.Cap(lat=0, lon=0, radius=9),
        ek.Box(lat=(-1, 1), lon=(0, 181)),
        wide,
    ):
        with pytest.raises(ek.InputError, match="opposite"):
            poles.probability(region)
    for arc in (
        ek.Arc(degrees=(0, 181)),
        ek.Arc(degrees=(0, 360)),
        ek.Arc(degrees=(0, 9)) | ek.Arc(degrees=(185, 190)),
    ):
        with pytest.raises(ek.InputError, match="opposite"):
            strikes.probability(arc)
    halves = [ek.Cap(lat=9, lon=9, radius=90), ~ek.Box(lat=(0, 90), lon=(0, 360)), ek.Box(lat=(-90, 90), lon=(5, 185))]
    assert poles.probability(halves) == pytest.approx(1, abs=1e-12)


def test_planes_lines_and_the_sky():
    line = ek.SpherePoints.from_trend_plunge(trend=[280.5], plunge=[5])
    assert (line.strike, line.dip) == (POLES.strike[:1], POLES.dip[:1]) == ([10.5], [85])
    mode = ek.fit(line, kernel="vmf", bandwidth=0.2).modes()
    assert (mode.trend, mode.plunge) == (pytest.approx([280.5], abs=1e-3), pytest.approx([5], abs=1e-3))
    sirius = SkyCoord("06h45m09s", "-16d42m58s")
    for given in (
        (["06:45:09"], ["−16 42 58"]),
        ("101°17'15\"", "-16d42m58s"),
        (sirius,),
        (sirius.galactic,),
        (sirius.ra, sirius.dec),
    ):
        star = ek.SpherePoints.from_sky(*given)
        assert [*star.lon, *star.lat] == pytest.approx([sirius.ra.deg, sirius.dec.deg], abs=1e-11)


@pytest.mark.parametrize(
    "kde",
    [
        NIGHT,
        WEEK,
        ek.fit(STRIKES, s=1),
        ek.fit(POLES, **KERNELS[2]),
        ek.fit(ek.SpherePoints.from_sky(["1:00:00"], [2]), s=1),
    ],
    ids=repr,
)
def test_scales_survive_saving(kde, tmp_path):
    ek.save(kde, tmp_path / "fit.ekde")
    for again in (ek.load(tmp_path / "fit.ekde"), pickle.loads(pickle.dumps(kde))):
        assert repr(again.modes()) == repr(kde.modes()) and repr(again.points) == repr(kde.points)
        assert list(map(str, again.pdf(kde.points, digits=20))) == list(map(str, kde.pdf(kde.points, digits=20)))


def test_saved_scales_open_for_good():
    assert ek.load(DATA / "version2_times.ekde").modes().times == ["00:29"]
    assert ek.load(DATA / "version1_period.ekde").modes().values == pytest.approx([5.5], abs=1e-5)


def test_chunks_keep_their_scale():
    kde = ek.fit([STRIKES[:2], STRIKES[2:]], s=1)
    assert kde.coefficients == pytest.approx(ek.fit(STRIKES, s=1).coefficients, abs=1e-13) and kde.modes().axial


@pytest.mark.parametrize(
    "options",
    [{"bandwidth": 0.2}, {"kernel": "vmf", "bandwidth": 0.2}, {"kernel": "powerlaw", "bandwidth": 0.1}],
    ids=str,
)
@pytest.mark.parametrize("axial", [False, True])
def test_a_band_covers_as_often_as_it_says(options, axial):
    angles = np.linspace(-np.pi, np.pi, 20_001)
    quantiles = np.interp((np.arange(4000) + 0.5) / 4000, stats.vonmises(1.5).cdf(angles), angles)
    smoothed, rng = (
        ek.fit(ek.CirclePoints(radians=quantiles, axial=axial), **options).grid(30).values,
        np.random.default_rng(0),
    )
    bands = (
        ek.fit(ek.CirclePoints(radians=rng.vonmises(0, 1.5, 300), axial=axial), **options).band(30, 0.9)
        for _ in range(300)
    )
    coverage = np.mean([(low.values <= smoothed) & (smoothed <= high.values) for low, high in bands], axis=0)
    has_ten_near = 300 * smoothed * 6 * options["bandwidth"] >= 10
    assert coverage[has_ten_near].mean() == pytest.approx(0.9, abs=0.025)  # 0.017 is one node's own error
    assert coverage[has_ten_near].min() > 0.82 and coverage.min() > 0.82


def test_a_band_on_the_sphere_is_as_wide_as_the_estimates_scatter():
    fits = [ek.fit(ek.studies.scenario(3).sample(500, rng=seed), bandwidth=0.3) for seed in range(200)]
    scatter, (low, high) = np.std([kde.grid(60).values for kde in fits], axis=0), fits[0].band(60)
    assert np.median((high.values - low.values) / (2 * 1.96 * scatter)) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("h", [0.2, 1e-4])
def test_the_overlap_of_two_kernels_is_twice_a_tail(h):
    first, second = (ek.fit(ek.CirclePoints(radians=[x]), kernel="vmf", bandwidth=h) for x in (0, 2 * h))
    assert first.overlap(second) == pytest.approx(2 * first.probability(ek.Arc(radians=(h, h + np.pi))), abs=1e-4)
    first, second = (ek.fit(ek.SpherePoints(lat=[np.degrees(x)], lon=[0]), kernel="vmf", bandwidth=h) for x in (-h, h))
    assert first.overlap(second) == pytest.approx(2 * first.probability(ek.Box(lat=(0, 90), lon=(0, 360))), abs=2e-3)
    assert first.overlap(first) == pytest.approx(1, abs=1e-12)
    with pytest.raises(ek.InputError, match="scale"):
        NIGHT.overlap(WEEK)
