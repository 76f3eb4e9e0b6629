"""The series of either space, chosen by dimension."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from ..core.types import Floats
from ..geometry.points import merge_equal
from .circle import CircleSeries
from .sphere import SphereSeries

Series: TypeAlias = CircleSeries | SphereSeries
SERIES: dict[int, type[Series]] = {1: CircleSeries, 2: SphereSeries}

_SAMPLE = 4096


def moments(locations: Floats, weights: Floats, degree: int) -> Series:
    """The series of weighted point masses.

    Adding one number to a sum k times loses up to k * epsilon of it, all in one direction. That shows
    once a point has some thousands of copies on average, so heavily tied data are merged first.
    """
    if len(weights) > 1000:
        rows = np.random.default_rng(0).integers(len(weights), size=_SAMPLE) if len(weights) > _SAMPLE else ...
        sample = np.sort(locations[rows] @ np.array([1.0, np.e])[: locations.shape[1]])
        counts = np.diff(np.flatnonzero(np.diff(sample, prepend=-1, append=-1)))
        if len(weights) * np.sum(counts * (counts - 1)) > 500 * len(sample) ** 2:
            locations, weights, _ = merge_equal(locations, weights)
    return SERIES[locations.shape[1]].of_masses(locations, weights, degree)
