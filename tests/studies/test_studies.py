import numpy as np
import pytest
from scipy import stats
from support import gauss, quiet, real_data

import exactkde as ek
from exactkde import studies


@pytest.mark.parametrize(("number", "expected"), [(1, [0.00636, 0.00201, 0.00061]), (4, [0.00751, 0.00202, 0.04414])])
def test_the_closed_form_mise_meets_the_check_and_the_simulation(number, expected):
    truth = studies.scenario(number)
    assert [round(studies.exact_mise(truth, 1000, s=s), 5) for s in (0.5, 1, 2)] == expected
    mean, error, _ = studies.mise(truth, 1000, samples=100, rng=0, s=1)
    assert abs(mean - expected[1]) < 3 * error < 0.3 * mean


def test_densities_agree_with_scipy():
    angles = np.linspace(-3, 3, 7)
    assert studies.scenario(4).pdf(radians=angles) == pytest.approx(
        stats.vonmises(10, np.pi / 2).pdf(angles), rel=1e-12, abs=0
    )
    ours = studies.von_mises_fisher(3, lat=0, lon=90).pdf(lat=[90, 0, 0, 30], lon=[0, 90, -90, 90])
    vectors = [[0, 0, 1], [0, 1, 0], [0, -1, 0], [0, 0.75**0.5, 0.5]]
    assert ours == pytest.approx(stats.vonmises_fisher([0, 1, 0], 3).pdf(vectors), rel=1e-12, abs=0)


def test_scenario_six_has_its_own_true_probabilities():
    arcs = [ek.Arc(degrees=ends) for ends in ((-45, 45), (-135, -45), (-90, 0), (15, 105))]
    assert studies.scenario(6).probability(arcs).round(4).tolist() == [0.3032, 0.4106, 0.3027, 0.4355]


@pytest.mark.parametrize("number", range(1, 7))
def test_samples_match_the_coefficients(number):
    truth = studies.scenario(number)
    moments = ek.fit(truth.sample(50_000, rng=0), bandwidth=0.01).coefficients[:6]
    np.testing.assert_allclose(moments, truth.coefficients(5)[:6], atol=4 * 0.3 / 50_000**0.5, rtol=0)


def test_parseval_equals_quadrature():
    truth = studies.scenario(5)
    kde, (z, weights), lon = ek.fit(truth.sample(200, rng=0), s=1), gauss(-1, 1), np.arange(0, 360, 3)
    place = {"lat": np.degrees(np.arcsin(z))[:, None], "lon": lon}
    errors = kde.pdf(**place) - truth.pdf(**place)
    assert studies.ise(kde, truth) == pytest.approx(weights @ (errors**2).mean(axis=1) * 2 * np.pi, rel=1e-10)
    assert studies.sup_error(kde, truth) == pytest.approx(np.abs(errors).max(), rel=0.03)


@quiet
def test_quadrature_equals_the_closed_form():
    kde, box = ek.fit(studies.scenario(5).sample(50, rng=0), s=1), ek.Box(lat=(-10, 60), lon=(170, -60))
    assert studies.numerical_probability(kde, box) == pytest.approx(kde.probability(box), abs=1e-9)


def test_needlets_with_no_threshold_are_a_tight_frame():
    truth = studies.needlet_scenario()
    points = truth.sample(8000, rng=0)
    everything, some = studies.needlet(points, 0, 0.4), studies.needlet(points, 0.45, 0.4)
    np.testing.assert_allclose(
        everything._series.coefficients[:17], ek.fit(points, bandwidth=0.01, r=50).coefficients[:17], atol=1e-12, rtol=0
    )
    assert sum(some.kept) < sum(everything.kept) and studies.ise(some, truth) < studies.ise(everything, truth)


def test_reproduce_marks_both_agreement_and_disagreement():
    rows = studies.reproduce(["scenario1", "scenario6", "rate", "truncation"], samples=10)
    assert [row.agrees for row in rows if row.table == "rate"] == [True] * 16
    assert [row.agrees for row in rows if row.table == "truncation"] == [True] * 6
    assert {row.agrees for row in rows if row.table == "scenario1" and row.standard_error is None} == {True}
    assert [row.agrees for row in rows if row.table == "scenario6" and row.row.endswith("true")] == [False] * 4


def test_the_case_studies_differ_only_where_the_print_does():
    real_data("bsc5.dat")
    rows = studies.reproduce(["earthquakes", "stars", "bees"])
    differing = {(row.table, row.row.split()[0]) for row in rows if not row.agrees}
    assert differing == {("earthquakes", "Chile"), ("bees", "valley"), ("stars", "upper"), ("stars", "lower")}
    assert all("printed" in row.row for row in rows if row.table == "earthquakes" and not row.agrees)
    assert all(row.agrees for row in rows if row.table == "stars" and "probability" in row.row)


def test_missing_data_are_reported_not_skipped_silently(monkeypatch):
    monkeypatch.delenv("EXACTKDE_DATA", raising=False)
    (row,) = studies.reproduce("stars")
    assert row.agrees is None and "bsc5.dat" in row.note
