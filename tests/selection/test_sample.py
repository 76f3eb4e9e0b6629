"""Units, counts, and the steadiness of what is chosen from them."""

import numpy as np
import pytest
from support import quiet

import exactkde as ek
from exactkde.geometry.points.points import observations_of
from exactkde.selection.sample import sample_of

DIRECTIONS = np.arange(0, 360, 10)
SHARES = np.exp(3 * np.cos(np.radians(DIRECTIONS - 80)))
SHARES /= SHARES.sum()
OPTIONS = [{}, {"kernel": "auto"}, {"kernel": "powerlaw"}, {"kernel": "vmf", "bandwidth": "likelihood"}]


@quiet
@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_counts_choose_what_the_repeated_rows_would(options):
    rng = np.random.default_rng(0)
    counts = 1 + rng.multinomial(900, SHARES)
    for degrees in (DIRECTIONS, rng.normal(0, 40, 36)):
        table = ek.fit(ek.CirclePoints(degrees=degrees, counts=counts), **options)
        rows = ek.fit(ek.CirclePoints(degrees=np.repeat(degrees, counts)), **options)
        assert (table.kernel, table.bandwidth, table.degree) == (rows.kernel, rows.bandwidth, rows.degree)
    too_many_to_list = ek.CirclePoints(degrees=DIRECTIONS, counts=rng.multinomial(10**10, SHARES))
    assert ek.fit(too_many_to_list, **options).bandwidth < 0.11  # at the floor: 0.6 of a step


def test_a_burst_is_one_unit_and_a_rounded_tie_is_two():
    rng = np.random.default_rng(0)
    visits = rng.normal(0, 40, 200)
    frames = np.repeat(visits, 3) + np.tile([0, 0.001, 0.002], 200)
    units = sample_of(observations_of(ek.CirclePoints(degrees=frames))).units.reshape(200, 3)
    assert (units == units[:, :1]).all() and units.max() == 199
    assert sample_of(observations_of(ek.CirclePoints(degrees=np.round(visits, -1)))).units.max() == 199


@pytest.mark.parametrize("visits", [[10.25, 3.6, 9.7], [4, 5, 9, 20], [23, 18, 21.3, 6.7]])
def test_a_few_visits_to_a_camera_are_few_units_even_if_they_look_sorted(visits):
    seconds = np.array([0, 1, 2, 37, 38, 39])
    points = ek.CirclePoints.from_times(np.add.outer(visits, seconds / 3600).ravel())
    assert sample_of(observations_of(points)).units.max() + 1 == len(visits)
    assert ek.fit(points, kernel="auto").bandwidth > 0.1  # 23 minutes


@pytest.mark.parametrize("n", [20, 100, 400])
def test_sorted_times_are_not_taken_for_visits(n):
    points = ek.CirclePoints.from_times(np.sort(np.random.default_rng(0).normal(12, 1.5, n)))
    assert sample_of(observations_of(points)).units.max() + 1 == n


@pytest.mark.parametrize(("n", "more"), [(49, 1), (1499, 2)])
def test_another_point_hardly_moves_the_bandwidth(n, more):
    samples = [ek.studies.scenario(6).sample(n + more, rng=seed) for seed in range(5)]
    moves = [ek.fit(each).bandwidth / ek.fit(each[:n]).bandwidth - 1 for each in samples]
    assert np.median(np.abs(moves)) < 0.03


def test_a_home_range_keeps_its_size():
    rng = np.random.default_rng(0)
    km = rng.normal(0, np.where(rng.random(1200) < 0.6, 0.02, 1), (2, 1200))
    kde = ek.fit(ek.SpherePoints(lat=km[0] / 111.195, lon=30 + km[1] / 111.195), kernel="auto")
    assert kde.kernel == "vmf" and kde.neighbors is not None
    for level in (0.95, 0.99):
        truth = 2 * np.pi * np.log(0.4 / (1 - level))
        assert kde.hdr(level).area * 6371**2 == pytest.approx(truth, rel=0.6)
