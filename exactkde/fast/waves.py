"""Tables of exp(i k x), and their integrals in forms that do not cancel."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import numpy as np

from ..core.types import Complexes, Floats

_FEW_VALUES = 512


def waves(angles: Floats, count: int) -> Complexes:
    """exp(i k x), with a row for each k below `count` and a column for each angle.

    The error is about k * epsilon, as from rounding k x. The sine of a tiny angle keeps its digits.
    """
    if count * len(angles) <= _FEW_VALUES:
        return np.asarray(np.exp(np.multiply.outer(np.arange(count), 1j * angles)))
    table = np.empty((count, len(angles)), dtype=np.complex128)
    table[0] = 1
    filled = 1
    factor = np.exp(1j * angles)
    while filled < count:
        more = min(filled, count - filled)
        np.multiply(table[:more], factor, out=table[filled : filled + more])
        filled *= 2
        factor = factor * factor if filled < 128 else np.exp(1j * filled * angles)
    return table


def half_integrals(half_widths: Floats, table: Complexes) -> Floats:
    """sin(k w) / k, the integral of cos(k t) from 0 to w, given the `waves` of w."""
    values: Floats = table.imag * (1 / np.maximum(np.arange(len(table)), 1))[:, None]
    values[0] = half_widths
    return values


def arc_integrals(centres: Floats, half_widths: Floats, count: int) -> Complexes:
    """The integrals of exp(i k x) over centre +- half width."""
    table = waves(centres, count)
    table *= 2 * half_integrals(half_widths, waves(half_widths, count))
    return table


@cache
def gauss_rule(order: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [-1, 1]."""
    return np.polynomial.legendre.leggauss(order)


def blocks(total: int, size: int) -> Iterator[slice]:
    """Slices that cover range(total)."""
    size = max(size, 1)
    return (slice(start, start + size) for start in range(0, total, size))
