"""Checked columns in, and each element to float64 or to balls."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ..core import arguments, function_arguments
from ..core.column import Column, broadcast, shaped, to_column
from ..core.errors import warn
from ..core.exact import Exact
from ..core.limits import check_memory
from ..core.plan import EPSILON, FLOAT_DIGITS
from ..core.progress import collect, track
from ..core.types import Array, Floats, Integers, Mask, Numbers
from ..fast.special.legendre import Arguments, Scaled, denormalizer

TOLERANCE = 1e-12
_SMALLEST = np.finfo(np.float64).tiny
SINGLE = (int, float, str, np.float64, np.int64, Exact, Fraction)  # types that need no array round them
FLOATS = (float, int, np.float64)
WHOLE = (int, np.int64)


def columns(**values: Numbers) -> tuple[list[Column], tuple[int, ...]]:
    """Flat columns of the broadcast arguments, and their common shape."""
    arrays = broadcast(**values)
    check_memory(f"a result of {arrays[0].size:,} values", 200 * arrays[0].size, "ask for fewer at a time")
    return [to_column(array.ravel(), name) for name, array in zip(values, arrays, strict=True)], arrays[0].shape


def exact_at(column: Column, row: int) -> Exact:
    """One value, exactly."""
    return column[row : row + 1].exact()[0]


def _suspects(column: Column, doubtful: Mask) -> list[Exact]:
    """The values that only an exact check can clear: the doubtful floats, or all that were written."""
    return (column if column.written is not None else column[np.flatnonzero(doubtful)]).exact()


def indices(l: Column, m: Column, limit: int) -> tuple[Integers, Integers]:
    """Checked degrees and orders. An order beyond its degree is cut to just beyond."""
    for value in _suspects(l, (l.floats % 1 != 0) | (l.floats < 0) | (l.floats > limit)):
        function_arguments.degree(value, limit)
    for value in _suspects(m, m.floats % 1 != 0):
        function_arguments.order(value)
    return l.floats.astype(np.int64), np.clip(m.floats, -l.floats - 1, l.floats + 1).astype(np.int64)


def check_within(column: Column, name: str, domain: str = "x") -> None:
    """Check a column against one of the domains."""
    low, high, _ = function_arguments.DOMAINS[domain]
    for value in _suspects(column, (column.floats < float(low)) | (column.floats > float(high))):
        function_arguments.within(value, name, domain)


def floats_hold(l: Array, m: Array, x: Arguments, rounded: bool) -> Mask:
    """The plan: whether the recurrence's measured error, with a margin, is within the tolerance.

    Its own roundings add up like sqrt(l), and sin**m takes m times the rounding of sin. If x had to be
    rounded, that moves the phase by up to l |x| epsilon, or l sin(theta) epsilon nearer the ends.
    """
    leverage = np.minimum(x.size, np.sqrt(np.abs(x.gap)) * 1.42) * rounded
    representable = (x.gap > 1e-290) | (x.gap == 0) & (not rounded)  # and so not beyond |x| = 1
    error = EPSILON * (10 * np.sqrt(l) + np.abs(m) + l * leverage)
    return np.asarray((error < TOLERANCE) & representable)


def to_floats(value: Scaled, l: Integers, m: Integers, normalized: bool) -> tuple[Floats, Mask]:
    """From N_l|m| P_l^|m| to the function asked for, and where that has left float64's range."""
    mantissa, exponent = value
    if m.min() < 0:
        mantissa = np.where((m < 0) & (m & 1 == 1), -mantissa, mantissa)
    if not normalized:
        factor, shift = denormalizer(l, m)
        mantissa = mantissa * factor
        exponent = exponent + shift
    with np.errstate(over="ignore", under="ignore"):
        values = np.ldexp(mantissa, exponent)
    return values, out_of_range(values, mantissa != 0)


def out_of_range(values: Array, nonzero: Any) -> Mask:
    """Which values are infinite, or have lost digits to underflow."""
    size = np.abs(values)
    return np.asarray((size == np.inf) | ((size < _SMALLEST) & nonzero))


def warn_out_of_range(count: int) -> None:
    """Say that some values could not be held."""
    if count:
        warn(
            f"{'a value is' if count == 1 else f'{count:,} values are'} outside float64's range, and came back "
            "as infinite, zero or short of digits: use digits=, or normalized=True against overflow"
        )


def evaluate(
    shape: tuple[int, ...],
    digits: int | None,
    certify: Callable[[int, int], Any],
    floats: Callable[[], tuple[Array, Mask, Mask]],
) -> Any:
    """`certify(row, digits)` for every element, or `floats()`: values, which hold, and which are out of range."""
    count = int(np.prod(shape))
    if digits is not None:
        whole = arguments.digit_count(digits)
        return shaped(collect(lambda row: certify(row, whole), range(count), "Certifying"), shape)
    if not count:
        return np.empty(shape)
    values, held, lost = floats()
    for row in track(np.flatnonzero(~held).tolist(), "Certifying"):
        proved = certify(row, FLOAT_DIGITS)
        values[row] = complex(proved) if values.dtype.kind == "c" else float(proved)
        lost[row] = out_of_range(values[row], 0 not in proved)
    warn_out_of_range(int(lost.sum()))
    return shaped(values, shape)
