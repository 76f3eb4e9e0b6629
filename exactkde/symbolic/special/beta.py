"""The incomplete Beta function in closed form."""

from __future__ import annotations

import sympy
from gmpy2 import comb, mpq

from ...core.errors import InputError
from ...core.types import Rational
from .legendre import Expr, polynomial, to_sympy


def _power_integral(t: Expr, a: Rational, b: int) -> Expr:
    """B(t; a, b) for whole b, by the binomial theorem."""
    return t ** to_sympy(a) * polynomial([(-1) ** j * comb(b - 1, j) / (a + j) for j in range(b)], t)


def antiderivative(t: Expr, a: Rational, b: Rational) -> Expr:
    """An antiderivative of t**(a - 1) (1 - t)**(b - 1), if a or b is whole or both are halves of odd numbers."""
    if b.denominator == 1:
        return _power_integral(t, a, int(b))
    if a.denominator == 1:
        return -_power_integral(1 - t, b, int(a))
    if a.denominator != 2 or b.denominator != 2:
        raise InputError(
            "the incomplete Beta function has a closed form only if a or b is whole, or both are halves: "
            "use exactkde.special with digits="
        )
    # B = arcs * 2 asin(sqrt t) + roots * sqrt(t (1 - t)), raised from a = b = 1/2 by
    # (p + q) B(p + 1, q) = p B(p, q) - t**p (1 - t)**q, and (p + q) B(p, q + 1) = q B(p, q) + the same.
    p = q = mpq(1, 2)
    arcs = mpq(1)
    power = sympy.S.One
    terms = []
    while p < a or q < b:
        total = p + q
        if p < a:
            arcs *= p / total
            terms.append(to_sympy(-1 / total / arcs) * power)
            power *= t
            p += 1
        else:
            arcs *= q / total
            terms.append(to_sympy(1 / total / arcs) * power)
            power *= 1 - t
            q += 1
    roots = to_sympy(arcs) * sympy.Add(*terms)
    return to_sympy(arcs) * 2 * sympy.asin(sympy.sqrt(t)) + roots * sympy.sqrt(t * (1 - t))
