"""Associated Legendre functions and their integrals as balls, with the Condon-Shortley phase.

The recurrences take balls or exact rationals alike. In balls they widen by up to 1.3 bits a degree, which
the plan allows for.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from flint import arb, fmpq, fmpz

from ...core.types import Ball


def double_factorial(m: int) -> Ball:
    """(-1)**m (2m - 1)!!, which is P_m^m / sin**m."""
    return (-1) ** m * arb.fac_ui(2 * m) / arb.fac_ui(m) * arb((1, -m))


def normalizer(l: int, m: int) -> Ball:
    """The paper's N_lm."""
    return ((2 * l + 1) * arb.fac_ui(l - m) / arb.fac_ui(l + m) / (4 * arb.pi())).sqrt()


def climb(m: int, degree: int, x: Any, start: Any) -> Iterator[Any]:
    """P_l^m(x) for l = m..degree, scaled so that the first is `start`."""
    before = 0
    value = start
    yield value
    for l in range(m + 1, degree + 1):
        before, value = value, ((2 * l - 1) * x * value - (l + m - 1) * before) / (l - m)
        yield value


def column(m: int, degree: int, x: Ball, sine: Ball) -> Iterator[Ball]:
    """P_l^m(x) for l = m..degree."""
    return climb(m, degree, x, double_factorial(m) * sine**m)


def climb_integrals(m: int, degree: int, start: Any, boundary: Iterable[Any]) -> Iterator[Any]:
    """I_m = `start`, then (l + 1)(l - m) I_l = (l - 2)(l + m - 1) I_{l-2} - (2l - 1) [(1 - x**2) P_{l-1}^m]."""
    before = 0
    value = start
    yield value
    for l, edge in zip(range(m + 1, degree + 1), boundary, strict=False):
        before, value = value, ((l - 2) * (l + m - 1) * before - (2 * l - 1) * edge) / ((l + 1) * (l - m))
        yield value


def integral_columns(degree: int, low: Any, high: Any, angle: Ball, first: int = 0) -> Iterator[Iterator[Ball]]:
    """For m = first..degree, the integrals of P_l^m over [a, b] for l = m..degree.

    `low` and `high` are x + i sqrt(1 - x**2) at a and b, and `angle` is arccos a - arccos b.
    """
    a = low.real
    b = high.real
    sine_a = low.imag
    sine_b = high.imag
    # J_m, the integral of sin**m, follows (m + 1) J_m = [x sin**m] + m J_{m-2}, from J_{-1} = angle.
    before = angle
    integral = b - a
    power_a = arb(1)
    power_b = arb(1)
    for m in range(degree + 1):
        if m:
            power_a = power_a * sine_a
            power_b = power_b * sine_b
            before, integral = integral, (b * power_b - a * power_a + m * before) / (m + 1)
        if m >= first:
            constant = double_factorial(m)
            at_a = climb(m, degree, a, constant * power_a * sine_a * sine_a)
            at_b = climb(m, degree, b, constant * power_b * sine_b * sine_b)
            yield climb_integrals(m, degree, constant * integral, (y - x for x, y in zip(at_a, at_b, strict=True)))


def value(l: int, m: int, x: Ball, sine_squared: Ball) -> Ball:
    """One P_l^m(x), for 0 <= m <= l, as a terminating series in the smaller of x**2 and 1 - x**2.

    Beyond |x| = 1 it takes the root of x**2 - 1 for the sine.
    """
    half, odd = divmod(l - m, 2)
    if not m and l * l * x * x > 1 and sine_squared > 0:
        return x.legendre_p(l)  # Arb's own asymptotic routes, whose error is absolute
    factor = double_factorial(m) * abs(sine_squared).nonnegative_part().sqrt() ** m * x**odd
    parameters = [-half, arb(2 * (half + odd + m) + 1) / 2]
    if x * x < sine_squared:
        # C_n(x) = (-1)**half (2x)**odd (m + 1/2)_{half + odd} / half! 2F1(...; odd + 1/2; x**2).
        leading = (-1) ** half * 2**odd * (arb(2 * m + 1) / 2).rising(half + odd) / arb.fac_ui(half)
        return factor * leading * (x * x).hypgeom(parameters, [arb(2 * odd + 1) / 2])
    return factor * arb.bin_uiui(l + m, 2 * m) * sine_squared.hypgeom(parameters, [m + 1])


def _may_be_root(l: int, m: int, x: Any) -> bool:
    """The rational root test, on the integer polynomial 2**l / m! times the m-th derivative of P_l."""
    return bool(fmpz.bin_uiui(2 * l, l) * fmpz.bin_uiui(l, m) % x.q == 0)


def is_root(l: int, m: int, x: Any) -> bool:
    """Whether P_l^m is exactly zero at a rational x."""
    if m and abs(x) == 1:
        return True
    if not x or not _may_be_root(l, m, x):
        return not x and (l - m) % 2 == 1
    *_, last = climb(m, l, x, fmpq(1))
    return bool(last == 0)


def integral_is_zero(l: int, m: int, a: Any, b: Any) -> bool:
    """Whether the integral of P_l^m between two different rationals is exactly zero.

    An antiderivative is R(x) sqrt(1 - x**2)**(m mod 2) + c arcsin(x), with R and c rational. Unless c = 0
    the integral is transcendental (Lindemann), and c = 0 exactly when l or m is even.
    """
    if l % 2 and m % 2:
        return False
    ends = []
    for x in (a, b):
        square = 1 - x * x
        start = fmpq(0)
        if m % 2 == 0:  # for odd m and even l, the climb never uses its start
            for k in range(0, m + 1, 2):
                start = (x * square ** (k // 2) + k * start) / (k + 1)
        *_, last = climb_integrals(m, l, start, climb(m, l, x, square ** (m // 2 + 1)))
        ends.append(last * abs(last) * square ** (m % 2))  # the signed square
    return bool(ends[0] == ends[1])
