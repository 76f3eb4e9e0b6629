"""Legendre functions and their antiderivatives as exact polynomials, roots and arcsines."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import sympy
from gmpy2 import comb, fac, mpq, mpz

from ...core.exact import Exact
from ...core.limits import check_limit
from ...core.types import Rational

Expr: TypeAlias = Any
_MAX_BITS = 20_000_000


def to_sympy(number: Exact | Rational) -> Expr:
    """The same number in SymPy."""
    if isinstance(number, Exact):
        return to_sympy(number.rational) + to_sympy(number.pi) * sympy.pi
    return sympy.Rational(int(number.numerator), int(number.denominator))


def polynomial(coefficients: Sequence[Rational], x: Expr) -> Expr:
    """The polynomial with these coefficients, lowest first, at x."""
    if not x.is_Rational:
        return sympy.Add(*(to_sympy(c) * x**k for k, c in enumerate(coefficients) if c))
    check_limit("the exact result's size in bits", len(coefficients) * x.q.bit_length(), _MAX_BITS, "use digits=")
    common = mpz(math.lcm(*{int(c.denominator) for c in coefficients}))
    total = mpz(0)
    power = mpz(1)
    for c in reversed(coefficients):
        total = total * x.p + (c * common).numerator * power
        power *= x.q
    return to_sympy(mpq(total * x.q, common * power))


def derivative_coefficients(l: int, m: int) -> list[Rational]:
    """The coefficients of (-1)**m times the m-th derivative of P_l, from Rodrigues' formula."""
    coefficients = [mpq(0)] * (l - m + 1)
    value = (-1) ** m * comb(2 * l, l) * comb(l, m) * fac(m)
    scale = mpz(2) ** l
    for k in range(l - m, -1, -2):
        coefficients[k] = mpq(value, scale)
        value = -value * (k * (k - 1)) // ((l - m - k + 2) * (l + m + k - 1) or 1)
    return coefficients


def normalizer_squared(l: int, m: int) -> Expr:
    """N_lm**2."""
    return to_sympy(mpq((2 * l + 1) * fac(l - m), 4 * fac(l + m))) / sympy.pi


def normalizer(l: int, m: int) -> Expr:
    """N_lm. Square factors are taken out prime by prime, which SymPy would find slowly."""
    outside = mpz(1)
    inside = mpz(1)
    for prime in sympy.primerange(l + abs(m) + 1):
        powers = [prime**k for k in range(1, (l + abs(m)).bit_length() + 1)]
        count = sum((l + abs(m)) // power - (l - abs(m)) // power for power in powers)
        outside *= mpz(prime) ** (count // 2)
        inside *= prime ** (count % 2)
    factor = to_sympy(mpq(outside) if m < 0 else mpq(1, outside * inside))
    return factor * sympy.sqrt(int(inside) * (2 * l + 1)) / (2 * sympy.sqrt(sympy.pi))


def value(l: int, m: int, x: Expr, sine: Expr) -> Expr:
    """P_l^m(x) for 0 <= m <= l, given sine = sqrt(1 - x**2)."""
    return sine**m * polynomial(derivative_coefficients(l, m), x)


def antiderivative(l: int, m: int, x: Expr, sine: Expr, arcsine: Expr) -> Expr:
    """An antiderivative of P_l^m at x: a polynomial, or for odd m one times `sine` plus a multiple of `arcsine`."""
    p = derivative_coefficients(l, m)
    for _ in range((m + 1) // 2):  # times 1 - x**2
        p = [a - b for a, b in zip([*p, 0, 0], [0, 0, *p], strict=True)]
    if m % 2 == 0:
        return polynomial([mpq(0), *(mpq(c) / (k + 1) for k, c in enumerate(p))], x)
    # The integrand is p / sine, and (r sine)' = ((1 - x**2) r' - x r) / sine. Solve for r from the top down.
    r = [mpq(0)] * (len(p) + 1)
    for k in range(len(p) - 1, 0, -1):
        r[k - 1] = ((k + 1) * r[k + 1] - p[k]) / k
    return polynomial(r, x) * sine + to_sympy(p[0] - r[1]) * arcsine
