"""On a lattice, which ties are one record repeated: those that are more than rounding explains."""

from __future__ import annotations

import math

import numpy as np

from ..core.types import Floats, Integers, Mask
from .chance import FALSE_ALARMS
from .lattice import Lattice

# A cell with this many times the rows of any near it is a spike, such as a stuck vane makes.
_SPIKE = 3.0
# The narrowest bump that is believed, in radians. On a coarser lattice it fills one cell, which must then stand higher.
_BUMP = 0.09
_FOURTH_DIFFERENCE = np.array([1.0, -4, 6, -4, 1])


def _rows_around(lattice: Lattice, cells: Integers, sizes: Integers) -> Floats:
    """The sizes of the five cells in a row that have each cell as their middle."""
    keys = np.ravel_multi_index(tuple(cells.T), lattice.counts)
    order = np.argsort(keys)
    around = np.zeros((len(_FOURTH_DIFFERENCE), len(keys)))
    for row, shift in enumerate(range(-2, 3)):
        wanted = np.ravel_multi_index((*cells[:, :-1].T, cells[:, -1] + shift), lattice.counts, mode="wrap")
        found = order[np.searchsorted(keys, wanted, sorter=order) % len(keys)]
        around[row] = sizes[found] * (keys[found] == wanted)
    return around


def _dispersion(around: Floats) -> float:
    """The variance of the counts over their mean, if it is clearly above 1. In a smooth density, that is the copies.

    A fourth difference leaves only noise. The test is scaled by its own terms, so a few sharp bumps cannot pass it.
    """
    squares = (_FOURTH_DIFFERENCE @ around) ** 2
    variances = _FOURTH_DIFFERENCE**2 @ around
    excess = squares - variances
    if excess.sum() <= math.sqrt(-math.log(FALSE_ALARMS) * (excess @ excess)):
        return 1.0
    return float(squares.sum() / variances.sum())


def _common_factor(sizes: Integers) -> int:
    """Of all the counts, as when a file was appended to itself. By luck, all are even once in 2**len(sizes)."""
    return int(np.gcd.reduce(sizes)) if np.count_nonzero(sizes) > -math.log2(FALSE_ALARMS) else 1


def find_repeats(lattice: Lattice, places: Floats, sizes: Integers) -> tuple[Mask, float]:
    """Which nodes, with so many rows each, hold just one record; and how often a record comes at the others."""
    cells = lattice.cells(places)
    around = _rows_around(lattice, cells, sizes)
    beside = np.delete(around, 2, axis=0).max(axis=0)
    ratio = _SPIKE + (lattice.steps.max() / _BUMP) ** 2
    is_spike = sizes > ratio * np.where(beside > 0, beside + 1, 0)  # 1 for the noise of small counts
    is_clear = ~_rows_around(lattice, cells, is_spike.astype(np.int64)).any(axis=0)
    return is_spike, max(_dispersion(around[:, is_clear]), _common_factor(sizes))
