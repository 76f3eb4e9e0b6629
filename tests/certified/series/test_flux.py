"""The remainder of a series' integral along a polygon."""

import pytest
from certified.bounds import used
from flint import arb

import exactkde as ek
from exactkde.certified.series import flux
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
