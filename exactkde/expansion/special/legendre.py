"""The paper's finite sums for P_l and P_l^m, and its lemma. Everything is in terms of t = (1 + u) / 2."""

from __future__ import annotations

import math
from collections.abc import Iterator

from gmpy2 import comb, fac, mpq, mpz

from ...core.types import Rational
from ..precision import Context, Real, Sum, dot, real
from .beta import Split


def coefficients(l: int, m: int) -> Iterator[Rational]:
    """(-1)**k binom(l, k) binom(l + k, k) k! / (k - m)! for k = m..l, as exact integers."""
    value = (-1) ** m * comb(l, m) * comb(l + m, m) * fac(m)
    for k in range(m, l + 1):
        yield value
        value = -value * ((l - k) * (l + k + 1)) // ((k + 1) * (k + 1 - m))


def real_coefficients(ctx: Context, l: int, m: int) -> list[Real]:
    """`coefficients` at the working precision."""
    return [ctx.mpf(int(value)) for value in coefficients(l, m)]


def normalizer(ctx: Context, l: int, m: int) -> Real:
    """N_lm. The root is taken of each factor, so that float64 reaches as far as it can."""
    product = ctx.fprod(ctx.sqrt(k) for k in range(l - abs(m) + 1, l + abs(m) + 1))
    return ctx.sqrt((2 * l + 1) / (4 * ctx.pi)) * (product if m < 0 else 1 / product)


def negative_order(ctx: Context, l: int, m: int) -> Real:
    """P_l^m / P_l^|m|: 1, or (-1)**m (l + m)! / (l - m)! for m < 0."""
    return real(ctx, mpq((-1) ** -m * fac(l + m), fac(l - m))) if m < 0 else ctx.one


def assoc_legendre(ctx: Context, l: int, m: int, at: Split, exact_rest: Rational = None) -> Sum:
    """P_l^m(u), the sum over k of coefficient 2**-k (1 + u)**(m/2) (1 - u)**(k - m/2).

    With m = 0 it is the printed sum for P_l. Each term comes from the last by a ratio, which is cheaper
    at high precision if (1 - u) / 2 is also given as a rational.
    """
    term = ctx.mpf(int(next(coefficients(l, m)))) * ctx.sqrt(abs(at.t * at.rest)) ** m
    top, bottom = (at.rest, 1) if exact_rest is None else (int(exact_rest.numerator), int(exact_rest.denominator))
    value = size = ctx.zero
    for k in range(m, l + 1):
        value += term
        size += abs(term)
        term = term * ((k - l) * (l + k + 1) * top) / ((k + 1) * (k + 1 - m) * bottom)
    return Sum(value, size)


def lemma(ctx: Context, factors: list[Real], kernels: list[Sum]) -> Sum:
    """The integral of P_l^m: the sum over k of 2 coefficient B_{k,m}.

    For m = 0, B_{k,0} is a difference of (1 - t)**(k + 1) / (k + 1), which gives the theorem's I_l^0.
    """
    return dot(ctx, factors, kernels[: len(factors)]).times(2)


def is_root(l: int, m: int, u: Rational) -> bool:
    """Whether the sum for P_l^m(u) is exactly zero, in integers."""
    rest = (1 - u) / 2
    total = mpz(0)
    power = mpz(1)
    for value in coefficients(l, m):
        total = total * rest.denominator + value * power
        power *= rest.numerator
    return bool(total == 0)


def integral_is_zero(l: int, m: int, low: Rational, high: Rational) -> bool:
    """Whether the lemma's sum is exactly zero. For even m its kernels are polynomials, so rationals decide."""
    if m % 2:
        return False
    a = m // 2 + 1
    total = mpq(0)
    for u, sign in ((high, 1), (low, -1)):
        t = (1 + u) / 2
        kernel = sum(mpq((-1) ** j * math.comb(a - 1, j), a + j) * t ** (a + j) for j in range(a))
        for b, value in enumerate(coefficients(l, m), a):
            total += sign * value * kernel
            kernel = (b * kernel + t**a * (1 - t) ** b) / (a + b)
    return bool(total == 0)
