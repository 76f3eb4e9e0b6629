"""Telling a pattern in the rows from luck, and looking at a few rows of many."""

from __future__ import annotations

import math

import numpy as np

from ..core.types import Integers

FALSE_ALARMS = 1e-3  # the share of independent, unrounded samples in which each test may see a pattern
_GOLDEN = (math.sqrt(5) - 1) / 2


def beyond_luck(seen: float, chance: float, trials: int, looks: float) -> bool:
    """Whether this share of so many trials is too high for events of that chance, even as the best of `looks` looks.

    By Chernoff's bound, its probability is at most exp(-trials KL(seen, chance)).
    """
    if seen <= chance:
        return False
    divergence = seen * math.log(seen / max(chance, 1e-300))
    if seen < 1:
        divergence += (1 - seen) * math.log((1 - seen) / (1 - chance))
    return trials * divergence > math.log(looks / FALSE_ALARMS)


def some_rows(count: int, most: int) -> Integers:
    """All the rows, or about `most` that are evenly spread. One more row at the end hardly changes which."""
    return np.flatnonzero(np.arange(count) * _GOLDEN % 1 * count < most)
