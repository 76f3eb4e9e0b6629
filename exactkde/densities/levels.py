"""What the surveys share: level sets from values at nodes."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..core.types import Floats


def level_set(values: Floats, areas: Floats, mass: float) -> tuple[float, float]:
    """The threshold and the area that hold this much mass, from falling positive values and the area of each."""
    masses = np.cumsum(values * areas)
    return float(np.interp(mass, masses, values)), float(np.interp(mass, masses, np.cumsum(areas)))


def runs_above(at: Callable[[Floats], Floats], angles: Floats, values: Floats, threshold: float) -> Floats:
    """Rows of the first and last angle of each arc at or above `threshold`, from nodes in order."""
    inside = values >= threshold
    before = np.flatnonzero(inside != np.roll(inside, -1))
    if not len(before):
        return np.array([[-math.pi, math.pi]])
    low = angles[before]
    high = np.append(angles, angles[0] + math.tau)[before + 1]
    for _ in range(12):
        middle = (low + high) / 2
        unchanged = (at(middle[:, None]) >= threshold) == inside[before]
        low = np.where(unchanged, middle, low)
        high = np.where(unchanged, high, middle)
    return np.roll((low + high) / 2, -int(inside[before[0]])).reshape(-1, 2)
