"""The precision plan: which arithmetic to use, and how many bits to try first.

The plan only chooses. A poor choice costs a retry, never a wrong digit.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from . import arguments
from .errors import InputError, shown
from .limits import MAX_DEGREE, check_limit
from .types import Floats, Number

ARITHMETICS = ("fast", "certified", "expansion")
DIMENSIONS = {"circle": 1, "sphere": 2}
EPSILON = 2.0**-52
FLOAT_BITS = 53
PROVED_FLOAT_DIGITS = 12  # a proved sum is off by some hundreds of roundings at best, so it never holds more
FLOAT_DIGITS = 18  # enough proved digits to give a float to within its own rounding

# A three-term Legendre recurrence widens a ball by at most 1 + sqrt 2 a step: 1.272 bits.
_BALL_BITS_PER_DEGREE = 1.3
# The terms of the printed sum add up in size to at most P_l(3) < (3 + 2 sqrt 2)**l: 2.543 bits a degree.
_PRINTED_BITS_PER_DEGREE = 2.6


@dataclass(frozen=True)
class Plan:
    """An `arithmetic` ("fast", "certified" or "expansion"), its first working precision in `bits`, and `why`."""

    arithmetic: str
    bits: int
    why: str

    def __str__(self) -> str:
        return f"{self.arithmetic}, {self.bits} bits: {self.why}"


class Job(NamedTuple):
    """So many proved `digits` of values that are about `floats`, which only ever choose a precision."""

    digits: int
    floats: Floats
    executor: Any = None


def digit_bits(digits: int) -> int:
    """Bits that hold `digits` decimal digits."""
    return math.ceil(digits * math.log2(10))


def recurrence_bits(degree: int) -> int:
    """Bits that a Legendre recurrence loses in ball arithmetic."""
    return math.ceil(_BALL_BITS_PER_DEGREE * degree)


def guard_bits(degree: int) -> int:
    """Bits for error bounds that grow like a power of the degree, and for results well below 1."""
    return 32 + 4 * (degree + 1).bit_length()


def float_error(degree: int) -> float:
    """The stated (measured, not proved) absolute error of a float64 probability."""
    return 1e-15 * max(degree, 100)


def tolerance(rtol: Number) -> float:
    """A relative tolerance that a float can meet."""
    value = float(arguments.positive(rtol, "rtol"))
    if not EPSILON / 2 <= value < 1:
        raise InputError(f"rtol is {shown(rtol)}, but a float holds only 1.2e-16 <= rtol < 1: use digits= for more")
    return value


def _uncut_plan(lowest: Plan, digits: int | None) -> Plan:
    """From the plan for a series of degree 0."""
    if lowest.arithmetic == "fast":
        return Plan("fast", FLOAT_BITS, "compiled sums keep the relative error near 1e-9")
    if lowest.arithmetic == "expansion":
        return lowest
    balls = plan(0, digits or FLOAT_DIGITS, space="circle")
    if arguments.digit_count(digits or FLOAT_DIGITS) > PROVED_FLOAT_DIGITS:
        return balls
    why = f"float64 sums with proved bounds; a value that they leave too wide goes on to {balls.bits} bits"
    return Plan("certified", FLOAT_BITS, why)


def plan(
    degree: int | None,
    digits: int | None = None,
    *,
    rtol: Number | None = None,
    arithmetic: str | None = None,
    space: str = "sphere",
) -> Plan:
    """Say which arithmetic a job at this degree starts in, with how many bits, and why.

    With `rtol`, the plan is for a result of order 1; `probability` and `pdf` check each actual result
    against its own error estimate. A result that is far below 1 starts with more bits. The degree of an
    uncut fit is None. Each result's own `bits` say which precision served it: 53 is float64.

    >>> print(plan(degree=92))
    fast, 53 bits: stable recurrences keep the error near 1e-13 at degree 92
    >>> plan(degree=92, digits=50).bits, plan(degree=92, digits=50, arithmetic="expansion").bits
    (232, 467)
    >>> print(plan(degree=None, digits=10))
    certified, 53 bits: float64 sums with proved bounds; a value that they leave too wide goes on to 70 bits
    """
    if degree is None:
        return _uncut_plan(plan(0, digits, rtol=rtol, arithmetic=arithmetic, space=space), digits)
    degree = arguments.integer(degree, "degree", 0)
    check_limit("degree", degree, MAX_DEGREE[1], "choose a lower degree")
    sphere = arguments.choice(space, "space", DIMENSIONS) == "sphere"
    if digits is not None and rtol is not None:
        raise InputError("rtol asks for a float and digits for an enclosure: give only one of them")
    floats_hold = rtol is None or tolerance(rtol) >= float_error(degree)
    if arithmetic is None:
        arithmetic = "fast" if digits is None and floats_hold else "certified"
    if arguments.choice(arithmetic, "arithmetic", ARITHMETICS) == "fast":
        if digits is not None:
            raise InputError("the fast arithmetic proves no digits: drop digits, or choose certified")
        why = f"stable recurrences keep the error near {float_error(degree):.2g} at degree {degree}"
        return Plan("fast", FLOAT_BITS, why)
    digits = FLOAT_DIGITS if digits is None else arguments.digit_count(digits)
    needed = digit_bits(digits)
    spare = guard_bits(degree)
    if arithmetic == "certified" and sphere:  # the rotations' errors only add, so no bits are lost with each degree
        spare = 58 + (degree + 1).bit_length()
    why = f"{needed} for {digits} digits, {spare} to spare"
    if arithmetic == "expansion" and sphere:
        lost = math.ceil(_PRINTED_BITS_PER_DEGREE * degree)
        spare += lost
        why += f", {lost} for cancellation in the printed sums at degree {degree}"
    return Plan(arithmetic, needed + spare, why)
