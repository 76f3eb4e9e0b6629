"""Seeded property tests in which the arithmetics referee each other."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_encloses, quiet

import exactkde as ek

pytestmark = quiet
latitudes = st.sampled_from([90, -90, 0]) | st.decimals(-90, 90, places=3)
longitudes = st.sampled_from([180, -180, 0]) | st.decimals(-180, 180, places=3)
weights = st.sampled_from([1, 2, "0.3", "1e-30", "1e30"])
rows = st.lists(st.tuples(latitudes, longitudes, weights), min_size=1, max_size=5)
options = st.fixed_dictionaries(
    {"bandwidth": st.sampled_from(["0.03", "0.3", "pi/3"]), "degree": st.integers(0, 16), "r": st.integers(1, 9)}
)
bands = st.lists(latitudes, min_size=2, max_size=2, unique=True).map(sorted)
spans = st.tuples(
    longitudes, st.sampled_from(["1e-7", "359.9"]).map(Fraction) | st.fractions(1, 359, max_denominator=7)
)


def fit(rows, options, shift=0):
    lat, lon, weight = zip(*rows, strict=True)
    return ek.fit(ek.SpherePoints(lat=lat, lon=[Fraction(x) + shift for x in lon], weights=weight), **options)


def box(band, span, shift=0):
    return ek.Box(lat=band, lon=(Fraction(span[0]) + shift, Fraction(span[0]) + span[1] + shift))


@given(rows, options, bands, spans)
def test_a_region_splits_and_the_whole_has_mass_one(rows, options, band, span):
    kde, middle, (west, width) = fit(rows, options), Fraction(sum(band)) / 2, (Fraction(span[0]), span[1])
    halves = [box((band[0], middle), span), box((middle, band[1]), span)]
    assert kde.probability(halves).sum() == pytest.approx(kde.probability(box(band, span)), abs=2e-13)
    tiles = [box(part, side) for part in ((-90, middle), (middle, 90)) for side in (span, (west + width, 360 - width))]
    assert kde.probability(tiles).sum() == pytest.approx(1, abs=2e-13)


@given(rows, options, bands, spans, st.fractions(-360, 360, max_denominator=9))
def test_a_shift_in_longitude_changes_nothing(rows, options, band, span, shift):
    here, there = fit(rows, options), fit(rows, options, shift)
    assert here.probability(box(band, span)) == pytest.approx(there.probability(box(band, span, shift)), abs=2e-13)
    first, second = here.probability(box(band, span), digits=25), there.probability(box(band, span, shift), digits=60)
    assert second.mid in first


@given(latitudes, longitudes, options, bands, spans)
def test_a_weight_of_two_is_a_repeated_point(lat, lon, options, band, span):
    weighted, repeated = (
        fit([(lat, lon, 2), (5, 6, 1)], options),
        fit([(lat, lon, 1), (5, 6, 1), (lat, lon, 1)], options),
    )
    np.testing.assert_allclose(weighted.coefficients, repeated.coefficients, atol=1e-15, rtol=0)
    assert repeated.probability(box(band, span), digits=60).mid in weighted.probability(box(band, span), digits=25)


@settings(max_examples=60)
@given(rows, options, bands, spans, st.sampled_from([1, 15, 40]))
def test_the_three_arithmetics_agree_on_the_sphere(rows, options, band, span, digits):
    kde = fit(rows, options)
    for region in (box(band, span), ~ek.Cap(lat=band[0], lon=span[0], radius=span[1] / 2)):
        assert_encloses(
            kde.probability(region, digits=digits), truth := ek.expansion.probability(kde, region, digits=digits + 25)
        )
        assert kde.probability(region) == pytest.approx(float(truth), abs=1e-13)
        assert kde.probability(region, rtol=1e-11) == pytest.approx(float(truth), rel=1e-11, abs=0)
    place = {"lat": band[1], "lon": span[0]}
    assert_encloses(kde.pdf(**place, digits=digits), truth := ek.expansion.pdf(kde, **place, digits=digits + 25))
    assert kde.pdf(**place, rtol=1e-11) == pytest.approx(float(truth), rel=1e-11, abs=0)


@given(rows, options, st.integers(0, 300), spans, st.sampled_from([1, 15, 40]))
def test_the_three_arithmetics_agree_on_the_circle(rows, options, degree, span, digits):
    _, angles, weight = zip(*rows, strict=True)
    kde = ek.fit(ek.CirclePoints(degrees=angles, weights=weight), **options | {"degree": degree})
    arc = ek.Arc(degrees=(span[0], Fraction(span[0]) + span[1]))
    assert_encloses(
        kde.probability(arc, digits=digits), truth := ek.expansion.probability(kde, arc, digits=digits + 25)
    )
    assert kde.probability(arc) == pytest.approx(float(truth), abs=1e-15 * max(degree, 100))
    assert_encloses(kde.pdf(degrees=span[0], digits=digits), ek.expansion.pdf(kde, degrees=span[0], digits=digits + 25))
