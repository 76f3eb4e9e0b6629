"""The functions of `sums.profiles` in float64, each with a proved relative error.

Only +, -, *, / and the square root are used, which IEEE 754 rounds correctly: each adds at most u = 2**-53. A
kernel's constants come from balls, rounded once, which is 1.01 u. The errors in comments are in units of u. Fusing a
product into a sum only takes a rounding away.
"""

from __future__ import annotations

import math

import numpy as np
from flint import arb

from ...core.compiler import formula, step
from ...core.types import Floats
from ..balls import working_precision

U = 2.0**-53
# The rows of a block of sources. A kernel's `constants` fill the four from HEIGHT on.
X, Y, Z, HEIGHT, SHAPE, FIRST, SECOND, WIDTH = range(8)
POWER_CIRCLE, POWER_SPHERE, POWER_EXCESS, POWER_BEYOND, VMF_DENSITY, VMF_EXCESS, VMF_BEYOND = range(7)

# exp(-x) stops falling here, at 1e-278. What that adds to a result, and any underflow, is below `FLOOR`: with h above
# 1e-7, the factors beside it are under 1e26 and a boundary's length under 1e20.
_LAST = 640
FLOOR = 1e-220
with working_precision(96):
    _QUARTERS = np.array([float((arb(-k) / 4).exp()) for k in range(4 * _LAST + 1)])
_TAYLOR = tuple(1 / math.factorial(j + 1) for j in reversed(range(14)))  # what is left out is below 1e-20


@formula
def _rise(r: float) -> float:
    """(exp(r) - 1) / r for |r| <= 1/4, within 4: term j takes 2 j + 2 roundings, and the sum is above 0.88."""
    total = 0.0
    for coefficient in _TAYLOR:
        total = total * r + coefficient
    return total


@formula
def _decay(x: float) -> float:
    """exp(-x) within 6, and infinite below -1/4. Taking whole quarters off x is exact."""
    if not x >= -0.25:
        return math.inf
    x = min(x, _LAST)
    quarters = int(4 * max(x, 0.0))
    r = x - quarters / 4
    return float(_QUARTERS[quarters] / (1 + r * _rise(r)))


@step
def _mean_decay(x: float) -> float:
    """(1 - exp(-x)) / x within 24, since from 1/4 up the difference magnifies an error by under 3.53.

    A relative error in x passes on at most whole.
    """
    if not x >= -0.25:
        return math.inf
    if x < 0.25:
        rise = _rise(x)
        return rise / (1 + x * rise)
    return (1 - _decay(x)) / x


@formula
def _softened(s: float, square: float) -> float:
    """s + a**2, within 5.1. It is 0, and so the profile infinite, where the sum would cancel by more."""
    return s + square if s >= -0.75 * square else 0.0


@formula
def _vmf_tail(s: float, rate: float, mean: float) -> float:
    """s times `beyond`, within 37 + 2.01 |rate s|."""
    return _decay(rate * s) * _mean_decay(rate * (4 - s)) / mean


@formula
def _vmf_excess(s: float, rate: float, mean: float) -> float:
    """With h <= 1, the first difference magnifies an error by under 3.2, and the second by under 1.2."""
    if s < 2:
        return (_mean_decay(rate * s) / mean - 1) / (4 - s)
    return (1 - _vmf_tail(s, rate, mean)) / s


@step
def evaluate(form: int, block: Floats, squares: Floats, values: Floats) -> None:
    """Each source's profile at its squared chord. It is infinite, or not a number, outside the formula's domain."""
    if form == POWER_CIRCLE:
        for j in range(len(squares)):
            values[j] = block[HEIGHT, j] / _softened(squares[j], block[SHAPE, j])
    elif form == POWER_SPHERE:  # within 12, as R is within 3.6
        for j in range(len(squares)):
            softened = _softened(squares[j], block[SHAPE, j])
            values[j] = block[HEIGHT, j] / (softened * math.sqrt(softened))
    elif form == POWER_EXCESS:  # (D + R + a) / ((D + R) R (R + a)), within 22
        for j in range(len(squares)):
            distance = math.sqrt(_softened(squares[j], block[SHAPE, j]))
            total = block[SECOND, j] + distance
            values[j] = (total + block[FIRST, j]) / (total * distance * (distance + block[FIRST, j]))
    elif form == POWER_BEYOND:  # a (D + a) / (s R (D + R)), within 13
        for j in range(len(squares)):
            s = max(squares[j], 0.0)
            distance = math.sqrt(s + block[SHAPE, j])
            above = block[FIRST, j] * (block[SECOND, j] + block[FIRST, j])
            values[j] = above / (s * distance * (block[SECOND, j] + distance))
    elif form == VMF_DENSITY:
        for j in range(len(squares)):
            values[j] = block[HEIGHT, j] * _decay(block[SHAPE, j] * squares[j])
    elif form == VMF_EXCESS:
        for j in range(len(squares)):
            values[j] = _vmf_excess(squares[j], block[SHAPE, j], block[FIRST, j])
    else:
        for j in range(len(squares)):
            s = max(squares[j], 0.0)
            values[j] = _vmf_tail(s, block[SHAPE, j], block[FIRST, j]) / s


@formula
def rounding(form: int, shape: float, largest_square: float) -> float:
    """A bound on the relative error of `evaluate`, up to this squared chord."""
    return 24 * U if form < VMF_DENSITY else (128 + 3 * min(shape * largest_square, _LAST)) * U
