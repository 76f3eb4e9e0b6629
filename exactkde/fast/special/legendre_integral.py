"""Integrals of the normalised associated Legendre functions, as scaled numbers.

A wide interval climbs in the degree by

    (l + 1)(l - m) I_l = (l - 2)(l + m - 1) I_{l-2} - (2l - 1) [(1 - x**2) P_{l-1}^m].

In a narrow one the two ends would cancel, so it takes a Gauss rule.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import gmpy2
import numpy as np

from ...core.types import Array, Floats, Integers
from .legendre import NO_EXPONENT, Arguments, Scaled, climb, distinct, halves, pick, sectoral_constant, sine_power
from .recurrence import factors, in_the_middle

# Below this share of 1 - x**2, an interval spans under 20 radians of phase at degree 2,000, which 32 nodes
# resolve. Above it, the ends cancel by at most a factor of 100. At high orders they differ sooner.
_NARROW = 0.01
_NARROW_NODES = 32
_SECTORAL_NODES = 48


@cache
def _gauss_rule(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1], each rounded once. NumPy's are off by 1e-14 at the ends, where integrands peak."""
    rule = []
    with gmpy2.context(precision=120):
        steps = [factors(gmpy2.mpfr(l), 0, near_end=False) for l in range(1, count + 1)]
        for x in map(gmpy2.mpfr, np.polynomial.legendre.leggauss(count)[0].tolist()):
            for _ in range(2):  # Newton's method
                value, before = in_the_middle(steps, x, 1.0, 0.0)
                slope = count * (before - x * value) / (1 - x * x)
                x -= value / slope
            rule.append((float((1 + x) / 2), float(1 / ((1 - x * x) * slope**2))))
    nodes, weights = np.array(rule).T
    return nodes, weights


def _add(*terms: Scaled) -> Scaled:
    exponent: Array = np.max([np.where(value == 0, NO_EXPONENT, power) for value, power in terms], axis=0)
    total = sum(np.ldexp(value, power - exponent) for value, power in terms)
    mantissa, shift = np.frexp(np.asarray(total))
    return mantissa, exponent + shift


def _colatitude(x: Arguments) -> Floats:
    return np.arctan2(np.sqrt(x.sine_squared), x.size)


def _from_peak(m: Integers, inner: Arguments, outer: Arguments) -> Scaled:
    """The integral of (1 - x**2) ** (m / 2) from |inner| to |outer|, to its own precision.

    In the angle v beyond `inner`, the integrand is its first value times (cos v - cot(theta) sin v)**(m + 1),
    which is below exp(-(m + 1)(v cot(theta) + v**2 / 2)). It is cut where that is exp(-40).
    """
    nodes, weights = _gauss_rule(_SECTORAL_NODES)
    cotangent = inner.size / np.sqrt(np.maximum(inner.sine_squared, 1e-300))
    reach = 80 / (m + 1)
    cut = reach / (cotangent + np.hypot(cotangent, np.sqrt(reach)))
    span = np.minimum(_colatitude(inner) - _colatitude(outer), cut)
    v = span[:, None] * nodes
    logarithm = np.log1p(-2 * np.sin(v / 2) ** 2 - cotangent[:, None] * np.sin(v))
    mantissa, exponent = sine_power(inner, m + 1)
    return mantissa * span * (np.exp((m + 1)[:, None] * logarithm) @ weights), exponent


def _sectoral(m: Integers, a: Arguments, b: Arguments) -> Scaled:
    middle = Arguments(np.ones(len(m)), np.zeros(len(m)), np.ones(len(m)))
    straddles = a.sign != b.sign
    a_is_inner = a.gap >= b.gap
    inner = a.where(a_is_inner, b)
    outer = b.where(a_is_inner, a)
    far = _from_peak(m, middle.where(straddles, inner), outer)
    near = _from_peak(m, middle, inner.where(straddles, middle))
    total, exponent = _add(far, near)
    constant, shift = sectoral_constant(m)
    return total * constant, exponent + shift


def _climb_both_forms(m: Integers, x: Arguments, steps: int) -> Iterator[Scaled]:
    """`climb` with signs, for arguments on both sides of 1/2."""
    value = np.empty(len(m))
    exponent = np.empty(len(m), dtype=np.int32)
    climbs = [(rows, climb(m[rows], x[rows], steps, near_end)) for near_end, rows in halves(x)]
    for n in range(steps + 1):
        for rows, diagonals in climbs:
            value[rows], exponent[rows] = next(diagonals)
        yield (value * x.sign if n & 1 else value), exponent


def _wide(m: Integers, a: Arguments, b: Arguments, steps: int) -> Iterator[Scaled]:
    before: Scaled = (np.zeros(len(m)), np.zeros(len(m), dtype=np.int32))
    current = _sectoral(m, a, b)
    yield current
    order = m.astype(np.float64)
    weight_a = a.sine_squared
    weight_b = b.sine_squared
    ends = zip(_climb_both_forms(m, a, steps), _climb_both_forms(m, b, steps), strict=True)
    for n, ((at_a, power_a), (at_b, power_b)) in zip(range(1, steps + 1), ends, strict=False):
        l = order + n
        edge = np.sqrt((4 * l**2 - 1) / (l**2 - order**2)) / (l + 1)
        keep = edge * (l - 2) * np.sqrt(((l - 1) ** 2 - order**2) / np.abs(4 * (l - 1) ** 2 - 1))
        boundary = _add((edge * weight_a * at_a, power_a), (-edge * weight_b * at_b, power_b))
        before, current = current, _add((keep * before[0], before[1]), boundary)
        yield current


def _narrow(m: Integers, a: Arguments, width: Floats, steps: int) -> Iterator[Scaled]:
    nodes, weights = _gauss_rule(_NARROW_NODES)
    offset = width[:, None] * nodes
    x = (a.sign * a.size)[:, None] + offset
    gap = np.where(a.near_end[:, None], a.gap[:, None] - a.sign[:, None] * offset, 1 - np.abs(x))
    inside = Arguments(np.where(x < 0, -1.0, 1.0).ravel(), np.abs(x).ravel(), gap.ravel())
    scale, shift = np.frexp(width)
    for value, exponent in _climb_both_forms(np.repeat(m, _NARROW_NODES), inside, steps):
        exponent = exponent.reshape(x.shape)
        top = exponent.max(axis=1)
        yield np.ldexp(value.reshape(x.shape), exponent - top[:, None]) @ weights * scale, top + shift


def integrals(l: Integers, m: Integers, a: Arguments, b: Arguments, width: Floats) -> Scaled:
    """The integrals of N_lm P_l^m from a to b > a, for 0 <= m <= l. `width` is b - a, to its own precision."""
    mantissas = np.empty(len(l))
    exponents = np.empty(len(l), dtype=np.int32)
    narrow = width < np.minimum(_NARROW, 4 / (m + 1)) * np.minimum(a.sine_squared, b.sine_squared)
    for is_narrow in (False, True):
        rows = np.flatnonzero(narrow == is_narrow)
        if len(rows):
            first, place = distinct(*(key[rows] for key in (m, a.sign * a.size, a.gap, b.gap, width)))
            steps = (l - m)[rows]
            first = rows[first]
            if is_narrow:
                diagonals = _narrow(m[first], a[first], width[first], int(steps.max()))
            else:
                diagonals = _wide(m[first], a[first], b[first], int(steps.max()))
            mantissas[rows], exponents[rows] = pick(diagonals, steps, place)
    return mantissas, exponents
