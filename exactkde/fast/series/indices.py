"""Where each (l, m) lies among coefficients that are grouped by m (healpy's order)."""

from __future__ import annotations

import numpy as np

from ...core.types import Integers


def degrees_of(degree: int) -> Integers:
    """The l of each coefficient."""
    m = np.arange(degree + 1)
    return np.arange((degree + 1) * (degree + 2) // 2) - np.repeat(starts(degree), degree + 1 - m)


def starts(degree: int) -> Integers:
    """For each m, the index of (l, m) less l."""
    m = np.arange(degree + 1)
    return m * (2 * degree + 1 - m) // 2
