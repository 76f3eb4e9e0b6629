import tracemalloc

import numpy as np
import pytest
from support import GLOBE, scattered

import exactkde as ek


def pieces(points):
    return [points[:700], points[700:701], points[701:]]


@pytest.mark.parametrize(
    "points", [scattered(1000), scattered(1000, weighted=True), ek.CirclePoints(degrees=np.arange(1000) ** 1.5)]
)
def test_chunks_equal_the_whole(points):
    whole, streamed = ek.fit(points, s=1), ek.fit(pieces(points), s=1)
    assert (streamed.n, streamed.degree, streamed.bandwidth) == (
        1000,
        whole.degree,
        pytest.approx(whole.bandwidth, rel=1e-14),
    )
    np.testing.assert_allclose(streamed.coefficients, whole.coefficients, atol=1e-14, rtol=0)
    once = ek.fit(iter(pieces(points)), bandwidth=0.3)
    np.testing.assert_allclose(once.coefficients, ek.fit(points, bandwidth=0.3).coefficients, atol=1e-14, rtol=0)


def test_a_stream_read_once_needs_its_count():
    points = scattered(1000)
    assert ek.fit(iter(pieces(points)), s=1, n=1000).degree == 8
    for chunks, options, cause in (
        (points, {"s": 1}, "only once"),
        (points, {"s": 1, "n": 999}, "1,000 points"),
        (points, {}, "give s or a bandwidth"),
        (scattered(1000, weighted=True), {"s": 1, "n": 1000}, "effective size"),
    ):
        with pytest.raises(ek.InputError, match=cause):
            ek.fit(iter(pieces(chunks)), **options)
    with pytest.raises(ek.InputError, match="only SpherePoints"):
        ek.fit([points, ek.CirclePoints(degrees=[0])], s=1)


def test_it_says_which_methods_need_the_points():
    kde = ek.fit(pieces(scattered(1000)), s=1, kernel="vmf")
    assert kde.probability(GLOBE) == 1 and len(kde.sample(3)) == 3
    for call in (
        kde.frequency,
        kde.interval,
        lambda box: kde.probability(box, digits=5),
        lambda _: kde.logpdf(lat=0, lon=0),
    ):
        with pytest.raises(ek.InputError, match="chunks"):
            call(GLOBE)


def test_memory_is_bounded_by_a_chunk():
    def peak(count):
        tracemalloc.start()
        ek.fit((scattered(20_000, seed) for seed in range(count)), bandwidth=0.3)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(40) < 1.5 * peak(4)


@pytest.mark.parametrize("weights", [None, [1, 2, 3, 4]])
def test_counted_chunks_equal_the_whole(weights):
    points = ek.CirclePoints(degrees=[5, 50, 200, 310], counts=[30, 1, 7, 12], weights=weights)
    whole = ek.fit(points, s=1)
    streamed = ek.fit([points[:1], points[1:]], s=1)
    assert streamed.n == whole.n == 50
    np.testing.assert_allclose(streamed.coefficients, whole.coefficients, atol=1e-14, rtol=0)
