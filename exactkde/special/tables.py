"""Whole (l, m) tables in one call."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..core import arguments, function_arguments
from ..core.column import Column
from ..core.exact import ZERO
from ..core.limits import MAX_INTEGRAL_DEGREE, check_memory
from ..core.plan import FLOAT_DIGITS
from ..core.types import Array, Floats, Numbers
from ..fast.special import triangle
from ..fast.special.legendre import Arguments, denormalizer, table_rows
from .dispatch import check_within, columns, exact_at, floats_hold, out_of_range, to_floats, warn_out_of_range
from .functions import certified, integral_floats


def _blank(degree: int, count: int, digits: int | None) -> Array:
    """A table of zeros, shaped (argument, l, m)."""
    size = count * (degree + 1) ** 2 * (8 if digits is None else 200 + digits)
    check_memory(f"a table of degree {degree:,}", size, "use a lower degree or fewer arguments")
    if digits is None:
        return np.zeros((count, degree + 1, degree + 1))
    zero = certified().assoc_legendre(0, 1, ZERO, False, digits)  # m > l
    return np.full((count, degree + 1, degree + 1), zero, dtype=object)


def _certify(table: Array, row: int, ends: list[Column], normalized: bool, digits: int | None) -> int:
    """Fill one argument's table from balls, and count the floats that are out of range."""
    exact = tuple(exact_at(column, row) for column in ends)
    lost = 0
    for m, column in enumerate(certified().table(table.shape[1] - 1, exact, normalized, digits or FLOAT_DIGITS)):
        table[row, m:, m] = column
        if digits is None:
            lost += int(out_of_range(table[row, m:, m], np.array([0 not in value for value in column])).sum())
    return lost


def _fill_at_once(table: Floats, x: Arguments, normalized: bool) -> int:
    """Fill every argument's table in floats, and count those that are out of range."""
    size = table.shape[1]
    lost = 0
    factor, power = (1, np.broadcast_to(np.int32(0), (size, size))) if normalized else _denormalizers(size)
    for own, sign, shifts in zip(table, x.sign, triangle.fill(table, x), strict=True):
        if sign < 0:  # P_l^m(-x) = (-1)**(l + m) P_l^m(x)
            own[::2, 1::2] *= -1
            own[1::2, ::2] *= -1
        first_shifted = int(np.argmax(np.append(shifts < 0, True)))
        first = first_shifted if normalized else 0  # the columns before it are finished
        if first < size:
            part = own[first:, first:]
            nonzero = part != 0
            with np.errstate(over="ignore", under="ignore"):
                np.ldexp(part * factor, power[first:, first:] + shifts[first:], out=part)
            lost += int(np.count_nonzero(out_of_range(part, nonzero)))
    return lost


def _denormalizers(size: int) -> tuple[Any, Array]:
    l, m = np.ogrid[:size, :size]
    return denormalizer(l, np.minimum(l, m))


def _finished(table: Array, shape: tuple[int, ...], lost: int) -> Array:
    warn_out_of_range(lost)
    return np.moveaxis(table, 0, -1).reshape(*table.shape[1:], *shape)


def assoc_legendre_table(degree: int, x: Numbers, normalized: bool = False, *, digits: int | None = None) -> Array:
    """`assoc_legendre` for all 0 <= l, m <= degree, as ``table[l, m]`` followed by the axes of x.

    >>> assoc_legendre_table(2, 0.6).round(12)
    array([[ 1.  ,  0.  ,  0.  ],
           [ 0.6 , -0.8 ,  0.  ],
           [ 0.04, -1.44,  1.92]])
    """
    degree = function_arguments.degree(degree)
    digits = None if digits is None else arguments.digit_count(digits)
    (xs,), shape = columns(x=x)
    table = _blank(degree, math.prod(shape), digits)
    at = Arguments.of(xs)
    lost = 0
    held = floats_hold(np.asarray(degree), np.asarray(degree), at, xs.written is not None) & (digits is None)
    if held.all() and degree <= triangle.MOST_DEGREE:
        return _finished(table, shape, _fill_at_once(table, at, normalized))
    rows = np.flatnonzero(held)
    orders = np.arange(degree + 1)
    for l, some, scaled in table_rows(degree, at[rows], degree + 1):
        table[rows[some], l, : l + 1], beyond = to_floats(scaled, np.array([l]), orders[: l + 1], normalized)
        lost += int(np.count_nonzero(beyond))
    lost += sum(_certify(table, row, [xs], normalized, digits) for row in np.flatnonzero(~held).tolist())
    return _finished(table, shape, lost)


def assoc_legendre_integral_table(
    degree: int, a: Numbers, b: Numbers, normalized: bool = False, *, digits: int | None = None
) -> Array:
    """`assoc_legendre_integral` for all 0 <= l, m <= degree, as ``table[l, m]`` followed by the axes of a and b.

    >>> assoc_legendre_integral_table(1, 0, 1).round(6)
    array([[ 1.      ,  0.      ],
           [ 0.5     , -0.785398]])
    """
    degree = function_arguments.degree(degree, MAX_INTEGRAL_DEGREE)
    digits = None if digits is None else arguments.digit_count(digits)
    ends, shape = columns(a=a, b=b)
    check_within(ends[0], "a")
    check_within(ends[1], "b")
    check_memory(f"a table of degree {degree:,}", 200 * degree**2, "use a lower degree")
    table = _blank(degree, math.prod(shape), digits)
    lost = 0
    l, m = np.tril_indices(degree + 1)
    for row in range(len(table)):
        if digits is None:
            low, high = (column[row : row + 1] for column in ends)
            table[row, l, m], held, beyond = integral_floats(l, m, low, high, normalized)
            if held.all():
                lost += int(beyond.sum())
                continue
        lost += _certify(table, row, ends, normalized, digits)
    return _finished(table, shape, lost)
