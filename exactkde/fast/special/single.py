"""One Legendre function at one x or at many, by the recurrences of `legendre` with no carried exponent.

That makes a step cheap, and serves wherever nothing on the way leaves float64's range. Beyond |x| = 1 the functions
grow with the degree, so the same recurrence is stable there.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple, TypeVar

import gmpy2
import numpy as np

from ...core.types import Floats, Mask

MOST_DEGREE = 1500
_SAFE = 2.0**900
X = TypeVar("X", float, Floats)


class _Climb(NamedTuple):
    """Each step's two factors for both forms, and what turns the last value of each into the function over sin**m."""

    middle: list[tuple[float, float]]
    near_end: list[tuple[float, float]]
    middle_scale: float
    end_scale: float


@lru_cache(maxsize=256)
def _climb(l: int, m: int, normalized: bool) -> _Climb | None:
    order = abs(m)
    with gmpy2.context(precision=80):
        growth = gmpy2.mpfr(gmpy2.comb(l + order, 2 * order))
        ratio = gmpy2.fac(l - order) / gmpy2.mpfr(gmpy2.fac(l + order))
        factor = gmpy2.sqrt((2 * l + 1) * ratio / (4 * gmpy2.const_pi())) if normalized else ratio if m < 0 else 1
        scale = factor * gmpy2.double_fac(max(2 * order - 1, 0)) * gmpy2.mpfr(-1 if m > 0 and m % 2 else 1)
        if not (growth < _SAFE and abs(scale) > 1 / _SAFE and abs(scale) * growth < _SAFE):
            return None
        degrees = range(order + 1, l + 1)
        return _Climb(
            [((2 * k - 1) / (k - order), (k + order - 1) / (k - order)) for k in degrees],
            [((2 * k - 1) / (k + order), (k - order - 1) / (k + order)) for k in degrees],
            float(scale),
            float(scale * growth),
        )


def _in_the_middle(climb: _Climb, size: X) -> X:
    before, value = 0 * size, 0 * size + 1
    for ahead, behind in climb.middle:
        before *= -behind
        before += ahead * size * value
        before, value = value, before
    return value * climb.middle_scale


def _near_an_end(climb: _Climb, size: X) -> X:
    change, value, gap = 0 * size, 0 * size + 1, 1 - size
    for ahead, behind in climb.near_end:
        change *= behind
        change -= ahead * gap * value
        value += change
    return value * climb.end_scale


def at_one(l: int, m: int, x: float, normalized: bool) -> float | None:
    """P_l^m(x) for |m| <= l, or None if it must be had the slow way."""
    if (climb := _climb(l, m, normalized)) is None or not (size := abs(x)) < 1e100:
        return None
    value = _in_the_middle(climb, size) if size < 0.5 else _near_an_end(climb, size)
    if m:
        square = abs(1 - size) * (1 + size)
        if not square or abs(m * math.log2(square)) > 1800:
            return None
        power = math.pow(square, abs(m) / 2)
        value *= -power if size > 1 and m > 0 and m % 2 else power
    if not 1 / _SAFE < abs(value) < _SAFE:
        return None
    return -value if x < 0 and (l - m * (size <= 1)) % 2 else value


def at_many(l: int, m: int, x: Floats, normalized: bool) -> tuple[Floats, Mask] | None:
    """`at_one` for an array of x in [-1, 1], and which of the values hold."""
    if (climb := _climb(l, m, normalized)) is None:
        return None
    values, size = np.empty(len(x)), np.abs(x)
    for start in range(0, len(x), 2**14):  # a block stays in the processor's cache
        part, out = size[start : start + 2**14], values[start : start + 2**14]
        for rows, form in ((part < 0.5, _in_the_middle), (part >= 0.5, _near_an_end)):
            if rows.any():
                out[rows] = form(climb, part[rows])
    power = ((1 - size) * (1 + size)) ** (abs(m) / 2)
    values *= np.where(x < 0, -power, power) if (l - m) % 2 else power
    exactly_zero = ((size == 0) & bool((l - m) % 2)) | ((size == 1) & bool(m))
    return values + 0.0, exactly_zero | ((power > 1 / _SAFE) & (np.abs(values) > 1 / _SAFE))
