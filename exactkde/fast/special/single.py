"""One Legendre function at one x or at many, by `recurrence` with no carried exponent.

That makes a step cheap, and serves wherever nothing on the way leaves float64's range. Beyond |x| = 1 the functions
grow with the degree, so the same recurrence is stable there.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import gmpy2
import numpy as np

from ...core.types import Floats
from .legendre import BLOCK
from .recurrence import NEAR_END, Step, factors, in_the_middle, near_an_end

MOST_DEGREE = 1500
_SAFE = 2.0**900


class _Climb(NamedTuple):
    """The steps of both forms. From `start`, which is the function over sin**m at x = 1, they lead to it at x."""

    start: float
    middle: list[Step]
    near_end: list[Step]


@lru_cache(maxsize=256)
def _climb(l: int, m: int, normalized: bool) -> _Climb | None:
    order = abs(m)
    with gmpy2.context(precision=80):
        ratio = gmpy2.fac(l - order) / gmpy2.mpfr(gmpy2.fac(l + order))
        start = 1 / (ratio * 2**order * gmpy2.fac(order))  # the m-th derivative of P_l at 1
        if normalized:
            start *= gmpy2.sqrt((2 * l + 1) * ratio / (4 * gmpy2.const_pi()))
        elif m < 0:
            start *= ratio
    if not 1 / _SAFE < start < _SAFE:
        return None
    phase = -1 if m > 0 and m % 2 else 1
    degrees = range(order + 1, l + 1)
    middle = [factors(k, order, near_end=False) for k in degrees]
    near_end = [factors(k, order, near_end=True) for k in degrees]
    return _Climb(phase * float(start), middle, near_end)


def at_one(l: int, m: int, x: float, normalized: bool) -> float | None:
    """P_l^m(x) for |m| <= l, or None if it must be had the slow way."""
    climb = _climb(l, m, normalized)
    size = abs(x)
    if climb is None or not size < 1e100:
        return None
    if size < NEAR_END:
        value, _ = in_the_middle(climb.middle, size, climb.start, 0.0)
    else:
        value, _ = near_an_end(climb.near_end, 1 - size, climb.start, 0.0)
    if m:
        square = abs(1 - size) * (1 + size)
        if not square or abs(m * math.log2(square)) > 1800:
            return None
        power = math.pow(square, abs(m) / 2)
        value *= -power if size > 1 and m > 0 and m % 2 else power
    if not 1 / _SAFE < abs(value) < _SAFE:
        return None
    parity = l - m if size <= 1 else l
    return -value if x < 0 and parity % 2 else value


def _over_sine(climb: _Climb, size: Floats) -> Floats:
    """The function over sin**m."""
    values = np.full(len(size), climb.start)
    middle = size < NEAR_END
    for rows, advance, steps, at in (
        (middle, in_the_middle, climb.middle, size),
        (~middle, near_an_end, climb.near_end, 1 - size),
    ):
        if rows.any():
            start = values[rows]
            values[rows], _ = advance(steps, at[rows], start, np.zeros_like(start))
    return values


def at_many(l: int, m: int, x: Floats, normalized: bool) -> Floats | None:
    """`at_one` for an array of x in [-1, 1], or None if any must be had the slow way."""
    climb = _climb(l, m, normalized)
    if climb is None:
        return None
    size = np.abs(x)
    values = np.concatenate([_over_sine(climb, size[start : start + BLOCK]) for start in range(0, len(x), BLOCK)])
    power = ((1 - size) * (1 + size)) ** (abs(m) / 2)
    is_odd = (l - m) % 2 == 1
    values *= np.where(x < 0, -power, power) if is_odd else power
    exactly_zero = ((size == 0) & is_odd) | ((size == 1) & (m != 0))
    in_range = (power > 1 / _SAFE) & (np.abs(values) > 1 / _SAFE)
    return values + 0.0 if (exactly_zero | in_range).all() else None  # adding 0 clears the sign of a zero
