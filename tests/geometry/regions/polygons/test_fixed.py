"""The balls in fixed point hold mpmath's values at far more bits, and are only a few units wide."""

import random

import mpmath
import pytest
from gmpy2 import mpq

from exactkde.geometry.regions.polygons.fixed import Fixed, UndecidedError, angle_of, pi, sin_cos


@pytest.mark.parametrize("bits", [20, 128, 512])
def test_each_operation_is_true_and_tight(bits):
    rng = random.Random(bits)
    with mpmath.workprec(bits + 100):
        for _ in range(100):
            numerator = rng.randrange(-(10**9), 10**9)
            angle = mpmath.radians(mpmath.mpf(numerator) / 999_983)
            sin, cos = sin_cos(mpq(numerator, 999_983), bits)
            pairs = [
                (pi(bits), mpmath.pi),
                (sin, mpmath.sin(angle)),
                (sin * cos.times(2), mpmath.sin(2 * angle)),
                ((Fixed.of(2, bits) - cos).inverse_root(), 1 / mpmath.sqrt(2 - mpmath.cos(angle))),
                (angle_of(cos, -sin), mpmath.atan2(-mpmath.sin(angle), mpmath.cos(angle))),
            ]
            for ball, truth in pairs:
                assert abs(ball.mid - truth * 2**bits) <= ball.rad <= 12


def test_zero_has_no_sign():
    with pytest.raises(UndecidedError):
        sin_cos(mpq(180), 128)[0].sign()
