"""The special functions as SymPy expressions."""

from __future__ import annotations

import sympy
from gmpy2 import fac, mpq

from ...core import arguments
from ...core import function_arguments as checked
from ...core.errors import InputError, shown
from ...core.exact import to_exact
from ...core.limits import check_limit
from ...core.types import Number
from . import beta
from . import legendre as exact
from .legendre import Expr, to_sympy

_MAX_DEGREE = 20_000
_MAX_POLYNOMIAL_DEGREE = 1_000
_REMEDY = "use exactkde.special with digits="


def _expression(value: Number, name: str, domain: str | None = "x") -> Expr:
    """A checked argument. SymPy expressions pass as they are; text is only ever a number."""
    if not isinstance(value, sympy.Expr) or value.is_Number:
        return to_sympy(to_exact(value, name) if domain is None else checked.within(value, name, domain))
    if domain is not None and value.is_number:
        low, high, text = checked.DOMAINS[domain]
        if not (value.is_real and to_sympy(low) <= value <= to_sympy(high)):
            raise InputError(f"{name} is {shown(value)}, outside the function's domain: give a number in {text}")
    return value


def _factor(l: int, m: int, normalized: bool) -> Expr:
    if normalized:
        return exact.normalizer(l, abs(m)) * (-1) ** max(-m, 0)
    return to_sympy(mpq((-1) ** -m * fac(l + m), fac(l - m))) if m < 0 else 1


def _below(l: int, order: int, x: Expr) -> Expr:
    """P_l^-order for an order beyond l (DLMF 14.3.1 and 14.3.6), whose hypergeometric series ends."""
    check_limit("minus the order m", order, _MAX_DEGREE, _REMEDY)
    ratio = (1 - x) / (1 + x)
    if x.is_number and x.is_real:
        if x <= -1:
            raise InputError(f"x is {shown(x)}, at or past a singularity of degree {l}, order {-order}: give x > -1")
        ratio = abs(ratio)
    coefficients = [mpq(1, fac(order))]
    for k in range(l):
        coefficients.append(coefficients[-1] * (k - l) * (l + k + 1) / ((k + 1) * (order + k + 1)))
    return sympy.sqrt(ratio) ** order * exact.polynomial(coefficients, (1 - x) / 2)


def legendre(l: Number, x: Number) -> Expr:
    """P_l(x), exactly.

    >>> legendre(3, "9/10"), legendre(2, sympy.Symbol("x"))
    (189/400, 3*x**2/2 - 1/2)
    """
    return assoc_legendre(l, 0, x)


def assoc_legendre(l: Number, m: Number, x: Number, normalized: bool = False) -> Expr:
    """P_l^m(x), exactly. See `exactkde.special.assoc_legendre`.

    >>> assoc_legendre(2, 1, "1/2")
    -3*sqrt(3)/4
    """
    x = _expression(x, "x", None)
    m = checked.order(m)
    l = checked.degree(l, _MAX_DEGREE if x.is_Rational else _MAX_POLYNOMIAL_DEGREE, _REMEDY)
    if checked.is_below(l, m, normalized):
        return _below(l, -m, x)
    if abs(m) > l:
        return sympy.S.Zero
    sine = sympy.sqrt(1 - x**2)
    if x.is_number and x.is_real and abs(x) > 1:
        sine = sympy.sqrt(x**2 - 1) * (-1 if bool(x > 0) == (m > 0) else 1)
    return _factor(l, m, normalized) * exact.value(l, abs(m), x, sine if m else sympy.S.One)


def sph_harm(l: Number, m: Number, *, theta: Number, phi: Number) -> Expr:
    """Y_l^m at colatitude `theta` and longitude `phi` in radians, exactly.

    >>> sph_harm(1, 0, theta="pi/3", phi=0)
    sqrt(3)/(4*sqrt(pi))
    """
    l = checked.degree(l, _MAX_POLYNOMIAL_DEGREE, _REMEDY)
    m = checked.order(m)
    theta = _expression(theta, "theta", "theta")
    phi = _expression(phi, "phi", None)
    if abs(m) > l:
        return sympy.S.Zero
    polar = exact.value(l, abs(m), sympy.cos(theta), sympy.sin(theta))
    return _factor(l, m, True) * polar * sympy.exp(sympy.I * m * phi)


def assoc_legendre_integral(l: Number, m: Number, a: Number, b: Number, normalized: bool = False) -> Expr:
    """The integral of P_l^m from a to b, exactly.

    >>> assoc_legendre_integral(1, 1, 0, "1/2")
    -pi/12 - sqrt(3)/8
    """
    l = checked.degree(l, _MAX_POLYNOMIAL_DEGREE, _REMEDY)
    m = checked.order(m)
    checked.check_integrable(l, m, normalized)
    ends = _expression(a, "a"), _expression(b, "b")
    if abs(m) > l:
        return sympy.S.Zero
    low, high = (exact.antiderivative(l, abs(m), x, sympy.sqrt(1 - x**2), sympy.asin(x)) for x in ends)
    return _factor(l, m, normalized) * (high - low)


def incomplete_beta(x: Number, a: Number, b: Number, lower: Number = 0, regularized: bool = False) -> Expr:
    """The integral of t**(a - 1) (1 - t)**(b - 1) from `lower` to `x`, exactly.

    a or b must be whole, or both halves of odd numbers, as in the paper's kernels.

    >>> incomplete_beta("1/2", 2, 3), incomplete_beta("1/2", "1/2", "1/2")
    (11/192, pi/2)
    """
    p, q = (arguments.rational(arguments.positive(value, name), name) for value, name in ((a, "a"), (b, "b")))
    check_limit("a + b", float(p + q), 2 * _MAX_POLYNOMIAL_DEGREE, _REMEDY)

    def between(low: Expr, high: Expr) -> Expr:
        return beta.antiderivative(high, p, q) - beta.antiderivative(low, p, q)

    integral = between(_expression(lower, "lower", "t"), _expression(x, "x", "t"))
    return integral / between(sympy.S.Zero, sympy.S.One) if regularized else integral
