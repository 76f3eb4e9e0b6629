"""The Legendre functions, element by element."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any, cast, overload

import numpy as np

from ..core import arguments, function_arguments
from ..core.column import Column
from ..core.enclosure import Certified, CertifiedComplex
from ..core.limits import MAX_INTEGRAL_DEGREE, MAX_SPECIAL_DEGREE
from ..core.plan import EPSILON
from ..core.types import Array, Complexes, Floats, Integers, Mask, Number, Numbers, Objects
from ..fast.special import legendre as scaled
from ..fast.special import legendre_integral, single
from ..fast.special.legendre import Arguments, Scaled
from .dispatch import (
    FLOATS,
    SINGLE,
    TOLERANCE,
    WHOLE,
    check_within,
    columns,
    evaluate,
    exact_at,
    floats_hold,
    indices,
    to_floats,
)

FLOAT_INTEGRAL_DEGREE = 2000


@cache
def certified() -> ModuleType:
    """The certified functions, which load FLINT."""
    from ..certified.special import functions as special

    return special


def _proved(l: Any, m: Any, x: Any, normalized: bool, digits: int) -> Certified:
    degree, order, at = function_arguments.legendre_arguments(l, m, x, normalized)
    prove = certified().assoc_legendre if isinstance(degree, int) else certified().of_real_degree
    return cast(Certified, prove(degree, order, at, normalized, digits))


def _are_whole(degrees: Column) -> Mask:
    whole: Mask = (degrees.floats % 1 == 0) & (degrees.floats >= 0)
    if degrees.written is not None:
        whole &= [not each.pi and each.rational.denominator == 1 for each in degrees.exact()]
    return whole


def _fill(
    l: Integers, m: Integers, held: Mask, zero: Mask, normalized: bool, compute: Callable[[Mask], Scaled]
) -> tuple[Floats, Mask, Mask]:
    """Floats for the rows that float64 holds and that are not known to be zero."""
    values = np.zeros(len(l))
    lost = np.zeros(len(l), dtype=bool)
    zero = zero | (np.abs(m) > l)
    rows = held & ~zero
    if rows.any():
        values[rows], lost[rows] = to_floats(compute(rows), l[rows], m[rows], normalized)
    return values, held | zero, lost


def _fill_values(l: Integers, m: Integers, x: Arguments, held: Mask, normalized: bool) -> tuple[Floats, Mask, Mask]:
    if np.sum(held) * 30 < l.max():  # for so few values, Arb is faster than a loop over the degree
        held = held & (l < 500)
    return _fill(l, m, held, np.zeros_like(held), normalized, lambda r: scaled.values(l[r], np.abs(m[r]), x[r]))


@overload
def legendre(l: Number, x: Number, *, digits: None = None) -> float: ...
@overload
def legendre(l: Number, x: Number, *, digits: int) -> Certified: ...
@overload
def legendre(l: Numbers, x: Numbers, *, digits: None = None) -> Floats: ...
@overload
def legendre(l: Numbers, x: Numbers, *, digits: int) -> Objects: ...
def legendre(l: Numbers, x: Numbers, *, digits: int | None = None) -> object:
    """The Legendre function P_l(x): a polynomial for whole l, and otherwise defined for x > -1.

    >>> round(legendre(60, 0.9), 12)
    0.031789592417
    >>> print(legendre(60, "9/10", digits=30))
    0.0317895924173870038252974269827
    >>> legendre(3, 2), round(legendre(2.5, 0.3), 12)
    (17.0, -0.463661013457)
    """
    return assoc_legendre(l, 0, x) if digits is None else assoc_legendre(l, 0, x, digits=digits)


@overload
def assoc_legendre(l: Number, m: Number, x: Number, normalized: bool = False, *, digits: None = None) -> float: ...
@overload
def assoc_legendre(l: Number, m: Number, x: Number, normalized: bool = False, *, digits: int) -> Certified: ...
@overload
def assoc_legendre(l: Numbers, m: Numbers, x: Numbers, normalized: bool = False, *, digits: None = None) -> Floats: ...
@overload
def assoc_legendre(l: Numbers, m: Numbers, x: Numbers, normalized: bool = False, *, digits: int) -> Objects: ...
def assoc_legendre(
    l: Numbers, m: Numbers, x: Numbers, normalized: bool = False, *, digits: int | None = None
) -> object:
    """P_l^m(x) for any whole m, with the Condon-Shortley phase for x in [-1, 1]. For whole l it is 0 if m > l.

    Beyond 1 it is (x**2 - 1)**(m / 2) times the m-th derivative of P_l, with no phase, and for whole l P(-x) is
    (-1)**l P(x) there. These are DLMF 14.3.1 and 14.3.6, and mpmath's types 2 and 3. A real degree needs x > -1,
    and so does m < -l, where the function is not 0.

    `normalized` multiplies by N_lm = sqrt((2l + 1) (l - m)! / (4 pi (l + m)!)), which cannot overflow. For whole l
    the product is 0 if |m| > l.

    >>> round(assoc_legendre(700, 300, "0.3", normalized=True), 11)
    -0.29613109972
    >>> print(assoc_legendre(151, 151, 0, digits=10))
    -1.129735508e+309
    """
    degree, order, place = cast("tuple[int, int, float]", (l, m, x))
    is_plain = digits is None and type(l) in WHOLE and type(m) in WHOLE and abs(order) <= degree <= single.MOST_DEGREE
    if is_plain and type(x) in FLOATS and abs(place) < 2**53:
        value = single.at_one(int(degree), int(order), float(place), normalized)
        if value is not None:
            return value
    elif digits is not None and type(l) in SINGLE and type(m) in SINGLE and type(x) in SINGLE:
        return _proved(l, m, x, normalized, arguments.digit_count(digits))
    (l_column, m_column, xs), shape = columns(l=l, m=m, x=x)

    def certify(row: int, digits: int) -> Any:
        return _proved(exact_at(l_column, row), exact_at(m_column, row), exact_at(xs, row), normalized, digits)

    def floats() -> tuple[Floats, Mask, Mask]:
        whole = _are_whole(l_column)
        degrees, orders = indices(Column(np.where(whole, l_column.floats, 0)), m_column, MAX_SPECIAL_DEGREE)
        whole &= (orders >= -degrees) | normalized
        at = Arguments.of(xs)
        held = floats_hold(degrees, orders, at, xs.written is not None) & whole
        if is_plain and xs.written is None and held.all():
            found = single.at_many(int(degrees[0]), int(orders[0]), xs.floats, normalized)
            if found is not None:
                return found, held, ~held
        values, held, lost = _fill_values(degrees, orders, at, held, normalized)
        return values, held & whole, lost

    return evaluate(shape, digits, certify, floats)


@overload
def sph_harm(l: Number, m: Number, *, theta: Number, phi: Number, digits: None = None) -> complex: ...
@overload
def sph_harm(l: Number, m: Number, *, theta: Number, phi: Number, digits: int) -> CertifiedComplex: ...
@overload
def sph_harm(l: Numbers, m: Numbers, *, theta: Numbers, phi: Numbers, digits: None = None) -> Complexes: ...
@overload
def sph_harm(l: Numbers, m: Numbers, *, theta: Numbers, phi: Numbers, digits: int) -> Objects: ...
def sph_harm(l: Numbers, m: Numbers, *, theta: Numbers, phi: Numbers, digits: int | None = None) -> object:
    """The orthonormal spherical harmonic Y_l^m at colatitude `theta` and longitude `phi`, in radians.

    It has the Condon-Shortley phase. With `digits` the result is a `CertifiedComplex`.

    >>> round(sph_harm(1000, 500, theta=1, phi=0).real, 10)
    0.3632977061
    """
    (l_column, m_column, thetas, phis), shape = columns(l=l, m=m, theta=theta, phi=phi)
    degrees, orders = indices(l_column, m_column, MAX_SPECIAL_DEGREE)
    check_within(thetas, "theta", "theta")

    def certify(row: int, digits: int) -> Any:
        angles = exact_at(thetas, row), exact_at(phis, row)
        return certified().sph_harm(int(degrees[row]), int(orders[row]), *angles, digits)

    def floats() -> tuple[Array, Mask, Mask]:
        at = Arguments.of_colatitudes(thetas.floats)
        sine = np.sin(thetas.floats)
        drift = np.abs(orders) * (np.abs(phis.floats) + 1)  # from rounding m phi, and sin before its m-th power
        if thetas.written is not None:
            drift = drift + (degrees + np.abs(orders) / np.maximum(sine, 1e-300)) * thetas.floats
        held = floats_hold(2 * degrees, orders, at, True) & (EPSILON * drift < TOLERANCE / 2)
        values, held, lost = _fill_values(degrees, orders, at, held, True)
        return values * np.exp(1j * orders * phis.floats), held, lost

    return evaluate(shape, digits, certify, floats)


def integral_floats(l: Integers, m: Integers, a: Column, b: Column, normalized: bool) -> tuple[Floats, Mask, Mask]:
    """Integrals of P_l^m in float64: the values, which of them hold, and which are out of range."""
    if a.written is None and b.written is None:
        width = b.floats - a.floats
        empty = a.floats == b.floats
        symmetric = a.floats == -b.floats
    else:
        ends = list(zip(a.exact(), b.exact(), strict=True))
        width = np.array([float(high - low) for low, high in ends])
        empty, symmetric = np.array([(low == high, low == -high) for low, high in ends]).T
    first = Arguments.of(a)
    second = Arguments.of(b)
    rows = np.arange(len(l)) % len(width)  # one interval may serve every row
    low = first.where(width > 0, second)[rows]
    high = second.where(width > 0, first)[rows]
    width = width[rows]

    def compute(rows: Mask) -> Scaled:
        mantissa, exponent = legendre_integral.integrals(
            l[rows], np.abs(m[rows]), low[rows], high[rows], np.abs(width[rows])
        )
        return mantissa * np.sign(width[rows]), exponent

    held = (l <= FLOAT_INTEGRAL_DEGREE) & (np.abs(width) > 1e-290)
    is_odd = (l - m) & 1 == 1
    zero = empty[rows] | (symmetric[rows] & is_odd)
    return _fill(l, m, held, zero, normalized, compute)


@overload
def assoc_legendre_integral(
    l: Number, m: Number, a: Number, b: Number, normalized: bool = False, *, digits: None = None
) -> float: ...
@overload
def assoc_legendre_integral(
    l: Number, m: Number, a: Number, b: Number, normalized: bool = False, *, digits: int
) -> Certified: ...
@overload
def assoc_legendre_integral(
    l: Numbers, m: Numbers, a: Numbers, b: Numbers, normalized: bool = False, *, digits: None = None
) -> Floats: ...
@overload
def assoc_legendre_integral(
    l: Numbers, m: Numbers, a: Numbers, b: Numbers, normalized: bool = False, *, digits: int
) -> Objects: ...
def assoc_legendre_integral(
    l: Numbers, m: Numbers, a: Numbers, b: Numbers, normalized: bool = False, *, digits: int | None = None
) -> object:
    """The integral of `assoc_legendre(l, m, x, normalized)` over x from a to b, both in [-1, 1].

    Unless it is normalised, it needs m >= -l.

    >>> round(assoc_legendre_integral(7, 3, "-0.3", "0.8"), 10)
    -12.92272139
    >>> print(assoc_legendre_integral(300, 280, "0.9", 1, normalized=True, digits=10))
    2.691523953e-87
    """
    (l_column, m_column, lows, highs), shape = columns(l=l, m=m, a=a, b=b)
    degrees, orders = indices(l_column, m_column, MAX_INTEGRAL_DEGREE)
    for row in np.flatnonzero(orders < -degrees)[:1]:
        function_arguments.check_integrable(int(degrees[row]), int(orders[row]), normalized)
    check_within(lows, "a")
    check_within(highs, "b")

    def certify(row: int, digits: int) -> Any:
        ends = exact_at(lows, row), exact_at(highs, row)
        return certified().assoc_legendre_integral(int(degrees[row]), int(orders[row]), *ends, normalized, digits)

    return evaluate(shape, digits, certify, lambda: integral_floats(degrees, orders, lows, highs, normalized))
