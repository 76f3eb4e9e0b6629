"""Sums that know how much they cancelled, and the loop that gives them enough digits."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import mpmath
import numpy as np

from ..core import arguments
from ..core.column import broadcast, shaped
from ..core.enclosure import PrecisionError
from ..core.errors import warn
from ..core.exact import HALF_PI, Exact
from ..core.plan import digit_bits, plan
from ..core.progress import stage
from ..core.types import Numbers, Rational

Context: TypeAlias = Any
"""A private mpmath context, or `mpmath.fp` for float64. mpmath's global precision is never touched."""

Real: TypeAlias = Any
WorkingDigits: TypeAlias = int | str | None
_SPARE_BITS = 24


@dataclass(frozen=True, slots=True)
class Sum:
    """A `value`, and the `size` that it would have if none of its terms cancelled.

    Its rounding error is a modest multiple of size * 2**-precision.
    """

    value: Real
    size: Real

    @classmethod
    def of(cls, ctx: Context, terms: Iterable[Real]) -> Sum:
        """The sum of terms that are each good to the working precision."""
        listed = list(terms)
        return cls(ctx.fsum(listed), ctx.fsum(listed, absolute=True))

    def __add__(self, other: Sum) -> Sum:
        return Sum(self.value + other.value, self.size + other.size)

    def __sub__(self, other: Sum) -> Sum:
        return Sum(self.value - other.value, self.size + other.size)

    def __mul__(self, other: Sum) -> Sum:
        return Sum(self.value * other.value, self.size * abs(other.value) + other.size * abs(self.value))

    def times(self, factor: Real) -> Sum:
        """Scaled by a number that is good to the working precision."""
        return Sum(self.value * factor, self.size * abs(factor))


def dot(ctx: Context, factors: list[Real], sums: list[Sum]) -> Sum:
    """The sum of factors times sums."""
    sizes = ctx.fdot(list(map(abs, factors)), [each.size for each in sums])
    return Sum(ctx.fdot(factors, [each.value for each in sums]), sizes)


def real(ctx: Context, number: Exact | Rational) -> Real:
    """An exact number at the working precision."""
    value = number.approximation(ctx.prec + 8) if isinstance(number, Exact) else number
    if ctx is mpmath.fp:
        return float(Exact(value))
    return ctx.mpf(value.numerator) / value.denominator


def cos_sin(ctx: Context, angle: Exact) -> tuple[Real, Real]:
    """The cosine and sine, each to its own precision: the angle is first reduced exactly to an octant."""
    angle = angle.within_turn()
    quarters = round(float(angle) / (math.pi / 2))
    rest = real(ctx, angle - HALF_PI * quarters)
    cos = ctx.cos(rest)
    sin = ctx.sin(rest)
    return [(cos, sin), (-sin, cos), (-cos, -sin), (sin, -cos)][quarters % 4]


def _exported(value: Real) -> Any:
    """The same number in mpmath's global context, unrounded."""
    return mpmath.mp.make_mpc(value._mpc_) if hasattr(value, "_mpc_") else mpmath.mp.make_mpf(value._mpf_)


def _in_float64(formula: Callable[[Context], Sum]) -> Any:
    try:
        value = formula(mpmath.fp).value
    except (OverflowError, ZeroDivisionError):
        value = math.nan
    if not np.isfinite(value):
        warn("the printed formula overflows float64 at this degree, and gives no number: use digits instead")
    return value


def _lost_bits(ctx: Context, total: Sum) -> int:
    """How many bits cancelled."""
    if total.value:
        return int(ctx.mag(total.size) - ctx.mag(total.value))
    return ctx.prec if total.size else 0


def evaluate(
    formula: Callable[[Context], Sum],
    degree: int,
    digits: int,
    working_digits: WorkingDigits,
    is_zero: Callable[[], bool] = lambda: False,
    space: str = "sphere",
) -> Any:
    """The formula's value to `digits` digits, or whatever it gives at `working_digits`."""
    if working_digits == "float64":
        return _in_float64(formula)
    ctx = mpmath.MPContext()
    if working_digits is not None:
        ctx.dps = arguments.digit_count(working_digits, "working_digits")
        return _exported(ctx.convert(formula(ctx).value))
    ctx.prec = plan(degree, digits, arithmetic="expansion", space=space).bits
    needed = digit_bits(arguments.digit_count(digits)) + _SPARE_BITS + 2 * degree.bit_length()
    cap = 4 * ctx.prec + 4096
    while True:
        with stage(f"Printed sums at {ctx.prec:,} bits"):
            total = formula(ctx)
        lost = _lost_bits(ctx, total)
        if ctx.prec - lost >= needed:
            return _exported(ctx.convert(total.value))
        drowned = ctx.prec - lost < _SPARE_BITS
        if drowned and is_zero():
            return mpmath.mpf(0)
        if ctx.prec >= cap:
            raise PrecisionError(
                f"the printed sums still cancel to nothing at {ctx.prec:,} bits, and the value may be exactly "
                "zero: try the certified or the symbolic arithmetic"
            )
        ctx.prec = min(2 * ctx.prec if drowned else needed + lost + 16, cap)


def each(function: Callable[..., Any], **values: Numbers) -> Any:
    """Apply a function of single numbers across arguments that broadcast."""
    arrays = broadcast(**values)
    return shaped([function(*row) for row in zip(*(array.ravel() for array in arrays), strict=True)], arrays[0].shape)
