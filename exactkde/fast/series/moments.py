"""The series of either space, chosen by dimension."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from ...core.types import Floats
from ...geometry.points.observations import Observations
from ...geometry.spaces.locations import merge_equal
from .circle import CircleSeries
from .sphere import SphereSeries

Harmonics: TypeAlias = CircleSeries | SphereSeries
HARMONICS: dict[int, type[Harmonics]] = {1: CircleSeries, 2: SphereSeries}

_SAMPLE = 4096


def moments_of(points: Observations, degree: int) -> Harmonics:
    """The data's moments. Many points go a block at a time, which saves more in memory traffic than it costs."""
    size = max(2**20, 16 * degree**points.dimension)
    total = None
    weights = None if points.is_plain else points.weights
    for index, block in enumerate(points.blocks(size)):
        shares = np.full(len(block), 1 / len(points)) if weights is None else weights[index * size : (index + 1) * size]
        part = moments(block.locations(), shares, degree).coefficients
        total = part if total is None else total + part
    return HARMONICS[points.dimension](np.asarray(total), degree)


def moments(locations: Floats, weights: Floats, degree: int) -> Harmonics:
    """The series of weighted point masses.

    Adding one number to a sum k times loses up to k * epsilon of it, all in one direction. That shows
    once a point has some thousands of copies on average, so heavily tied data are merged first.
    """
    if len(weights) > 1000:
        # The golden ratio spreads the sample without falling in step with any period in the data.
        rows = (
            (np.arange(_SAMPLE) * 0.6180339887498949 % 1 * len(weights)).astype(int)
            if len(weights) > 2 * _SAMPLE
            else ...
        )
        sample = np.sort(locations[rows] @ np.array([1.0, np.e])[: locations.shape[1]])
        counts = np.diff(np.flatnonzero(np.diff(sample, prepend=-1, append=-1)))
        if len(weights) * np.sum(counts * (counts - 1)) > 500 * len(sample) ** 2:
            locations, weights, _ = merge_equal(locations, weights)
    return HARMONICS[locations.shape[1]].of_masses(locations, weights, degree)
