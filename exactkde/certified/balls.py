"""Exact numbers into balls, and balls into `Certified`."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from flint import acb, arb, ctx, fmpq

from ..core.enclosure import Certified, PrecisionError, proved_bits
from ..core.exact import Exact
from ..core.limits import MAX_RESULT_EXPONENT, check_limit
from ..core.plan import digit_bits
from ..core.types import Ball, Rational
from ..geometry.points.observations import Polar, Vector

_lock = threading.RLock()
_MAX_BITS = 4_000_000
# A radius below 2**-8 of the last digit, plus rounding's half, is less than one unit in the last digit.
_SPARE_BITS = 8


def _reset_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):  # a child must not inherit a lock that another thread holds
    os.register_at_fork(after_in_child=_reset_lock)


class working_precision:
    """Set FLINT's precision for a block. It is one value for the process, so threads take turns."""

    def __init__(self, bits: int) -> None:
        check_limit("the working precision in bits", bits, _MAX_BITS, "ask for fewer digits, or less extreme input")
        self._bits = bits
        self._lock = _lock

    def __enter__(self) -> None:
        self._lock.acquire()
        self._found = ctx.prec
        ctx.prec = self._bits

    def __exit__(self, *_: object) -> None:
        ctx.prec = self._found
        self._lock.release()


def to_fmpq(value: Rational) -> Any:
    """The same rational, in FLINT."""
    return fmpq(int(value.numerator), int(value.denominator))


def to_ball(number: Exact | Rational) -> Ball:
    """A ball round an exact number, with full relative precision."""
    if not isinstance(number, Exact):
        return arb(to_fmpq(number))
    if not number.pi:
        return to_ball(number.rational)
    if not number.rational:
        return arb.pi() * to_ball(number.pi)
    bits = ctx.prec
    return to_ball(number.approximation(bits)) * arb(1, (1, -bits))  # its relative error is below 2**-bits


def phase(angle: Exact) -> Any:
    """exp(i angle). Multiples of pi are reduced exactly, so the zeros of sine and cosine are exact."""
    sin, cos = arb.sin_cos_pi_fmpq(to_fmpq(angle.pi))
    if not angle.rational:
        return acb(cos, sin)
    with working_precision(ctx.prec + max(Exact(angle.rational).log2(), 0)):
        more_sin, more_cos = to_ball(angle.rational).sin_cos()
    return acb(cos, sin) * acb(more_cos, more_sin)


def _by_blocks(power: Callable[[int], Any], count: int) -> list[Any]:
    """Each is one product, as repeated products widen a complex ball."""
    block = math.isqrt(count) + 1
    small = list(map(power, range(block)))
    return [big * other for big in map(power, range(0, count, block)) for other in small][:count]


def phases(angle: Exact, count: int) -> list[Any]:
    """exp(i k angle) for k below `count`."""
    return _by_blocks(lambda k: phase(angle * k), count)


def ball_phases(angle: Ball, count: int) -> list[Any]:
    """`phases`, for an angle that is a ball."""
    return _by_blocks(lambda k: acb(0, angle * k).exp(), count)


def direction(point: Polar | Vector) -> tuple[Any, Any]:
    """exp(i theta) and exp(i phi) of a point on the sphere."""
    if isinstance(point, Polar):
        return phase(point.theta), phase(point.phi)
    x, y, z = map(to_ball, point)
    across = (x * x + y * y).sqrt()
    length = (across * across + z * z).sqrt()
    theta = acb(z, across) / length
    phi = acb(x, y) / across if point.x or point.y else acb(1)
    return theta, phi


def longitude(x: Ball, y: Ball) -> Ball:
    """The angle of (x, y), on a branch that does not cut through these balls."""
    return arb.atan2(y, x) if x.mid() >= 0 else arb.pi() + arb.atan2(-y, -x)


def polar_angles(point: Polar | Vector) -> tuple[Ball, Ball]:
    """The colatitude and a longitude of a point on the sphere."""
    theta, phi = direction(point)
    colatitude = arb.pi() / 2 - arb.atan2(theta.real, theta.imag)
    return colatitude, longitude(phi.real, phi.imag)


def bits_below_one(number: Exact) -> int:
    """About how many binary places a non-zero number starts after the point."""
    return max(-number.log2(), 0)


