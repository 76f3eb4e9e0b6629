"""The remainder of a series' integral along a polygon."""

import pytest
from certified.bounds import used
from flint import arb

import exactkde as ek
from exactkde.certified.series import flux, sphere
from exactkde.estimator.estimate import estimate_of
from exactkde.geometry.regions.region import terms_of

pytestmark = pytest.mark.usefixtures("high_precision")


@pytest.mark.parametrize("order", [2, 4, 8])
def test_gausss_remainder_for_a_wave(order):
    total = sum(weight / 2 * (node / 2 * 3).cos() for node, weight in flux.gauss_balls(order, 200))
    assert 0.5 < abs(total - arb(1.5).sinc()) / flux.gauss_remainder(order, arb(3)) <= 1


@pytest.mark.parametrize("edges", ["straight", "great-circle"])
def test_the_remainder_along_a_polygon(edges, monkeypatch):
    with pytest.warns(ek.ExactKDEWarning):
        kde = ek.fit(ek.SpherePoints(lat=[0], lon=[20]), bandwidth=1e-9, degree=12)
    polygon = ek.Polygon([(0, 0), (70, 0), (30, 25)], edges=edges)
    truth = arb(str(kde.probability(polygon, digits=40)))
    prover = estimate_of(kde).prover
    monkeypatch.setattr(flux, "_order", lambda *_: 6)
    assert 1e-7 < used(list(prover._polygons(terms_of(polygon).shapes, 200, None)), [truth]) <= 1
    monkeypatch.setattr(flux, "gauss_remainder", lambda *_: arb(0))
    assert used(list(prover._polygons(terms_of(polygon).shapes, 200, None)), [truth]) > 1


def test_neighbours_share_their_border(monkeypatch):
    kde = ek.fit(ek.SpherePoints(lat=[5, 20], lon=[20, 12]), bandwidth=0.3, degree=12)
    halves = {"lower": ek.Polygon([(0, 0), (30, 0), (30, 25)]), "upper": ek.Polygon([(0, 0), (30, 25), (0, 25)])}
    curves = []
    monkeypatch.setattr(sphere, "flux_rule", lambda curve, *rest: curves.append(curve) or flux.flux_rule(curve, *rest))
    together = kde.probability(halves, digits=30)
    assert len(curves) == 5
    whole = kde.probability(ek.Box(lat=(0, 25), lon=(0, 30)), digits=40)  # which uses no boundary
    assert abs(sum(arb(str(together[name])) for name in halves) - arb(str(whole))) < 2e-30
    for name, half in halves.items():
        assert abs(float(together[name]) - kde.probability(half)) < 1e-11
