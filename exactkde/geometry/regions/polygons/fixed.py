"""Balls in fixed point, which prove the signs that settle a polygon's shape.

Every exact arithmetic takes the same boundary, and one of them must run without FLINT. So these are Python's integers,
with MPFR's correctly rounded functions.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias, TypeVar

import gmpy2

from ....core.types import Rational

T = TypeVar("T")

_PRECISIONS = (128, 512, 4096)  # a sign that the last cannot tell is most likely that of an exact zero
_GUARD_BITS = 16


class UndecidedError(Exception):
    """The balls are too wide to tell."""


def with_enough_bits(decide: Callable[[int], T]) -> T:
    """Call `decide` with more and more binary places, until it is no longer undecided or they run out."""
    for bits in _PRECISIONS[:-1]:
        try:
            return decide(bits)
        except UndecidedError:
            continue
    return decide(_PRECISIONS[-1])


class Fixed:
    """The numbers within `rad` of `mid`, both in units of 2**-bits."""

    __slots__ = ("bits", "mid", "rad")

    def __init__(self, mid: int, rad: int, bits: int) -> None:
        self.mid = mid
        self.rad = rad
        self.bits = bits

    @classmethod
    def of(cls, number: Rational | float, bits: int) -> Fixed:
        """A ball round an exact number."""
        numerator, denominator = map(int, number.as_integer_ratio())
        return cls((numerator << bits) // denominator, 1, bits)

    def __add__(self, other: Fixed) -> Fixed:
        return Fixed(self.mid + other.mid, self.rad + other.rad, self.bits)

    def __sub__(self, other: Fixed) -> Fixed:
        return Fixed(self.mid - other.mid, self.rad + other.rad, self.bits)

    def __neg__(self) -> Fixed:
        return Fixed(-self.mid, self.rad, self.bits)

    def __mul__(self, other: Fixed) -> Fixed:
        spread = (abs(self.mid) + self.rad) * other.rad + abs(other.mid) * self.rad
        # Each of the two shifts loses less than a unit.
        return Fixed(self.mid * other.mid >> self.bits, (spread >> self.bits) + 2, self.bits)

    def times(self, whole: int) -> Fixed:
        """The product with an integer."""
        return Fixed(self.mid * whole, self.rad * abs(whole), self.bits)

    def is_positive(self) -> bool:
        """Whether all of the ball is."""
        return self.mid > self.rad

    def sign(self) -> int:
        """1 or -1."""
        if abs(self.mid) <= self.rad:
            raise UndecidedError
        return 1 if self.mid > 0 else -1

    def within(self, tolerance: float) -> float:
        """The midpoint, rounded to a float, if the radius is below `tolerance`."""
        unit = 1 << self.bits
        if self.rad > unit or self.rad / unit >= tolerance:
            raise UndecidedError
        return self.mid / unit

    def inverse_root(self) -> Fixed:
        """1 / sqrt, from its values at the two ends."""
        if not self.is_positive():
            raise UndecidedError
        cube = 1 << 3 * self.bits
        low = math.isqrt(cube // (self.mid + self.rad))
        high = math.isqrt(cube // (self.mid - self.rad)) + 1
        return Fixed(low, high - low, self.bits)


@lru_cache
def _context(bits: int) -> Any:
    return gmpy2.context(precision=bits + _GUARD_BITS)


def _from_mpfr(value: Any, bits: int) -> Fixed:
    """For a value that is off by less than a unit. Its conversion loses less than another."""
    return Fixed(Fixed.of(value, bits).mid, 2, bits)


def pi(bits: int) -> Fixed:
    """A ball round pi."""
    return _from_mpfr(_context(bits).const_pi(), bits)


def sin_cos(degrees: Rational, bits: int) -> tuple[Fixed, Fixed]:
    """Three roundings of an angle below 2 pi, and one of the result, are off by under 20 / 2**_GUARD_BITS units."""
    context = _context(bits)
    half_turns = gmpy2.mpfr(degrees % 360 / 180, context.precision, context)
    sin, cos = context.sin_cos(context.mul(context.const_pi(), half_turns))
    return _from_mpfr(sin, bits), _from_mpfr(cos, bits)


def angle_of(x: Fixed, y: Fixed) -> Fixed:
    """The angle of (x, y), on the branch that is continuous over the balls and in [-pi, pi] at their midpoints.

    Within r of a point at a distance of at least d from the origin, it changes by at most asin(r / d) <= r / (d - r).
    """
    reach = x.rad + y.rad
    distance = max(abs(x.mid), abs(y.mid))
    if distance <= reach:
        raise UndecidedError
    exact = max(distance.bit_length(), 2)
    middle = _from_mpfr(_context(x.bits).atan2(gmpy2.mpfr(y.mid, exact), gmpy2.mpfr(x.mid, exact)), x.bits)
    change = (reach << x.bits) // (distance - reach) + 1
    return Fixed(middle.mid, middle.rad + change, x.bits)


Vector: TypeAlias = tuple[Fixed, Fixed, Fixed]


def dot(a: Vector, b: Vector) -> Fixed:
    """The scalar product."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    """The vector product."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def normalised(x: Fixed, y: Fixed, z: Fixed) -> Vector:
    """The unit vector in a direction."""
    scale = (x * x + y * y + z * z).inverse_root()
    return x * scale, y * scale, z * scale
