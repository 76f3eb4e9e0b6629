"""Special functions to proved digits. Arguments are checked, exact and single."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from flint import acb, arb

from ..core.enclosure import Certified, CertifiedComplex
from ..core.exact import HALF_PI, ONE, PI, ZERO, Exact
from ..core.plan import digit_bits, guard_bits, recurrence_bits
from ..core.progress import track
from ..core.types import Ball
from . import legendre
from .balls import bits_below_one, enclosure, phase, refine, to_ball, to_fmpq, working_precision


def _certify(ball: Callable[[], Ball], digits: int, bits: int, is_zero: Any = None, cap: int = 0) -> Certified:
    def compute(bits: int) -> Ball:
        with working_precision(bits):
            return ball()

    return refine(compute, digits, bits, is_zero, cap)


def _zero(digits: int) -> Certified:
    return Certified(0, 0, 0, digits, digit_bits(digits))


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


def _length(*numbers: Exact) -> int:
    """Bits in the arguments as written: about how close they can come to a zero."""
    return sum(int(part.denominator.bit_length()) for x in numbers for part in (x.rational, x.pi))


def _root_test(l: int, m: int, x: Exact) -> Callable[[], bool] | None:
    return None if x.pi else partial(legendre.is_root, l, m, to_fmpq(x.rational))


def assoc_legendre(l: int, m: int, x: Exact, normalized: bool, digits: int) -> Certified:
    """P_l^m(x)."""
    if abs(m) > l:
        return _zero(digits)
    bits = _series_bits(l, abs(m), float(x), digits)
    return _certify(
        lambda: _factor(l, m, normalized) * legendre.value(l, abs(m), to_ball(x), _sine_squared(x)),
        digits,
        bits,
        _root_test(l, abs(m), x),
        cap=4 * (bits + l + _length(x)) + 2048,
    )


def sph_harm(l: int, m: int, theta: Exact, phi: Exact, digits: int) -> CertifiedComplex:
    """Y_l^m(theta, phi)."""
    if abs(m) > l:
        return CertifiedComplex(_zero(digits), _zero(digits))

    def part(name: str) -> Ball:
        turn = phase(theta)
        size = _factor(l, m, True) * legendre.value(l, abs(m), turn.real, turn.imag * turn.imag)
        return size * getattr(phase(phi * m), name)

    # Niven: the only rational cosines of rational multiples of pi, the poles apart.
    cosine = {HALF_PI: ZERO, PI / 3: ONE / 2, PI * 2 / 3: -ONE / 2}.get(theta)
    is_zero = None if cosine is None else _root_test(l, abs(m), cosine)
    bits = _series_bits(l, abs(m), math.cos(float(theta)), digits)
    cap = 4 * (bits + l + _length(theta, phi)) + 2048
    return CertifiedComplex(*(_certify(partial(part, name), digits, bits, is_zero, cap) for name in ("real", "imag")))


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
        return _zero(digits)

    def ball() -> Ball:
        *_, last = next(_integral_columns(l, a, b, order))
        return _factor(l, m, normalized) * last

    is_zero = (
        None if a.pi or b.pi else partial(legendre.integral_is_zero, l, order, to_fmpq(a.rational), to_fmpq(b.rational))
    )
    bits = _integral_bits(l, order, a, b, digits)
    return _certify(ball, digits, bits, is_zero, cap=4 * (bits + _length(a, b)) + 2048)


def table(degree: int, ends: tuple[Exact, ...], normalized: bool, digits: int) -> Iterator[list[Certified]]:
    """For each m, the functions at (x,) or their integrals over (a, b), at l = m..degree.

    One recurrence serves a column. An entry that it leaves too wide, as at a zero, is redone by itself.
    """
    single: Callable[..., Certified] = assoc_legendre if len(ends) == 1 else assoc_legendre_integral
    for m in track(range(degree + 1), "Certified table"):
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


def incomplete_beta(x: Exact, a: Exact, b: Exact, lower: Exact, regularized: bool, digits: int) -> Certified:
    """The integral of t**(a - 1) (1 - t)**(b - 1) from `lower` to `x`."""
    if x == lower:
        return _zero(digits)

    def ball() -> Ball:
        p, q = to_ball(a), to_ball(b)
        whole = (p.lgamma() + q.lgamma() - (p + q).lgamma()).exp()

        def tail(t: Exact, p: Ball, q: Ball) -> Ball:
            """B(t; p, q) by its series of positive terms (DLMF 8.17.8)."""
            if not t:
                return arb(0)
            z = to_ball(t)
            return z**p * to_ball(ONE - t) ** q / p * z.hypgeom_2f1(p + q, 1, p + 1)

        # Each end is measured from the side that it is on, so that two small tails do not cancel.
        (first, first_past), (second, second_past) = (
            (-tail(ONE - t, q, p), 1)
            if float(t) > (float(a) + 1) / (float(a) + float(b) + 2) or t == ONE
            else (tail(t, p, q), 0)
            for t in (lower, x)
        )
        difference, wholes = second - first, second_past - first_past
        return difference / whole + wholes if regularized else difference + wholes * whole

    size = math.ceil(float(a) + float(b))
    bits = digit_bits(digits) + guard_bits(size) + bits_below_one(x - lower)
    return _certify(ball, digits, bits, cap=4 * (bits + _length(x, lower)) + 2048 + min(size, 100_000))