def enclosure(ball: Ball, digits: int, bits: int) -> Certified:
    """The ball in integers, widened by at most a unit far below its precision."""
    mid, mid_exponent = map(int, ball.mid().man_exp())
    rad, rad_exponent = map(int, ball.rad().man_exp())
    top = mid.bit_length() + mid_exponent
    if rad and (not mid or rad.bit_length() + rad_exponent > top):
        top = rad.bit_length() + rad_exponent
    check_limit("the result's binary exponent", abs(top), MAX_RESULT_EXPONENT, "use less extreme arguments")
    if not rad:
        return Certified(mid, 0, mid_exponent, digits, bits)
    exponent = top - max(bits, mid.bit_length()) - 32

    def floor(value: int, power: int) -> int:
        return value << (power - exponent) if power >= exponent else value >> (exponent - power)

    # Each floor loses less than one unit.
    return Certified(floor(mid, mid_exponent), floor(rad, rad_exponent) + 2, exponent, digits, bits)


def refine_all(compute: Callable[[int, list[int]], list[Ball]], count: int, digits: int, bits: int) -> list[Certified]:
    """`refine` for values that are cheaper together. `compute` gets the bits, and the rows that are still unproved."""
    needed = digit_bits(digits) + _SPARE_BITS
    cap = min(4 * bits + 2048, _MAX_BITS)
    results: dict[int, Certified] = {}
    while rows := [row for row in range(count) if row not in results]:
        more = 0
        worst = None
        for row, ball in zip(rows, compute(bits, rows), strict=True):
            value = enclosure(ball, digits, bits) if ball.is_finite() else None
            if value is not None and proved_bits(value) >= needed:
                results[row] = value
                continue
            missing = _missing_bits(value, needed, bits)
            if missing > more:
                more = missing
                worst = value
        if more and bits >= cap:
            raise _unproved(worst, digits, bits)
        bits = min(bits + more, cap)
    return [results[row] for row in range(count)]


def _missing_bits(value: Certified | None, needed: int, bits: int) -> int:
    """How many more to try: as many again, if nothing at all was proved."""
    return bits if value is None or proved_bits(value) <= 0 else needed - int(proved_bits(value)) + 32


def _unproved(best: Certified | None, digits: int, bits: int) -> PrecisionError:
    if best is not None:
        best = replace(best, digits=max(int((proved_bits(best) - _SPARE_BITS) * math.log10(2)), 0))
    return PrecisionError(
        f"{digits} digits were not proved at the cap of {bits:,} bits, and the value may be exactly zero: "
        f"use the best enclosure, {best}, which is this error's .best",
        best,
    )


def refine(
    compute: Callable[[int], Ball], digits: int, bits: int, is_zero: Callable[[], bool] | None = None, cap: int = 0
) -> Certified:
    """Call `compute` with more and more bits until its ball proves `digits` digits.

    No ball proves a digit of zero, so `is_zero` is asked, once, to decide that case exactly.
    """
    cap = min(max(cap, 4 * bits + 2048), _MAX_BITS)
    needed = digit_bits(digits) + _SPARE_BITS
    best = None
    while True:
        ball = compute(bits)
        more = bits
        if ball.is_finite():
            best = enclosure(ball, digits, bits)
            if proved_bits(best) >= needed:
                return best
            more = _missing_bits(best, needed, bits)
        if is_zero is not None and ball.contains(0):
            if is_zero():
                return Certified(0, 0, 0, digits, bits)
            is_zero = None
        if bits >= cap:
            raise _unproved(best, digits, bits)
        bits = min(bits + more, cap)


def certify(
    ball: Callable[[], Ball], digits: int, bits: int, is_zero: Callable[[], bool] | None = None, cap: int = 0
) -> Certified:
    """`refine`, for a function that works at whatever precision is set."""

    def compute(bits: int) -> Ball:
        with working_precision(bits):
            return ball()

    return refine(compute, digits, bits, is_zero, cap)


def exactly(whole: int, digits: int) -> Certified:
    """A whole number."""
    return Certified(whole, 0, 0, digits, digit_bits(digits))


def written_bits(*numbers: Exact) -> int:
    """Bits in some arguments as written: about how close they can come to a zero."""
    return sum(int(x.rational.denominator.bit_length() + x.pi.denominator.bit_length()) for x in numbers)
