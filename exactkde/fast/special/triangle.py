"""Whole tables of normalised functions, a row of orders at a time, with each column's exponent fixed at its start.

Up to MOST_DEGREE a column grows by less than float64's whole range, so it needs no rescaling on the way.
"""

from __future__ import annotations

import itertools
from functools import lru_cache

import numpy as np

from ...core.types import Array, Floats
from .legendre import BLOCK, Arguments, sectoral
from .recurrence import Step, normalized_factors

MOST_DEGREE = 2600
_LOWEST_START = -950  # as a power of two


@lru_cache(maxsize=2)
def _steps(degree: int, near_end: bool) -> list[Step]:
    """For each degree from 1, the factors of the lower orders."""
    l, m = (index.astype(np.float64) for index in np.tril_indices(degree + 1, -1))
    starts = np.cumsum(np.arange(1, degree))
    return list(zip(*(np.split(part, starts) for part in normalized_factors(l, m, near_end)), strict=True))[:degree]


def _climb(table: Floats, x: Arguments, near_end: bool) -> None:
    """From the diagonal of a table shaped (l, m), or (l, argument, m)."""
    advance, at = x.form(near_end)
    at = np.asarray(at)  # NumPy would convert a scalar again at each step
    rows = list(table)
    memories = np.zeros_like(rows[0])
    for l, step in enumerate(_steps(len(table) - 1, near_end), 1):
        memory = memories[..., :l]
        rows[l][..., :l], memory[...] = advance([step], at, rows[l - 1][..., :l], memory)


def fill(table: Floats, x: Arguments) -> Array:
    """Fill zeros shaped (argument, l, m) at |x|. Returns the power of two that each column still lacks."""
    m = np.arange(table.shape[1])
    diagonal, powers = sectoral(m, x[:, None])
    starts, exponents = np.frexp(diagonal)
    exponents += powers
    shifts = np.minimum(exponents - _LOWEST_START, 0)
    table[:, m, m] = np.ldexp(starts, exponents - shifts)
    near_end = x.near_end
    changes_of_form = (np.flatnonzero(np.diff(near_end)) + 1).tolist()
    blocks = range(0, len(table), BLOCK // len(m) + 1)
    for start, end in itertools.pairwise(sorted({*blocks, *changes_of_form, len(table)})):
        if end - start == 1:
            _climb(table[start], x[start], bool(near_end[start]))
        else:
            _climb(table[start:end].transpose(1, 0, 2), x[start:end, None], bool(near_end[start]))
    return np.asarray(shifts, dtype=np.int32)
