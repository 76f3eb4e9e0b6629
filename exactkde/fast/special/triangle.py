"""Whole tables of normalised functions, a row of orders at a time, with each column's exponent fixed at its start.

Up to MOST_DEGREE a column grows by less than float64's whole range, so it needs no rescaling on the way.
"""

from __future__ import annotations

import itertools
from functools import lru_cache

import numpy as np

from ...core.types import Array, Floats
from .legendre import Arguments, near_one_root, sectoral_constant, sine_power

MOST_DEGREE = 2600
_LOWEST_START = -950  # as a power of two
_BLOCK = 2**14  # values in one step


@lru_cache(maxsize=2)
def _factors(degree: int, near_end: bool) -> list[tuple[Floats, ...]]:
    """For each degree from 1, rows over the lower orders. They are those of `legendre._step`."""
    l, m = (index.astype(np.float64) for index in np.tril_indices(degree + 1, -1))
    if near_end:
        growth = near_one_root((2 * l + 1) * (l + m), (2 * l - 1) * (l - m))
        columns = [(2 * l - 1) / (l + m), (l - m - 1) / (l + m), growth]
    else:
        ahead = 2 * near_one_root(4 * l**2 - 1, 4 * (l**2 - m**2))
        columns = [ahead, near_one_root(4 * ((l - 1) ** 2 - m**2), np.abs(4 * (l - 1) ** 2 - 1)) / 2]
    starts = np.cumsum(np.arange(1, degree))
    return list(zip(*(np.split(column, starts) for column in columns), strict=True))[:degree]


def _climb(table: Floats, x: Arguments, near_end: bool) -> None:
    """From the diagonal of a table shaped (l, m), or (l, argument, m)."""
    rows, factors = list(table), _factors(len(table) - 1, near_end)
    if near_end:
        changes, gap = np.zeros_like(rows[0]), x.gap
        for l, (ahead, behind, growth) in enumerate(factors, 1):
            value, change, row = rows[l - 1][..., :l], changes[..., :l], rows[l][..., :l]
            change *= behind
            change -= ahead * gap * value
            np.add(value, change, row)
            row *= growth
            change *= growth
        return
    before, size = np.zeros_like(rows[0]), x.size
    for l, (ahead, behind) in enumerate(factors, 1):
        following = rows[l - 1][..., :l] * size
        following -= behind * before[..., :l]
        np.multiply(following, ahead, rows[l][..., :l])
        before = rows[l - 1]


def fill(table: Floats, x: Arguments) -> Array:
    """Fill zeros shaped (argument, l, m) at |x|. Returns the power of two that each column still lacks."""
    m = np.arange(table.shape[1])
    (constant, first), (power, second) = sectoral_constant(m), sine_power(x[:, None], m)
    starts, exponents = np.frexp(constant * power)
    exponents += first + second
    shifts = np.minimum(exponents - _LOWEST_START, 0)
    table[:, m, m] = np.ldexp(starts, exponents - shifts)
    near_ends = x.size >= 0.5
    edges = {
        0,
        len(table),
        *(np.flatnonzero(np.diff(near_ends)) + 1).tolist(),
        *range(0, len(table), _BLOCK // len(m) + 1),
    }
    for start, end in itertools.pairwise(sorted(edges)):
        if end - start == 1:
            _climb(table[start], x[start], bool(near_ends[start]))
        else:
            _climb(table[start:end].transpose(1, 0, 2), x[start:end, None], bool(near_ends[start]))
    return np.asarray(shifts, dtype=np.int32)
