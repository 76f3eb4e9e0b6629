"""No input is rounded on its way to a proof."""

from collections import UserList, deque

import gmpy2
import mpmath
import numpy as np
import pandas as pd
import pytest
from flint import acb, arb

import exactkde as ek
from exactkde.certified.balls import working_precision


@pytest.mark.parametrize("ball", [arb("0.5 +/- 0.1"), arb(1) / 3, arb(0, 1)])
def test_a_ball_does_not_pass_for_its_midpoint(ball):
    with pytest.raises(ek.InputError, match="a ball"):
        ek.special.legendre(1, ball, digits=20)
    with pytest.raises(ek.InputError, match="a ball"):
        ek.CirclePoints(degrees=[ball])
    with pytest.raises(ek.InputError, match="a ball"):
        _ = ball in ek.special.legendre(1, 0.5, digits=20)
    with pytest.raises(ek.InputError, match="a ball"):
        _ = acb(ball) in ek.special.sph_harm(0, 0, theta=0, phi=0, digits=20)


@pytest.mark.parametrize("kind", [arb, gmpy2.mpfr, mpmath.mpf])
def test_multiprecision_numbers_are_exact_and_finite(kind):
    assert str(ek.special.legendre(1, kind(0.1), digits=20)) == "0.10000000000000000555"
    with working_precision(200), mpmath.workprec(200), gmpy2.context(precision=200):
        longer = kind(2**100 + 1) / 2**101  # a float would hold 1/2
    assert str(ek.special.legendre(1, longer, digits=35)) == "0.50000000000000000000000000000039443"
    assert str(ek.special.legendre(2, kind(0), digits=3)) == "-0.500"
    for text in ("nan", "inf", "-inf"):
        with pytest.raises(ek.InputError):
            ek.special.legendre(1, kind(text), digits=3)


@pytest.mark.parametrize("kind", [list, tuple, deque, UserList])
def test_a_float_beside_text_stays_binary(kind):
    values = ek.special.legendre(1, kind([0.1, "0.1"]), digits=20)
    assert list(map(str, values)) == ["0.10000000000000000555", "0.10000000000000000000"]


@pytest.mark.parametrize("angles", [[0.5, 2**63 + 1], deque([0.5, 2**63 + 1]), range(-1, 2**63 + 2, 2**63 + 2)])
def test_a_large_integer_is_not_rounded_to_match_its_neighbours(angles):
    def density(degrees):
        return str(ek.fit(ek.CirclePoints(degrees=degrees, weights=[0, 1]), bandwidth=1).pdf(degrees=0, digits=20))

    assert density(angles) == density([0, 9])  # 2**63 + 1 is 9 modulo 360


def test_nor_to_match_another_column_of_a_frame():
    def density(xyz):
        return str(ek.fit(ek.SpherePoints.from_vectors(xyz), bandwidth=1).pdf(lat=0, lon=0, digits=30))

    frame = pd.DataFrame({"x": [2**53 + 1], "y": [2.0**53], "z": [0]})
    assert density(frame) == density([["9007199254740993", "9007199254740992", "0"]])


@pytest.mark.filterwarnings("error")
def test_half_precision_floats_are_read_without_a_warning():
    assert str(ek.special.legendre(1, [np.float16(0.1)], digits=10)[0]) == "0.09997558594"
