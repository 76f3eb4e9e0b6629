"""Legendre functions to proved digits. Arguments are checked, exact and single."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial

from flint import acb, arb

from ...core.enclosure import Certified, CertifiedComplex
from ...core.exact import HALF_PI, ONE, PI, ZERO, Exact
from ...core.plan import digit_bits, guard_bits, recurrence_bits
from ...core.progress import track
from ...core.types import Ball
from ..balls import (
    bits_below_one,
    certify,
    enclosure,
    exactly,
    phase,
    to_ball,
    to_fmpq,
    working_precision,
    written_bits,
)
from . import legendre


def _factor(l: int, m: int, normalized: bool) -> Ball:
    """What turns P_l^|m| into the function asked for."""
    factor = arb(1) if m >= 0 else (-1) ** -m * arb.fac_ui(l + m) / arb.fac_ui(l - m)
    return factor * legendre.normalizer(l, m) if normalized else factor


def _series_bits(l: int, m: int, x: float, digits: int) -> int:
    """The series in z**2, the smaller of x**2 and 1 - x**2, cancels by about exp(l asinh z)."""
    lost = 0.0 if not m else min(1.5 * l * math.asinh(math.sqrt(min(x * x, 1 - x * x))), recurrence_bits(l - m))
    return digit_bits(digits) + guard_bits(l) + math.ceil(lost)


def _sine_squared(x: Exact) -> Ball:
    return to_ball(ONE - x) * to_ball(ONE + x)


def _root_test(l: int, m: int, x: Exact) -> Callable[[], bool] | None:
    return None if x.pi else lambda: legendre.is_root(l, m, to_fmpq(x.rational))


def assoc_legendre(l: int, m: int, x: Exact, normalized: bool, digits: int) -> Certified:
    """P_l^m(x). Beyond |x| = 1 it has no Condon-Shortley phase, and the parity of l."""
    if abs(m) > l:
        return exactly(0, digits)
    is_beyond = abs(x) > ONE if x.pi else abs(x.rational) > 1
    is_for_arb = not (m or x.pi) and 1 < l * abs(x.rational) < l  # its asymptotic routes' error is absolute

    def ball() -> Ball:
        at = to_ball(x)
        value = at.legendre_p(l) if is_for_arb else legendre.value(l, abs(m), at, _sine_squared(x))
        # The phase goes, twice for m < 0, and P(-x) = (-1)**l P(x).
        if is_beyond and m % 2 and (x.sign() > 0) == (m > 0):
            value = -value
        return value * _factor(l, m, normalized) if normalized or m < 0 else value

    bits = _series_bits(l, 0 if is_beyond else abs(m), float(x) if m else 0, digits)
    is_zero = None if is_beyond else _root_test(l, abs(m), x)
    return certify(ball, digits, bits, is_zero, cap=4 * (bits + l + written_bits(x)) + 2048)


def of_real_degree(degree: Exact, m: int, x: Exact, normalized: bool, digits: int) -> Certified:
    """P_nu^m(x) for x > -1 and a degree that is not whole or is below -m: Ferrers's function, and past 1 Hobson's."""
    if x == ONE and m:
        return exactly(0, digits)

    def ball() -> Ball:
        nu = to_ball(degree)
        kind = 2 if x < ONE else 3
        value = arb(1) if x == ONE else to_ball(x).legendre_p(nu, m, type=kind)
        if not normalized:
            return value
        norm_squared = (2 * nu + 1) * (nu - m + 1).gamma() * (nu + m + 1).rgamma() / (4 * arb.pi())
        return value * norm_squared.sqrt()

    size = math.ceil(abs(float(degree))) + abs(m)
    near_an_end = max(bits_below_one(end) for end in (ONE - x, ONE + x) if end)
    bits = digit_bits(digits) + guard_bits(size) + near_an_end
    return certify(ball, digits, bits, cap=4 * (bits + written_bits(x, degree)) + 16 * size + 2048)


def sph_harm(l: int, m: int, theta: Exact, phi: Exact, digits: int) -> CertifiedComplex:
    """Y_l^m(theta, phi)."""
    if abs(m) > l:
        return CertifiedComplex(exactly(0, digits), exactly(0, digits))

    def part(name: str) -> Ball:
        turn = phase(theta)
        size = _factor(l, m, True) * legendre.value(l, abs(m), turn.real, turn.imag * turn.imag)
        return size * getattr(phase(phi * m), name)

    # Niven: the only rational cosines of rational multiples of pi, the poles apart.
    cosine = {HALF_PI: ZERO, PI / 3: ONE / 2, PI * 2 / 3: -ONE / 2}.get(theta)
    is_zero = None if cosine is None else _root_test(l, abs(m), cosine)
    bits = _series_bits(l, abs(m), math.cos(float(theta)), digits)
    cap = 4 * (bits + l + written_bits(theta, phi)) + 2048
    return CertifiedComplex(*(certify(partial(part, name), digits, bits, is_zero, cap) for name in ("real", "imag")))


def _integral_columns(degree: int, a: Exact, b: Exact, first: int = 0) -> Iterator[Iterator[Ball]]:
    low, high = (acb(to_ball(x), _sine_squared(x).sqrt()) for x in (a, b))
    angle = arb.atan2(low.imag, low.real) - arb.atan2(high.imag, high.real)
    return legendre.integral_columns(degree, low, high, angle, first)


def _integral_bits(l: int, m: int, a: Exact, b: Exact, digits: int) -> int:
    """Beside an end the integral is as small as sin**m, and comes from terms of order 1."""
    nearest = min(abs(a), abs(b)) if a.sign() == b.sign() else ZERO
    gap = ONE - nearest
    small = m * (bits_below_one(gap) + 1) // 2 if nearest else 0
    return digit_bits(digits) + guard_bits(l) + recurrence_bits(l) + small + bits_below_one(b - a)


def assoc_legendre_integral(l: int, m: int, a: Exact, b: Exact, normalized: bool, digits: int) -> Certified:
    """The integral of P_l^m from a to b."""
    order = abs(m)
    if order > l or a == b or (a == -b and (l - m) % 2):
        return exactly(0, digits)

    def ball() -> Ball:
        *_, last = next(_integral_columns(l, a, b, order))
        return _factor(l, m, normalized) * last

    is_zero = None
    if not (a.pi or b.pi):
        is_zero = partial(legendre.integral_is_zero, l, order, to_fmpq(a.rational), to_fmpq(b.rational))
    bits = _integral_bits(l, order, a, b, digits)
    return certify(ball, digits, bits, is_zero, cap=4 * (bits + written_bits(a, b)) + 2048)


def table(degree: int, ends: tuple[Exact, ...], normalized: bool, digits: int) -> Iterator[list[Certified]]:
    """For each m, the functions at (x,) or their integrals over (a, b), at l = m..degree.

    One recurrence serves a column. An entry that it leaves too wide, as at a zero, is redone by itself.
    """
    single: Callable[..., Certified] = assoc_legendre if len(ends) == 1 else assoc_legendre_integral
    for m in track(range(degree + 1), "Certified table"):
        if abs(ends[0]) > ONE:
            yield [single(l, m, *ends, normalized, digits) for l in range(m, degree + 1)]
            continue
        bits = digit_bits(digits) + guard_bits(degree) + recurrence_bits(degree)
        if len(ends) == 2 and ends[0] != ends[1]:
            bits = _integral_bits(degree, m, *ends, digits)
        with working_precision(bits):
            if len(ends) == 1:
                column = legendre.column(m, degree, to_ball(ends[0]), _sine_squared(ends[0]).sqrt())
            else:
                column = next(_integral_columns(degree, ends[0], ends[1], m))
            balls = [_factor(l, m, normalized) * ball for l, ball in enumerate(column, m)]
        yield [
            enclosure(ball, digits, bits)
            if ball.is_finite() and ball.rel_accuracy_bits() > digit_bits(digits) + 16
            else single(l, m, *ends, normalized, digits)
            for l, ball in enumerate(balls, m)
        ]
