import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from decimal import Decimal
from unittest.mock import Mock

import flint
import mpmath
import pytest
from support import GLOBE, PROBABILITIES, assert_encloses, quiet, reference_fit, reference_regions, scattered

import exactkde as ek
from exactkde.certified.series import moments
from exactkde.estimator.estimate import Accuracy, estimate_of

pytestmark = quiet
BOX = ek.Box(lat=("-20.5", 47), lon=(100, "-150.25"))


@pytest.mark.parametrize("name", PROBABILITIES)
def test_all_fifty_digits_of_the_reference_at_the_first_try(name):
    kde = reference_fit(name)
    first_bits = ek.plan(kde.degree, 50, space="sphere" if isinstance(kde, ek.SphereKDE) else "circle").bits
    pairs = [(kde.probability(region, digits=50), value) for region, value in reference_regions(name)]
    pairs += [
        (kde.pdf(lat=p["lat"], lon=p["lon"], digits=50), p["density"]) for p in PROBABILITIES[name].get("densities", [])
    ]
    for proved, value in pairs:
        assert Decimal(str(proved)) == Decimal(value)
        assert proved.bits == first_bits


@pytest.mark.parametrize("digits", [1, 2, 17, 300, 420, 1200])
@pytest.mark.parametrize("kernel", ["butterworth", "vmf"])
def test_any_number_of_digits_agrees_with_the_expansion(digits, kernel):
    sphere = ek.fit(scattered(4, weighted=True), s="0.3", kernel=kernel, degree=7, background="0.1")
    circle = ek.fit(ek.CirclePoints(degrees=["10.1", 200, 0.3]), s="1/3", kernel=kernel, degree=11)
    for kde, region in ((sphere, BOX), (circle, ek.Arc(radians=(3, "-pi/7")))):
        assert_encloses(
            kde.probability(region, digits=digits), ek.expansion.probability(kde, region, digits=digits + 25)
        )


@pytest.mark.parametrize("h", ["1e-9", "0.001", "0.03", "40"])
def test_vmf_multipliers_at_any_kappa(h):
    kde = ek.fit(ek.CirclePoints(radians=[0]), kernel="vmf", bandwidth=h, degree=40)
    assert_encloses(kde.pdf(radians="0.01", digits=30), ek.expansion.pdf(kde, radians="0.01", digits=55))


@pytest.mark.parametrize("size", ["1e-6", "1e-200"])
def test_tiny_regions_need_no_retry(size):
    kde = ek.fit(scattered(5), s=1)
    origin = {"lat": 0, "lon": 0}
    for region, area in ((ek.Box(lat=(0, size), lon=(0, size)), 1), (ek.Cap(**origin, radius=size), mpmath.pi)):
        proved = kde.probability(region, digits=20)
        assert proved.bits == ek.plan(kde.degree, 20).bits
        assert float(proved.mid / (area * mpmath.radians(mpmath.mpf(size)) ** 2)) == pytest.approx(
            kde.pdf(**origin), rel=1e-6
        )


def test_moments_are_computed_once_for_each_precision(monkeypatch):
    calls = []
    original = moments._shard_sums
    monkeypatch.setattr(moments, "_shard_sums", lambda *arguments: calls.append(1) or original(*arguments))
    kde = ek.fit(scattered(20), s=1)
    low = kde.probability([BOX, ~BOX], digits=20)[0]
    kde.pdf(lat=0, lon=0, digits=10)
    assert len(calls) == 1
    high = kde.probability(BOX, digits=200)
    assert len(calls) == 2 and high in low and high.rad < 1e-201


def test_empty_and_whole_regions_are_exact():
    kde = ek.fit(scattered(5), s=1)
    values = kde.probability([GLOBE, ~GLOBE, ek.Box(lat=(5, 5), lon=(0, 9)), ek.Cap(lat=0, lon=0, radius=0)], digits=4)
    assert [str(value) for value in values] == ["1.000", "0", "0", "0"]
    assert all(value.rad == 0 for value in values)


def test_a_zero_that_cannot_be_proved_carries_the_best_enclosure():
    kde = ek.fit(ek.CirclePoints(degrees=[0]), bandwidth=1, degree=1)  # (1 + cos) / (2 pi)
    with pytest.raises(ek.PrecisionError, match="exactly zero") as caught:
        kde.pdf(degrees=180, digits=10)
    assert 0 in caught.value.best and caught.value.best.rad < 1e-300 and caught.value.best.digits == 0


def test_rtol_goes_up_only_where_it_must():
    kde = reference_fit("earthquakes")
    (japan, japans), _, _, (ireland, irelands), *_ = reference_regions("earthquakes")
    values, bits = estimate_of(kde).probabilities([japan, ireland], Accuracy(1e-10))
    assert bits[0] == 53 < bits[1] and values[0] == pytest.approx(float(japans), rel=1e-10)
    assert kde.probability(ireland, rtol=1e-14) == float(irelands) != kde.probability(ireland)
    assert kde.pdf(lat=-90, lon=0, rtol=1e-14) == float(PROBABILITIES["earthquakes"]["densities"][1]["density"])


def test_threads_at_different_precisions_are_right_and_leave_the_globals():
    points = scattered(30)
    found = (flint.ctx.prec, mpmath.mp.prec)
    truth = ek.expansion.probability(ek.fit(points, s=1), BOX, digits=330)
    shared = ek.fit(points, s=1)

    def work(digits):
        with pytest.raises(ek.InputError):
            ek.special.legendre("2.5", -2, digits=digits)
        kde = shared if digits % 2 else ek.fit(points, s=1)
        return kde.probability(BOX, digits=digits), ek.special.legendre(2, "1/3", digits=digits)

    with ThreadPoolExecutor(6) as pool:
        for probability, third in pool.map(work, [5, 300, 21, 150, 8, 77] * 3):
            assert_encloses(probability, truth)
            assert Decimal(str(third)) == Decimal("-0." + "3" * third.digits)
    assert (flint.ctx.prec, mpmath.mp.prec) == found


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_executors_give_the_very_same_enclosure(kind):
    pool = ThreadPoolExecutor(2) if kind == "threads" else ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))
    pool.submit = Mock(wraps=pool.submit)
    with pool:
        for points, region in (
            (ek.datasets.earthquake_week()[:300], BOX),
            (ek.datasets.seattle_rain(), ek.Arc(degrees=(0, 9))),
        ):
            pool.submit.reset_mock()
            shared_out = ek.fit(points, s=1).probability(region, digits=40, executor=pool)
            assert pool.submit.call_count > 1
            assert shared_out == ek.fit(points, s=1).probability(region, digits=40)
