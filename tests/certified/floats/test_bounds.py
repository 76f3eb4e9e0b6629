"""The small terms of the error bounds, which larger ones hide in any whole fit, and the limits of the formulas."""

import math
from fractions import Fraction

import numpy as np
import pytest
from flint import arb

import exactkde as ek
from exactkde.certified.balls import working_precision
from exactkde.certified.floats import loops, profiles
from exactkde.certified.floats.patches import BITS, UnsettledError
from exactkde.certified.floats.prover import _enclosed
from exactkde.estimator.estimate import estimate_of

U = profiles.U


def integrate(nodes, form=profiles.POWER_CIRCLE, flux=False, rung=(0, 0, 0), centre=0, start=0.0):
    """For a source at the origin whose constants are all 1, so that the default profile is 1 / (1 + s)."""
    block = np.array([0, 0, 0, 1, 1, 1, 1, 0.0]).reshape(1, 8, 1)
    values = np.full((1, 1), start)
    errors = np.zeros((1, 1))
    patch = (np.array([centre, 0, 0.0]), 0.0, np.array(rung, float), np.array(nodes, float).reshape(-1, 8))
    loops.integrate(form, flux, block, np.arange(1), *patch, values, errors, np.empty((loops.ROOM, 1)))
    return values.item(), errors.item()


def node(weight):
    return [0, 0, 0, 0, 0, 0, weight, weight]


def sources_of(kernel, h):
    kde = ek.fit(ek.SpherePoints(lat=[90], lon=[0]), kernel=kernel, bandwidth=h, degree="uncut")
    return estimate_of(kde).prover._sources


def test_each_node_may_round_the_sum():
    value, error = integrate([node(1)] + [node(0.999 * U)] * 2000)
    assert value == 1
    assert 1998 * U < error < 2200 * U


def test_each_patch_may_round_the_sum():
    value, error = integrate([node(0.999 * U)], start=1.0)
    assert value == 1
    assert 0.999 * U < error < 1.001 * U


def test_a_lever_of_zero_may_be_the_rounding_of_places():
    value, error = integrate([[1e-6, 0, 0, 0, 1, 0, 0, 1]], flux=True, centre=1e-6)
    assert value == 0
    assert 4.1 * U < error < 6 * U


def test_a_remainder_takes_the_nearest_complex_place_and_the_longest_lever():
    _, error = integrate([], flux=True, rung=(0.5, 0.5, 1), centre=1.5)
    exact = 2 / (1 + 1 - Fraction(1, 2))
    assert exact < error < exact * (1 + 1e-8)


@pytest.mark.parametrize("form", range(7))
def test_an_ellipse_beyond_the_domain_bounds_nothing(form):
    _, error = integrate([], form, rung=(0, 0.8, 1))
    assert not math.isfinite(error)


@pytest.mark.parametrize("form", [profiles.POWER_BEYOND, profiles.VMF_BEYOND])
def test_a_source_within_rounding_of_a_boundary_may_be_on_it(form):
    _, error = integrate([], form, flux=True, rung=(0, 0, 1), centre=13 * U)
    assert not math.isfinite(error)


def test_the_bound_covers_an_exponential_that_has_stopped_falling():
    sources = sources_of("vmf", 1e-3)
    value, error = sources.total(sources.densities((arb(1), arb(0), arb(0))))  # the truth is exp(-1e6) or so
    assert 0 < value < error < 1e-200


@pytest.mark.parametrize(("kernel", "h"), [("vmf", 1.5), ("vmf", 5e-8)])
def test_widths_outside_the_proof_are_left_to_balls(kernel, h):
    assert sources_of(kernel, h) is None


def test_a_radius_must_be_under_a_quarter_of_the_last_digit():
    with working_precision(BITS):
        assert _enclosed(arb(9.99, 0.0024), 3).digits == 3
        with pytest.raises(UnsettledError):
            _enclosed(arb(9.99, 0.0026), 3)
